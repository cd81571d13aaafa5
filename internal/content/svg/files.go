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

	"github.com/kiseki-mr/kiseki/content/vector"
)

// IsName says whether a file's name is that of an SVG file. Hidden files are not: macOS leaves
// one beside each file that it copies.
func IsName(name string) bool {
	extension := strings.ToLower(path.Ext(name))
	return (extension == ".svg" || extension == ".svgz") && !strings.HasPrefix(path.Base(name), ".")
}

var digits = regexp.MustCompile(`\d+`)

// Names returns the SVG files among a folder's entries in order.
func Names(entries []fs.DirEntry) (names []string) {
	for _, entry := range entries {
		if !entry.IsDir() && IsName(entry.Name()) {
			names = append(names, entry.Name())
		}
	}
	return Sorted(slices.Values(names))
}

// Sorted puts the names of keyframes in order, with 2 before 10.
func Sorted(names iter.Seq[string]) []string {
	key := func(name string) string {
		stem := strings.ToLower(strings.TrimSuffix(name, path.Ext(name)))
		return digits.ReplaceAllStringFunc(stem, func(number string) string { return fmt.Sprintf("%020s", number) })
	}
	return slices.SortedFunc(names, func(a, b string) int { return cmp.Or(cmp.Compare(key(a), key(b)), cmp.Compare(a, b)) })
}

// Sequence makes a drawing of one or more pages, on a page of the first one's size. A page that
// gives no time or easing of its own comes an interval after the one before, and has this easing.
func Sequence(pages []*Page, interval float64, ease vector.Ease) (*vector.Drawing, []string, error) {
	d := &vector.Drawing{Width: pages[0].Size[0], Height: pages[0].Size[1], Scale: *cmp.Or(pages[0].Scale, new(0.0))}
	keyframes, notes := Link(pages, pages[0].Size)
	next := 0.0
	for i, page := range pages {
		key := vector.Keyframe{Time: *cmp.Or(page.Time, &next), Ease: *cmp.Or(page.Ease, &ease), Shapes: keyframes[i]}
		if i > 0 && key.Time <= d.Keyframes[i-1].Time {
			return nil, nil, fmt.Errorf("%s: its time, %g s, is not later than the %g s of %s: change its data-time, or its name",
				page.Name, key.Time, d.Keyframes[i-1].Time, pages[i-1].Name)
		}
		d.Keyframes, next = append(d.Keyframes, key), key.Time+interval
	}
	return d, notes, nil
}

// MaxPacked is the size in bytes of the largest drawing that a scene takes. Each client is sent the
// whole of it on joining.
const MaxPacked = 1 << 20
