package studio

import (
	"net/http"
	"regexp"
)

var (
	// A name has no dot, which Lua's require would read as a folder separator, and nothing that needs
	// quoting.
	goodName = regexp.MustCompile(`^[\pL\pN_][\pL\pM\pN_-]*$`)
	// "main" is the scene's script. Windows reserves the other names for devices.
	reservedName = regexp.MustCompile(`(?i)^(main|con|prn|aux|nul|com\d|lpt\d)$`)
)

// maxName is in bytes.
const maxName = 64

// checkName returns an error unless a name is safe both in a file's name and in a Lua string.
func checkName(name string) error {
	switch {
	case len(name) > maxName:
		return refuse(http.StatusBadRequest, "the name is too long: use at most %d letters", maxName)
	case !goodName.MatchString(name):
		return refuse(http.StatusBadRequest, "%q cannot be a name: use letters, digits, - and _", name)
	case reservedName.MatchString(name):
		return refuse(http.StatusBadRequest, "the name %q is reserved: choose another", name)
	}
	return nil
}
