package lua

import (
	"fmt"
	"math"
	"regexp"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

var (
	// formatItem matches one conversion: its flags and width, its precision, and its verb.
	formatItem = regexp.MustCompile(`(?s)%([-+ #0]*\d{0,2})(\.\d{0,2})?(.?)`)
	luaQuoting = strings.NewReplacer(`"`, `\"`, `\`, `\\`, "\n", "\\\n", "\r", `\r`, "\x00", `\000`)
)

// format is string.format. The one in gopher-lua passes its arguments to Go's fmt unchecked, so a mistake
// ends up in the text, as "%!d(MISSING)", instead of raising an error.
func format(c libraryCall) int {
	used := 1
	return c.result(lua.LString(formatItem.ReplaceAllStringFunc(c.L.CheckString(1), func(item string) string {
		if item == "%%" {
			return "%"
		}
		used++
		parts := formatItem.FindStringSubmatch(item)
		switch flags, precision, verb := "%"+parts[1], parts[2], parts[3]; verb {
		case "d", "i", "u":
			return fmt.Sprintf(flags+precision+"d", c.wholeAt(used))
		case "x", "X", "o":
			return fmt.Sprintf(flags+precision+verb, uint64(c.wholeAt(used)))
		case "c":
			return string([]byte{byte(c.wholeAt(used))})
		case "e", "E", "f", "g", "G":
			if precision == "" {
				precision = ".6"
			}
			return fmt.Sprintf(flags+precision+verb, float64(c.L.CheckNumber(used)))
		case "q":
			return `"` + luaQuoting.Replace(c.L.CheckString(used)) + `"`
		case "s":
			return fmt.Sprintf(flags+precision+"s", c.L.ToStringMeta(c.L.CheckAny(used)).String())
		}
		c.fail("%q is not a format: write %%%% for a per cent sign", item)
		return ""
	})))
}

// wholeAt returns the i-th argument without its fraction.
func (c libraryCall) wholeAt(i int) int64 {
	n := float64(c.L.CheckNumber(i))
	if !(math.Abs(n) < 1<<63) {
		c.fail("%g cannot be written as a whole number", n)
	}
	return int64(n)
}
