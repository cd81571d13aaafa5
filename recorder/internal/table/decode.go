package table

import (
	"bytes"
	"errors"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

var plainer = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\ufeff", "", "\u200b", "", "\x1a", "", "−", "-", "’", "'")

// decode returns a file's text, with plain line ends, spaces, digits and minus signs. A wrong guess
// among the legacy encodings can only garble a name, never a number.
func decode(data []byte) (string, error) {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")), bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return "", errors.New("this is a workbook or an archive: save the sheet as CSV")
	case bytes.HasPrefix(data, []byte("\x1f\x8b")):
		return "", errors.New("this file is compressed: unpack it with gunzip")
	}
	if e := encodingOf(data); e != nil {
		var err error
		data, err = e.NewDecoder().Bytes(data)
		if err != nil {
			return "", err
		}
	}
	// A logger that crashes can leave zeros after its last row.
	text := strings.TrimRight(string(data), "\x00")
	if strings.Contains(text, "\x00") {
		return "", errors.New("this is not a text file: a video goes through mrrecord track first")
	}
	text = plainer.Replace(norm.NFKC.String(strings.ReplaceAll(text, "º", "°")))
	if strings.TrimSpace(text) == "" {
		return "", errors.New("the file is empty")
	}
	switch start := strings.TrimLeft(text, "[ \t\n"); {
	case strings.HasPrefix(start, "-- A Kiseki clip"):
		return "", errors.New("this is a clip already: fit the take that it was made from")
	case strings.HasPrefix(start, `{"`), strings.HasPrefix(start, "{\n"):
		return "", errors.New("this is JSON, which is not read: save the poses as CSV with the columns t,x,y,z,qx,qy,qz,qw")
	case strings.HasPrefix(start, "HIERARCHY"):
		return "", errors.New("this is a BVH skeleton, which goes through mrrecord pack")
	}
	return text, nil
}

// encodingOf returns nil for UTF-8.
func encodingOf(data []byte) encoding.Encoding {
	var zeros [2]int
	head := data[:min(len(data), 400)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }; {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), zeros[1] > len(head)/4 && zeros[0] < len(head)/16:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case zeros[0] > len(head)/4 && zeros[1] < len(head)/16:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case utf8.Valid(data):
		return nil
	}
	// The ° and µ of a Western code page are half-width katakana in Shift-JIS, so those alone prove
	// nothing.
	text, err := japanese.ShiftJIS.NewDecoder().Bytes(data)
	fullWidth := func(r rune) bool { return r >= utf8.RuneSelf && (r < '｡' || r > 'ﾟ') }
	if err == nil && !bytes.ContainsRune(text, utf8.RuneError) && bytes.ContainsFunc(text, fullWidth) {
		return japanese.ShiftJIS
	}
	return charmap.Windows1252
}
