package word

import "unsafe"

// For WebAssembly, Go compiles encoding/binary to one load or store for each byte. WebAssembly is little-endian and
// allows any alignment, so a cast does the same several times as fast. The conversion to an array checks the bounds.

// Eight returns the eight bytes from an index on.
func Eight(row []byte, i int) uint64 {
	return *(*uint64)(unsafe.Pointer((*[8]byte)(row[i : i+8 : i+8])))
}

// PutFour sets the four bytes from an index on.
func PutFour(row []byte, i int, value uint32) {
	*(*uint32)(unsafe.Pointer((*[4]byte)(row[i : i+4 : i+4]))) = value
}
