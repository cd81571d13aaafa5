package mp4

import (
	"encoding/binary"
	"io"
	"iter"
)

// maxBoxBytes limits the size of a box that is read into memory.
const maxBoxBytes = 1 << 27

// boxSize returns the size of the box that data starts with, and that of its header. A size of 0 means that
// the box is the last, and takes all that is left.
func boxSize(data []byte) (size, header int64) {
	if word(data, 0) == 1 { // the true size follows, in 64 bits
		return number(data, 2, 1), 16
	}
	return int64(word(data, 0)), 8
}

// topBoxes yields the content of each of a file's outermost boxes of a kind, until one is cut off.
func topBoxes(file io.ReaderAt, kind string) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for offset := int64(0); offset >= 0; {
			var start [16]byte
			n, _ := file.ReadAt(start[:], offset)
			size, header := boxSize(start[:])
			last := size == 0
			if last {
				size = maxBoxBytes
			}
			if int64(n) < header || size < header {
				return
			}
			if string(start[4:8]) == kind && size <= maxBoxBytes {
				content, err := io.ReadAll(io.NewSectionReader(file, offset+header, size-header))
				if err != nil || !last && int64(len(content)) < size-header || !yield(content) {
					return
				}
			}
			if last {
				return
			}
			offset += size
		}
	}
}

// box returns the content of the first box along a path, or nil.
func box(content []byte, path ...string) []byte {
	for _, kind := range path {
		found := boxes(content, kind)
		if found == nil {
			return nil
		}
		content = found[0]
	}
	return content
}

// boxes returns the content of each box of a kind that lies directly in another's content.
func boxes(content []byte, kind string) (found [][]byte) {
	for {
		size, header := boxSize(content)
		if size == 0 {
			size = int64(len(content))
		}
		if size < header || size > int64(len(content)) {
			return found
		}
		if string(content[4:8]) == kind {
			found = append(found, content[header:size])
		}
		content = content[size:]
	}
}

// version is 1 for a box whose times take 64 bits, and otherwise 0.
func version(content []byte) int { return int(word(content, 0) >> 24 & 1) }

// word returns the i-th 32-bit number, or 0 past the end.
func word(content []byte, i int) uint32 {
	if 4*i+4 > len(content) {
		return 0
	}
	return binary.BigEndian.Uint32(content[4*i:])
}

// number returns the number that starts at the i-th word. It takes two words if version is 1.
func number(content []byte, i, version int) int64 {
	if version == 1 {
		return int64(word(content, i))<<32 | int64(word(content, i+1))
	}
	return int64(word(content, i))
}
