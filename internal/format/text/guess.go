package text

import (
	"bytes"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
)

// Guess is [Decode] for formats that spreadsheets and loggers write in the system's own encoding.
// Where there is no byte-order mark it chooses among UTF-16, UTF-8, Shift-JIS and Windows-1252. A
// wrong choice among the last three can garble a name, but never a number.
func Guess(data []byte) []byte {
	if marked, rest := cutMark(data); marked != nil && (utf8.Valid(rest) || !bytes.HasPrefix(data, []byte(Mark))) {
		return convert(marked, rest)
	}
	// Text that claims to be UTF-8 and is not had a mark put before it by a tool that did not convert it.
	data = bytes.TrimPrefix(data, []byte(Mark))

	// In UTF-16, the high byte of every ASCII character is zero.
	var zeros [2]int
	head := data[:min(len(data), 400)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] > len(head)/4 && zeros[0] < len(head)/16:
		return convert(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), data)
	case zeros[0] > len(head)/4 && zeros[1] < len(head)/16:
		return convert(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), data)
	case utf8.Valid(data):
		return data
	}

	// The ° and µ of Windows-1252 are half-width katakana in Shift-JIS. So a file counts as Shift-JIS
	// only if it also has a full-width character.
	decoded := convert(japanese.ShiftJIS, data)
	fullWidth := func(r rune) bool { return r >= utf8.RuneSelf && (r < '｡' || r > 'ﾟ') }
	if !bytes.ContainsRune(decoded, utf8.RuneError) && bytes.ContainsFunc(decoded, fullWidth) {
		return decoded
	}
	return convert(charmap.Windows1252, data)
}
