package svg

import (
	"cmp"

	"github.com/kiseki-mr/kiseki/content/vector"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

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
