package table

import (
	"bytes"
	"errors"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/text"
)

var plainCharacters = strings.NewReplacer(text.Mark, "", "\u200b", "", "\x1a", "", "−", "-", "’", "'")

// decode returns a file's text as UTF-8, with Unix line ends and with ASCII spaces, digits and minus signs.
// It recognises some files that are not tables, and says what to do with them.
func decode(data []byte) (string, error) {
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")), bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		return "", fault("this is a workbook or an archive").WithRemedy("save the sheet as CSV")
	case bytes.HasPrefix(data, []byte("\x1f\x8b")):
		return "", fault("this file is compressed").WithRemedy("unpack it with gunzip")
	}
	// A logger that crashes can leave zeros after its last row.
	data = bytes.TrimRight(text.Guess(data), "\x00")
	// Python's csv module on Windows ends each row with CR CR LF, which is one line end and not two.
	content := string(text.UnixLines(bytes.ReplaceAll(data, []byte("\r\r\n"), []byte("\r\n"))))
	if strings.Contains(content, "\x00") {
		return "", fileerr.Problemf("this is not a text file: %v", fileerr.TrackVideo)
	}
	content = plainCharacters.Replace(norm.NFKC.String(strings.ReplaceAll(content, "º", "°")))
	if strings.TrimSpace(content) == "" {
		return "", errors.New("the file is empty")
	}
	switch start := strings.TrimLeft(content, "[ \t\n"); {
	case strings.HasPrefix(start, "-- A Kiseki clip"):
		return "", fault("this is a clip already").WithRemedy("fit the take that it was made from")
	case strings.HasPrefix(start, `{"`), strings.HasPrefix(start, "{\n"):
		return "", fault("this is JSON, which is not read").WithRemedy("save the poses as CSV with the columns t,x,y,z,qx,qy,qz,qw")
	case strings.HasPrefix(start, "HIERARCHY"):
		return "", errors.New("this is a BVH skeleton, which goes through mrrecord pack")
	}
	return content, nil
}
