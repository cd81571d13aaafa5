// Package store keeps what a scene has saved. A store maps string keys to bytes, and applies each set of
// changes atomically.
//
// It may import the rest of internal/server, script, internal/wire, internal/content and internal/format,
// and whatever those may import. Start with [Memory], the simplest store, and then [File].
package store

import "maps"

// Memory is a store that lasts as long as the process.
type Memory map[string][]byte

// Load returns all records.
func (m Memory) Load() (map[string][]byte, error) { return maps.Clone(m), nil }

// Commit applies the changes, and never fails. A nil value deletes its key.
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
