package cli

import (
	"strconv"
	"strings"
	"unicode"
)

// Printable escapes the control characters in text from a script or a client, so that the text cannot
// control a terminal. It leaves tabs and newlines as they are.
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
