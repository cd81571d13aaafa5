//go:build !wasm

// Package word reads and writes several pixels at a time, as little-endian words.
//
// It may import nothing of ours. Start with [Eight].
package word

import "encoding/binary"

// Eight returns the eight bytes from an index on.
func Eight(row []byte, i int) uint64 { return binary.LittleEndian.Uint64(row[i : i+8 : i+8]) }

// PutFour sets the four bytes from an index on.
func PutFour(row []byte, i int, value uint32) { binary.LittleEndian.PutUint32(row[i:i+4:i+4], value) }
