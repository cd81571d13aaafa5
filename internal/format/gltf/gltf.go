// Package gltf reads what the server needs to know about a glTF 2.0 model, from a .gltf or a .glb
// file: its animations, the files beside it and its skeleton. Clients read the geometry themselves.
// The package also writes the .glb container.
//
// It may import motion and the other formats. Start with decode in this file, which finds a model's
// JSON, and then read [ReadModel].
package gltf

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"

	"github.com/kiseki-mr/kiseki/internal/format/text"
)

// A .glb file starts with five 32-bit words: the magic, the version, the length of the file, and
// the length and the type of the JSON chunk. The JSON follows.
const (
	magic        = "glTF"
	fileLengthAt = 8
	jsonLengthAt = 12
	headerSize   = 20
)

var errCutShort = errors.New("the file is cut short: export or copy it again")

// IsBinary reports whether data starts as a .glb file does.
func IsBinary(data []byte) bool { return bytes.HasPrefix(data, []byte(magic)) }

// decode unmarshals a model's JSON. It does not read a .glb file's binary chunk, which can be large.
func decode(file io.Reader, into any) error {
	header := make([]byte, headerSize)
	n, _ := io.ReadFull(file, header) // a failure to read shows below, as a short file or again
	document := io.MultiReader(bytes.NewReader(header[:n]), file)
	if IsBinary(header) {
		if n < headerSize {
			return errCutShort
		}
		document = io.LimitReader(file, int64(binary.LittleEndian.Uint32(header[jsonLengthAt:])))
	}
	data, err := io.ReadAll(document)
	if err != nil {
		return err
	}
	// glTF is always UTF-8, and browsers read no other encoding.
	return json.Unmarshal(bytes.TrimPrefix(data, []byte(text.Mark)), into)
}

// isCutShort reports whether a .glb file is shorter than its header says.
func isCutShort(data []byte) bool {
	if !IsBinary(data) {
		return false
	}
	word := func(at int) int64 { return int64(binary.LittleEndian.Uint32(data[at:])) }
	size := int64(len(data))
	return size < headerSize || word(fileLengthAt) > size || word(jsonLengthAt) > size-headerSize
}

// Binary returns the .glb file that holds a JSON document and its one buffer.
func Binary(document, buffer []byte) []byte {
	chunk := func(kind string, data []byte, padding byte) []byte {
		padded := len(data) + -len(data)&3
		out := append(binary.LittleEndian.AppendUint32(nil, uint32(padded)), kind...)
		return append(append(out, data...), bytes.Repeat([]byte{padding}, padded-len(data))...)
	}
	chunks := append(chunk("JSON", document, ' '), chunk("BIN\x00", buffer, 0)...)
	out := binary.LittleEndian.AppendUint32([]byte(magic), 2)
	out = binary.LittleEndian.AppendUint32(out, uint32(len(out)+4+len(chunks)))
	return append(out, chunks...)
}
