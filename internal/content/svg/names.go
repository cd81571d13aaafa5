package svg

import (
	"cmp"
	"fmt"
	"io/fs"
	"iter"
	"path"
	"regexp"
	"slices"
	"strings"
)

// IsName reports whether name is that of an SVG file. Hidden files do not count, because macOS can leave
// one beside each file that it copies.
func IsName(name string) bool {
	extension := strings.ToLower(path.Ext(name))
	return (extension == ".svg" || extension == ".svgz") && !strings.HasPrefix(path.Base(name), ".")
}

var digits = regexp.MustCompile(`\d+`)

// Names returns the names of the SVG files among a folder's entries, in the order of [Sorted].
func Names(entries []fs.DirEntry) (names []string) {
	for _, entry := range entries {
		if !entry.IsDir() && IsName(entry.Name()) {
			names = append(names, entry.Name())
		}
	}
	return Sorted(slices.Values(names))
}

// Sorted sorts the file names of keyframes in natural order, with 2 before 10.
func Sorted(names iter.Seq[string]) []string {
	key := func(name string) string {
		stem := strings.ToLower(strings.TrimSuffix(name, path.Ext(name)))
		return digits.ReplaceAllStringFunc(stem, func(number string) string { return fmt.Sprintf("%020s", number) })
	}
	return slices.SortedFunc(names, func(a, b string) int { return cmp.Or(cmp.Compare(key(a), key(b)), cmp.Compare(a, b)) })
}
