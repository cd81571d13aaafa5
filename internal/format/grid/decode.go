package grid

import (
	"bytes"
	"errors"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/text"
)

// ErrBinary is returned for a file that is not text.
var ErrBinary = errors.New("this is not a text file")

var plainCharacters = strings.NewReplacer(text.Mark, "", "\u200b", "", "\x1a", "", "−", "-", "’", "'")

// Decode returns a file's text as UTF-8, with Unix line ends and with ASCII spaces, digits and minus signs.
func Decode(data []byte) (string, error) {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")), bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return "", fileerr.At("", 0, "this is a workbook or an archive").WithRemedy("save the sheet as CSV")
	case bytes.HasPrefix(data, []byte("\x1f\x8b")):
		return "", fileerr.At("", 0, "this file is compressed").WithRemedy("unpack it with gunzip")
	}
	// A logger that crashes can leave zeros after its last row.
	data = bytes.TrimRight(text.Guess(data), "\x00")
	// Python's csv module on Windows ends each row with CR CR LF, which is one line end and not two.
	content := string(text.UnixLines(bytes.ReplaceAll(data, []byte("\r\r\n"), []byte("\r\n"))))
	if strings.Contains(content, "\x00") {
		return "", ErrBinary
	}
	content = plainCharacters.Replace(norm.NFKC.String(strings.ReplaceAll(content, "º", "°")))
	if strings.TrimSpace(content) == "" {
		return "", errors.New("the file is empty")
	}
	return content, nil
}
