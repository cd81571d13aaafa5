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
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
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

// Sequence makes a drawing with one keyframe for each page, and also returns the pages' notes. There must
// be at least one page, and the first sets the drawing's size. A page without its own time comes interval
// seconds after the previous one, and a page without its own easing gets ease.
func Sequence(pages []*Page, interval float64, ease vector.Ease) (*vector.Drawing, []string, error) {
	d := &vector.Drawing{Width: pages[0].Size[0], Height: pages[0].Size[1], Scale: *cmp.Or(pages[0].Scale, new(0.0))}
	keyframes, notes := Link(pages, pages[0].Size)
	next := 0.0
	for i, page := range pages {
		key := vector.Keyframe{Time: *cmp.Or(page.Time, &next), Ease: *cmp.Or(page.Ease, &ease), Shapes: keyframes[i]}
		if i > 0 && key.Time <= d.Keyframes[i-1].Time {
			return nil, nil, fileerr.At(page.Name, 0, "its time, %g s, is not later than the %g s of %s",
				key.Time, d.Keyframes[i-1].Time, pages[i-1].Name).WithRemedy("change its data-time, or its name")
		}
		d.Keyframes, next = append(d.Keyframes, key), key.Time+interval
	}
	return d, notes, nil
}

// MaxPacked is the size in bytes of the largest packed drawing that a scene accepts. It is small because
// every client receives the whole drawing when it joins.
const MaxPacked = 1 << 20
