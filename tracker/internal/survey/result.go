package survey

import (
	"cmp"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
)

// Map is a group of sheets that the pictures join to each other.
type Map struct {
	// Sheets are in the order of their ranks, and Origin is the pattern of the one whose frame they are in.
	Sheets []Sheet
	Origin *Pattern
	// Path has the keyframes and the photos, in the order of time.
	Path []motion.Sample
	// Residual is the root mean square error of the corners, in pixels.
	Residual float64
	// LensCorrected says that the calibration did not fit the pictures, and was corrected.
	LensCorrected bool
}

// Sheet is what is known of one pattern.
type Sheet struct {
	Pattern *Pattern
	// Places has more than one if it has moved or hangs twice, in the order in which they were first seen.
	Places []Place
	// Moved says that those places are of one print.
	Moved bool
	// Enough says that it was seen well enough to be relied on.
	Enough bool
}

// Place is where a sheet was seen.
type Place struct {
	motion.Pose
	// Scale is its size as a multiple of its pattern's. It is exactly 1 unless it clearly differs.
	Scale float64
	// Sigma is the standard deviation of its least certain corner, in metres.
	Sigma float64
	// Views counts the pictures that show it there, and From is the time of the first.
	Views int
	From  float64
}

// Solve returns a map of each group of sheets, with the largest first. It returns none if no sheet was seen.
func (l *Log) Solve() (maps []Map) {
	c := copier{l.Ignored, map[*graph.Camera]*graph.Camera{}}
	var models []*model
	for _, leg := range l.Legs {
		models = append(models, c.copyLeg(leg)...)
	}
	for i := 0; i < len(models); i++ {
		for j := i + 1; j < len(models); j++ {
			if models[i].join(models[j]) {
				models, j = slices.Delete(models, j, j+1), i
			}
		}
		models[i].settleWalk()
	}
	var photos []*frame
	for i := range l.Photos {
		if f := c.newFrame(&l.Photos[i]); len(f.views) > 0 {
			f.photo, photos = true, append(photos, f)
		}
	}
	for i := 0; i < len(models) || len(photos) > 0; i++ {
		if i == len(models) {
			models = append(models, new(model))
		}
		photos = models[i].addPhotos(photos)
		maps = append(maps, models[i].finish())
	}
	slices.SortStableFunc(maps, func(a, b Map) int {
		return cmp.Or(len(b.Sheets)-len(a.Sheets), a.Origin.Rank-b.Origin.Rank)
	})
	return maps
}

// finish drops the outliers, and describes the model in the frame of its first sheet.
func (m *model) finish() Map {
	m.chooseOrigin()
	for _, b := range m.bodies {
		if b.unsized && math.Abs(b.Scale.Values[0]) < sizeTolerance {
			b.fixSize()
		}
	}
	for _, limit := range []float64{6, 4} {
		m.pruneFeatures(limit)
		m.pruneViews(limit + 1)
		m.adjust(8)
	}
	result := Map{Origin: m.origin.pattern, Residual: m.residual(), LensCorrected: m.doubtsLens}
	for _, bodies := range m.byPattern() {
		result.Sheets = append(result.Sheets, m.describe(bodies))
	}
	m.transform(1, m.origin.Inverse())
	for _, f := range m.frames {
		result.Path = append(result.Path, motion.Sample{Time: f.Time, Pose: f.Pose.Pose})
	}
	slices.SortStableFunc(result.Path, func(a, b motion.Sample) int { return cmp.Compare(a.Time, b.Time) })
	return result
}

// chooseOrigin makes the origin the sheet of the lowest rank, where it was first seen. It passes over a sheet that was
// hardly seen, whose error would turn the whole room, unless its rank is 0.
func (m *model) chooseOrigin() {
	groups, most := m.byPattern(), 0.0
	for _, bodies := range groups {
		most = max(most, bodies[0].weight())
	}
	i := slices.IndexFunc(groups, func(bodies []*body) bool {
		return bodies[0].pattern.Rank == 0 || bodies[0].weight() > most/3 && len(bodies) == 1
	})
	m.origin = slices.MinFunc(groups[max(i, 0)], firstSeen)
}

func firstSeen(a, b *body) int {
	p, _ := a.span()
	q, _ := b.span()
	return cmp.Compare(p, q)
}

func (m *model) residual() float64 {
	var sum, count float64
	for _, b := range m.bodies {
		for _, v := range b.views {
			pixels, _ := v.misfit(b.Node)
			sum, count = sum+pixels*pixels*float64(len(v.sights)), count+float64(len(v.sights))
		}
	}
	return math.Sqrt(sum / count)
}
