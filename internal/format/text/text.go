// Package text turns the bytes of a user's text file into UTF-8. It is the one place that knows
// byte-order marks, encodings and line ends, so that every reader accepts the same files.
//
// It imports nothing of ours. Start with [Plain], which is what most readers need.
package text

import (
	"bytes"
	"errors"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Mark is the byte-order mark as a character. [Decode] removes it from the start of a file, but
// files that were joined end to end can have more of them inside.
const Mark = "\uFEFF"

// ErrBinary is returned for a file that holds zero bytes after decoding.
var ErrBinary = errors.New("not text, or UTF-16 without a byte-order mark")

// marks lists UTF-32 first, because its little-endian mark starts with that of UTF-16.
var marks = []struct {
	bytes    string
	encoding encoding.Encoding
}{
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
	{Mark, encoding.Nop},
}

// cutMark returns the encoding that a byte-order mark names, and the bytes after the mark. The
// encoding is nil where there is no mark.
func cutMark(data []byte) (encoding.Encoding, []byte) {
	for _, mark := range marks {
		if rest, found := bytes.CutPrefix(data, []byte(mark.bytes)); found {
			return mark.encoding, rest
		}
	}
	return nil, data
}

// convert decodes data. The decoders used here write U+FFFD for what they cannot read, and so never fail.
func convert(from encoding.Encoding, data []byte) []byte {
	if from == nil || from == encoding.Nop {
		return data
	}
	decoded, _ := from.NewDecoder().Bytes(data)
	return decoded
}

// Decode converts a file that starts with a byte-order mark to UTF-8 without the mark. Any other
// file is returned as it is, even if it is not valid UTF-8.
func Decode(data []byte) []byte {
	return convert(cutMark(data))
}

// UnixLines replaces the line ends of Windows (CR LF) and of old Macs (CR) with LF.
func UnixLines(data []byte) []byte {
	if bytes.IndexByte(data, '\r') < 0 {
		return data
	}
	return bytes.ReplaceAll(bytes.ReplaceAll(data, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
}

// Plain applies [Decode] and [UnixLines]. It returns [ErrBinary] for a file that is not text.
func Plain(data []byte) ([]byte, error) {
	data = Decode(data)
	if bytes.IndexByte(data, 0) >= 0 {
		return nil, ErrBinary
	}
	return UnixLines(data), nil
}

// LineAt returns the number of the line, counted from 1, that holds the byte at offset.
func LineAt(data []byte, offset int64) int {
	return 1 + bytes.Count(data[:min(max(offset, 0), int64(len(data)))], []byte("\n"))
}
