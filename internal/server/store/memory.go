// Package store keeps what a scene has saved: records of bytes under keys, changed atomically.
package store

import "maps"

// Memory is a store that lasts as long as the process.
type Memory map[string][]byte

// Load returns all records.
func (m Memory) Load() (map[string][]byte, error) { return maps.Clone(m), nil }

// Commit makes the changes. A nil value deletes.
func (m Memory) Commit(changes map[string][]byte) error {
	for key, value := range changes {
		if value == nil {
			delete(m, key)
		} else {
			m[key] = value
		}
	}
	return nil
}
