package odometry

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// Sheet is a rigid set of corners of known size.
type Sheet struct {
	view view
	// listed says that its pose was given.
	listed bool
	// sized says that it has proved to be about as large as it should be, and so gives the scale.
	sized bool
	// lastSeen is a time, and keyframes counts those that have seen it.
	lastSeen  float64
	keyframes int
	// firstSeenFrom is where the camera was when the sheet came into the window.
	firstSeenFrom motion.Vec3
}

// Corner says where a frame shows one of a sheet's points.
type Corner struct {
	Index int
	Pixel plane.Point
	// Sigma is its standard deviation, in pixels.
	Sigma float64
}

// NewSheet returns a sheet of unknown place, whose points are given in its own frame. pose is a first guess.
func NewSheet(points []motion.Vec3, pose motion.Pose) *Sheet {
	s := &Sheet{view: view{Node: graph.NewNode(pose, nil)}}
	s.view.sheet = s
	for _, point := range points {
		s.view.marks = append(s.view.marks, &mark{Landmark: graph.Landmark{Host: s.view.Node, Rigid: true, Point: point}, view: &s.view})
	}
	return s
}

// ListedSheet is like [NewSheet], for a pose that is known to the given radians and metres.
func ListedSheet(points []motion.Vec3, pose motion.Pose, turn, shift float64) *Sheet {
	s := NewSheet(points, pose)
	s.listed, s.sized = true, true
	s.view.stored = graph.Belief{Pose: pose, Sigmas: [6]float64{turn, turn, turn, shift, shift, shift}}
	return s
}

// Pose returns where the sheet is, and the factor by which it is larger than it should be.
func (s *Sheet) Pose() (pose motion.Pose, scale float64) {
	return s.view.Pose.Pose, math.Exp(s.view.Scale.Values[0])
}

// Placed reports whether the sheet's pose is known outside the window, and was not learnt while the camera's was in
// doubt. The camera can then start again from it.
func (s *Sheet) Placed() bool { return spread(s.view.stored.Sigmas) > 0 && (s.listed || s.view.sound) }

// Sigma returns how far the sheet's stored pose may put a point 1 m from it.
func (s *Sheet) Sigma() float64 { return spread(s.view.stored.Sigmas) }

// Firm reports whether the sheet's pose is known to about a degree: from a list, or from this or an earlier visit.
func (s *Sheet) Firm() bool { return s.listed || s.sized && vec3(s.view.sigmas[:]).Len() < 0.02 }

func (s *Sheet) isNew() bool { return s.keyframes == 0 }

// See adds a sheet's corners to the present frame.
func (o *Odometry) See(s *Sheet, corners []Corner) {
	v := &s.view
	if !v.resident {
		o.window.admit(v, o.now.Position, o.trust.sigmas, 0)
		s.keyframes, s.firstSeenFrom, o.unsettled = 0, o.now.Position, true
		s.setScaleBelief()
		o.allowFor(s, corners)
	}
	s.lastSeen, o.sighted = o.now.Time, append(o.sighted, s)
	o.markOnSheet(corners)
	for _, c := range corners {
		m := v.marks[c.Index]
		m.Sights = append(m.Sights, o.optics.Sight(o.now.Node, c.Pixel, plane.Scaling(c.Sigma*c.Sigma)))
	}
}

// markOnSheet marks the features on the paper round some corners.
func (o *Odometry) markOnSheet(corners []Corner) {
	const margin = 0.3 // as a share of the corners' extent
	low, high := corners[0].Pixel, corners[0].Pixel
	for _, c := range corners {
		low = plane.Point{X: min(low.X, c.Pixel.X), Y: min(low.Y, c.Pixel.Y)}
		high = plane.Point{X: max(high.X, c.Pixel.X), Y: max(high.Y, c.Pixel.Y)}
	}
	middle, reach := low.Add(high).Scale(0.5), high.Sub(low).Scale(0.5+margin)
	for _, t := range o.tracks {
		if d := t.next.at.Sub(middle); t.found && math.Abs(d.X) < reach.X && math.Abs(d.Y) < reach.Y {
			t.mark.onSheet = true
		}
	}
}

// allowFor makes the window less sure of itself if a sheet of known place turns up further from there than expected. It
// would otherwise bend rather than move.
func (o *Odometry) allowFor(s *Sheet, corners []Corner) {
	if o.fresh || !s.Placed() {
		return
	}
	distance, angle := s.view.Position.Dist(o.now.Position), o.Misfit(s, o.now.Node, corners)/o.optics.focal()
	turn, shift := o.Sigmas()
	if angle < 2*(turn+shift/distance+s.Sigma()) {
		return
	}
	const scale = 0.02
	turn, shift = angle/2, angle*distance
	o.window.drift(o.now.Position, [6]float64{turn, turn, turn, shift, shift, shift})
	if !o.inertial {
		o.window.stretch(o.now.Position, scale)
	}
}

// setScaleBelief says how sure the sheet's size is. One that no file lists may have been printed larger or smaller.
func (s *Sheet) setScaleBelief() {
	const exact, printed, unknown = 1e-5, 0.002, 0.3
	b := &s.view.belief
	switch {
	case s.listed:
		b.Scale, b.ScaleSigma = 0, exact
	case s.sized:
		b.Scale, b.ScaleSigma = 0, printed
	default:
		b.ScaleSigma = unknown
	}
}

// weighSheets lets each new sheet give the scale, once the motion has shown that it is of about the right size. The
// next size of paper is 41% larger.
func (o *Odometry) weighSheets() {
	const parallax, tolerance = 0.06, 0.15
	for _, s := range o.sighted {
		v := &s.view
		if s.sized || s.firstSeenFrom.Sub(v.Position).Unit().Dist(o.now.Position.Sub(v.Position).Unit()) < parallax {
			continue
		}
		doubt := o.window.problem.Sigmas(&v.Scale)[0]
		if o.scale.broken {
			doubt += guessedScaleError
		}
		if math.Abs(v.Scale.Values[0]) < tolerance+2*doubt {
			s.sized = true
			s.setScaleBelief()
		}
	}
}

// Misfit returns the root mean square distance of a sheet's corners from where a frame's pose puts them, in pixels.
func (o *Odometry) Misfit(s *Sheet, node *graph.Node, corners []Corner) float64 {
	var sum float64
	for _, c := range corners {
		miss := s.view.marks[c.Index].Miss(&graph.Sight{Node: node, Spot: o.optics.Spot(c.Pixel)})
		sum += miss.Dot(miss)
	}
	return o.optics.focal() * math.Sqrt(sum/float64(len(corners)))
}

// Sigmas returns the standard deviations of the last pose's rotation and position.
func (o *Odometry) Sigmas() (turn, shift float64) {
	return vec3(o.trust.sigmas[:]).Len(), vec3(o.trust.sigmas[3:]).Len()
}
