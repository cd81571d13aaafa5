package cli

import (
	"strconv"
	"strings"
	"unicode"
)

// Printable returns text from a script or a client with whatever could steer a terminal escaped.
// Tabs and line ends stay.
func Printable(text string) string {
	var out strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) && r != '\n' && r != '\t' || unicode.Is(unicode.Bidi_Control, r) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}
