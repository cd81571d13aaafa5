package tracker

import (
	"cmp"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/odometry"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

// sheet is a group of markers that a [Locator] measures as one: a part of the anchor, or a sheet of [RoomSheet] that
// the anchor does not list.
type sheet struct {
	// refiner has the faces, in the sheet's own frame. Its origin is their middle.
	refiner
	// listed says that the anchor gives its place, and home that it is the one which defines the origin.
	listed, home bool
	// origin is that of its frame in the anchor's, if it is listed.
	origin motion.Vec3
	// landmark is nil until a sheet that is not listed has been seen well.
	landmark *odometry.Sheet
	// agreed counts the latest frames in a row in which it was seen and fitted the odometry's pose, and disagreed
	// those in which it did not fit.
	agreed, disagreed int
}

// sheetsOf makes a sheet of each of an anchor's groups of markers, and adds the room's other sheets.
//
// A room's sheets were surveyed, so each may be a little off. The one nearest the origin is what defines it, and comes
// first.
func sheetsOf(anchor Target, groups [][]Marker) (sheets []*sheet) {
	const exact, surveyedTurn, surveyedShift = 1e-5, 0.003, 0.002
	for i, group := range groups {
		middle := middleOf(group)
		s := newSheet(group, anchor.Dictionary, middle)
		turn, shift := surveyedTurn, surveyedShift
		if i == 0 {
			s.home, turn, shift = true, exact, exact
		}
		s.listed, s.landmark = true, odometry.ListedSheet(s.points(), motion.Pose{Position: middle, Rotation: motion.Identity()}, turn, shift)
		sheets = append(sheets, s)
	}
	for number := 1; number <= RoomSheets; number++ {
		other := RoomSheet(number)
		taken := func(m Marker) bool { return m.ID >= other.Markers[0].ID && m.ID < other.Markers[0].ID+markersOnSheet }
		if len(anchor.Markers) == 0 || anchor.Dictionary == other.Dictionary && !slices.ContainsFunc(anchor.Markers, taken) {
			sheets = append(sheets, newSheet(other.Markers, other.Dictionary, motion.Vec3{}))
		}
	}
	return sheets
}

// groupMarkers puts markers in one group if a chain of near neighbours joins them. The group nearest the origin
// comes first.
func groupMarkers(markers []Marker) (groups [][]Marker) {
	const near = 0.4
	for _, marker := range markers {
		joined := []Marker{marker}
		groups = slices.DeleteFunc(groups, func(group []Marker) bool {
			touches := slices.ContainsFunc(group, func(m Marker) bool { return m.Centre().Dist(marker.Centre()) < near })
			if touches {
				joined = append(group, joined...)
			}
			return touches
		})
		groups = append(groups, joined)
	}
	slices.SortStableFunc(groups, func(a, b []Marker) int { return cmp.Compare(middleOf(a).Len(), middleOf(b).Len()) })
	return groups
}

func middleOf(markers []Marker) (middle motion.Vec3) {
	for _, m := range markers {
		middle = middle.Add(m.Centre().Scale(1 / float64(len(markers))))
	}
	return middle
}

// newSheet returns a sheet whose frame has its origin at the given point of the markers' frame.
func newSheet(markers []Marker, dictionary Dictionary, origin motion.Vec3) *sheet {
	s := &sheet{origin: origin}
	for _, m := range markers {
		for i := range m.Corners {
			m.Corners[i] = m.Corners[i].Sub(origin)
		}
		s.faces = append(s.faces, newFace(m, dictionary))
	}
	return s
}

// partOf returns the home sheet's part of a fit of the whole anchor, in the sheet's frame, or nil. The anchor must list
// the sheet's markers first.
func (s *sheet) partOf(whole *fit) *fit {
	f := whole.clone()
	f.seen = slices.DeleteFunc(slices.Clone(f.seen), func(face int) bool { return face >= len(s.faces) })
	f.edges = slices.DeleteFunc(f.edges, func(o observation) bool { return o.face >= len(s.faces) })
	for i := range f.edges {
		o := &f.edges[i]
		o.rest, o.point = o.rest.Sub(s.origin), o.point.Sub(s.origin)
	}
	f.Position, f.sweep.pivot = f.Apply(s.origin), f.sweep.pivot.Sub(s.origin)
	if len(f.seen) == 0 {
		return nil
	}
	return f
}

// points returns the corners of all faces, four for each.
func (s *sheet) points() (points []motion.Vec3) {
	for i := range s.faces {
		points = append(points, s.faces[i].Corners[:]...)
	}
	return points
}

// corners returns where the picture shows the corners of a fit's markers.
//
// The fit's own pose depends on the lens and the shutter that it assumed, which the odometry is still learning. So each
// marker is moved in the picture, by the affine map that fits its edges best, and only its corners are passed on.
func (s *sheet) corners(f *fit) (corners []odometry.Corner) {
	// Neighbouring edges err together, so several count as one. No corner is placed better than floor pixels.
	const correlated, floor = 6, 0.05
	p, noise := matrixOf(f.Pose), weightedRMS(f.edges, f.estimate)+0.02
	var bent float64
	for _, index := range f.seen {
		face := &s.faces[index]
		moves, covariance := s.affineMiss(f, index, noise)
		for i, corner := range face.Corners {
			pixel, ok := s.camera.Project(p.apply(corner))
			for round := 0; round < 2 && ok; round++ {
				pixel, ok = s.camera.Project(p.apply(f.sweep.moved(corner, s.camera.place(pixel))))
			}
			if !ok {
				continue
			}
			u, v := face.centred(corner)
			across, down := six.Vector{1, 0, u, 0, v, 0}, six.Vector{0, 1, 0, u, 0, v}
			move := Point{moves.Dot(across), moves.Dot(down)}
			variance := correlated * max(across.Dot(covariance.Apply(across)), down.Dot(covariance.Apply(down)))
			corners = append(corners, odometry.Corner{Index: 4*index + i, Pixel: plane.Point(pixel.add(move)), Sigma: variance + floor*floor})
			bent += move.dot(move)
		}
	}
	// Paper that is not flat shows in the moves, and makes the corners less sure.
	for i := range corners {
		corners[i].Sigma = math.Sqrt(corners[i].Sigma + bent/float64(len(corners)))
	}
	return corners
}

// centred returns a point's place on the face, from -1 to 1 along each axis.
func (f *face) centred(point motion.Vec3) (u, v float64) {
	d, half := point.Sub(f.centre), float64(len(f.cells))/2
	return d.Dot(f.axes[0]) / (f.axes[0].Dot(f.axes[0]) * half), d.Dot(f.axes[1]) / (f.axes[1].Dot(f.axes[1]) * half)
}

// affineMiss fits an affine move in pixels to the residuals of one face's edges. It returns the move of the face's middle
// and its derivatives by u and by v, each as x and y, with their covariance.
func (s *sheet) affineMiss(f *fit, index int, noise float64) (six.Vector, six.Matrix) {
	const likelyMove = 0.5 // pixels
	var normal six.Matrix
	var right six.Vector
	for i := range normal {
		normal[i][i] = 1 / (likelyMove * likelyMove)
	}
	p, face := matrixOf(f.Pose), &s.faces[index]
	_, lens := s.camera.linearise(ideal(p.apply(face.centre)))
	for i := range f.edges {
		o := &f.edges[i]
		if o.face != index {
			continue
		}
		n, r := o.normalThrough(lens), f.miss(o, p)
		u, v := face.centred(o.rest)
		row := six.Vector{n.X, n.Y, n.X * u, n.Y * u, n.X * v, n.Y * v}
		weight := min(o.weight, 1) / (noise*noise + r*r/(lossWidthInSigmas*lossWidthInSigmas))
		right = right.Plus(-weight*r, row)
		for j := range normal {
			normal[j] = normal[j].Plus(weight*row[j], row)
		}
	}
	covariance, _ := normal.Inverse()
	return covariance.Apply(right), covariance
}
