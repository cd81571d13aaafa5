package survey

import (
	"cmp"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// sizeTolerance is the share by which a sheet's size must differ from the others' to be named. A printer that fits
// the page to its margins takes off 3% or more.
const sizeTolerance = 0.02

// size is how large a sheet is by its best visit, as a logarithm, with its standard deviation.
type size struct {
	visits     []*body
	best       *body
	log, doubt float64
}

func (s size) agrees(other size) bool {
	return math.Abs(s.log-other.log) < max(sizeTolerance, 3*math.Hypot(s.doubt, other.doubt))
}

// compareSizes gives the model the scale at which most sheets have their true size. It fixes the size of those, and
// leaves the others' unknown. measured says that the last adjustment has covariances.
func (m *model) compareSizes(measured bool) {
	const tried = 6
	var sizes []size
	for _, visits := range m.byPattern() {
		s := size{visits: visits, doubt: math.Inf(1)}
		for i := 0; measured && i < min(len(visits), tried); i++ {
			b := visits[i]
			if doubt := understated * math.Sqrt(m.problem.Difference(&b.Scale, &m.origin.Scale)[0][0]); doubt < s.doubt {
				s.best, s.log, s.doubt = b, b.Scale.Values[0], doubt
			}
		}
		sizes = append(sizes, s)
	}
	support := func(a size) (votes float64) {
		for _, b := range sizes {
			if a.doubt < sizeTolerance && b.doubt < sizeTolerance && a.agrees(b) {
				votes++
			}
		}
		// In a tie, an IMU tells which is right. Without one, the sheet at which the walk began is near its true size.
		return votes - math.Abs(a.log)
	}
	usual := slices.MaxFunc(sizes, func(a, b size) int { return cmp.Compare(support(a), support(b)) })
	m.transform(math.Exp(-usual.log), motion.Pose{Rotation: motion.Identity()})
	sizes = slices.DeleteFunc(sizes, func(s size) bool { return !s.agrees(usual) && !m.slipped(s.best) })
	for _, s := range sizes {
		for _, b := range s.visits {
			b.fixSize()
		}
	}
}

// slipped reports whether a visit has an odd size only because the walk's scale has slipped. Without an IMU it may do so
// by any amount, as in a turn on the spot. The sheet that was seen just before or just after then shares the error.
func (m *model) slipped(b *body) bool {
	const convincing = 5
	if len(m.imus()) > 0 {
		return false
	}
	others := slices.DeleteFunc(slices.Clone(m.bodies), func(other *body) bool {
		return other != b && (other.pattern == b.pattern || len(other.views) < convincing)
	})
	slices.SortStableFunc(others, firstSeen)
	i := slices.Index(others, b)
	return slices.ContainsFunc(others[max(i-1, 0):min(i+2, len(others))], func(other *body) bool {
		return other != b && other.Scale.Values[0]/b.Scale.Values[0] > 0.5
	})
}

// fixSize gives a body its true size, and moves it so that it looks the same from its nearest view.
func (b *body) fixSize() {
	eye := b.nearest().frame.Position
	b.Position = eye.Lerp(b.Position, math.Exp(-b.Scale.Values[0]))
	b.unsized, b.Scale.Values[0] = false, 0
}
