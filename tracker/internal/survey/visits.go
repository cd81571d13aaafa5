package survey

import (
	"cmp"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

// understated is the factor by which the adjustment's standard deviations are too small, since it takes all errors to be
// independent. It is from rendered rooms.
const understated = 2

// sizeTolerance is the share by which a sheet's size must differ from the others' to be named. A printer that fits
// the page to its margins takes off 3% or more.
const sizeTolerance = 0.02

// settleWalk adjusts a model whose bodies are visits, and merges those that are of one print in one place.
func (m *model) settleWalk() {
	m.narrow()
	m.origin = slices.MaxFunc(m.bodies, func(a, b *body) int { return cmp.Compare(a.weight(), b.weight()) })
	for _, b := range m.bodies {
		b.unsized = true
	}
	// The odometry left each keyframe where it then believed it to be. So at first, good features are far off too.
	m.featureNoise = 8
	m.adjust(4)
	m.pruneFeatures(12)
	m.adjust(2)
	m.chooseShutter()
	m.adjust(2)
	m.checkLens()
	m.compareSizes(m.adjust(1))
	m.adjust(3)
	m.pruneFeatures(5)
	m.pruneViews(math.Inf(1))
	m.adjust(4)
	m.mergeVisits()
	m.adjust(6)
}

// compareSizes gives the model the scale at which most sheets have their true size. It fixes the size of those, and
// leaves the others' unknown. measured says that the last adjustment has covariances.
func (m *model) compareSizes(measured bool) {
	type size struct {
		visits     []*body
		log, doubt float64
	}
	var sizes []size
	for _, visits := range m.byPattern() {
		s := size{visits: visits, doubt: math.Inf(1)}
		for _, b := range visits[:min(len(visits), 6)] {
			if !measured {
				break
			}
			if doubt := understated * math.Sqrt(m.problem.Difference(&b.Scale, &m.origin.Scale)[0][0]); doubt < s.doubt {
				s.log, s.doubt = b.Scale.Values[0], doubt
			}
		}
		sizes = append(sizes, s)
	}
	agree := func(a, b size) bool {
		return math.Abs(a.log-b.log) < max(sizeTolerance, 3*math.Hypot(a.doubt, b.doubt))
	}
	support := func(a size) (votes float64) {
		for _, b := range sizes {
			if a.doubt < sizeTolerance && b.doubt < sizeTolerance && agree(a, b) {
				votes++
			}
		}
		// In a tie, an IMU tells which is right. Without one, the sheet at which the walk began is near its true size.
		return votes - math.Abs(a.log)
	}
	usual := slices.MaxFunc(sizes, func(a, b size) int { return cmp.Compare(support(a), support(b)) })
	m.transform(math.Exp(-usual.log), motion.Pose{Rotation: motion.Identity()})
	for i, s := range sizes {
		// Without an IMU, the scale may slip by a few percent where the pictures show little. Other sheets share that.
		const slip = 0.05
		shares := func(other size) bool {
			return math.Abs(other.log-s.log) < sizeTolerance/2 && other.doubt < sizeTolerance
		}
		slipped := math.Abs(s.log-usual.log) < slip && len(m.imus()) == 0 && slices.ContainsFunc(slices.Concat(sizes[:i], sizes[i+1:]), shares)
		for _, b := range s.visits {
			if slipped || agree(s, usual) {
				b.fixSize()
			}
		}
	}
}

// fixSize gives a body its true size, and moves it so that it looks the same from its nearest view.
func (b *body) fixSize() {
	eye := b.nearest().frame.Position
	b.Position = eye.Lerp(b.Position, math.Exp(-b.Scale.Values[0]))
	b.unsized, b.Scale.Values[0] = false, 0
}

// mergeVisits merges each visit into the best seen one that is in the same place.
func (m *model) mergeVisits() {
	// A visit that agrees with no other must have this many views to count as a place of its own.
	const convincing = 3
	for _, visits := range m.byPattern() {
		places, merged := visits[:1:1], map[*body][]*body{}
		for _, b := range visits[1:] {
			nearest, least := places[0], math.Inf(1)
			for _, place := range places {
				if d := m.separation(place, b); d < least {
					nearest, least = place, d
				}
			}
			if least < 1 {
				merged[nearest] = append(merged[nearest], b)
			} else {
				places = append(places, b)
			}
		}
		for i, place := range places {
			for _, b := range merged[place] {
				place.take(b.views...)
				if b == m.origin {
					m.origin = place
				}
			}
			for i > 0 && place != m.origin && len(place.views) > 0 && len(place.views) < convincing {
				place.views[0].leave()
			}
		}
	}
	m.sweep()
}

// separation returns how far apart two visits are, as a multiple of what the errors of the survey can explain.
func (m *model) separation(a, b *body) float64 {
	// limit is in standard deviations. No drift is as large as farthest metres.
	const limit, farthest = 5, 1.5
	together := func(v *view) bool {
		return slices.ContainsFunc(v.frame.views, func(w *view) bool { return w.body == b })
	}
	if a.Position.Dist(b.Position) > farthest || slices.ContainsFunc(a.views, together) {
		return math.Inf(1)
	}
	// A lens that is not quite as calibrated, or paper that is not flat, gives errors that the covariance does not show.
	distance := max(a.nearest().distance(), b.nearest().distance())
	turn, shift := 0.002*distance/a.pattern.radius(), 0.002+0.002*distance
	if len(a.nearest().Poses) > 1 || len(b.nearest().Poses) > 1 {
		turn = 1
	}
	off := six.Motion(a.Rotation.Mul(b.Rotation.Inverse()).Log(), a.Position.Sub(b.Position))
	if plain := math.Hypot(off.Turn().Len()/turn, off.Shift().Len()/shift) / limit; plain < 0.5 {
		return plain
	}
	var covariance six.Matrix
	for i, row := range m.problem.Difference(&a.Pose, &b.Pose) {
		covariance[i] = covariance[i].Plus(understated*understated, six.Vector(row))
	}
	for i := range 3 {
		covariance[i][i] += turn * turn
		covariance[3+i][3+i] += shift * shift
	}
	information, _ := covariance.Inverse()
	return math.Sqrt(off.Dot(information.Apply(off))) / limit
}
