package odometry

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
)

// window is the part of the past that is adjusted with every frame. Its priors sum up all that has left it.
type window struct {
	// keyframes are in the order of time, and links join each to the next.
	keyframes []*view
	links     []*graph.Link
	// guests are the sheets and the older keyframes whose landmarks are in view.
	guests []*view
	// calibration lists the unknowns of the camera and of the IMU.
	calibration []graph.Variable
	// learnt is what the next window starts with for each of those, and learntAt is when that was noted.
	learnt   map[*graph.Vector]learnt
	priors   []*graph.Prior
	learntAt float64
	problem  graph.Problem
	history  *History
}

const (
	windowKeyframes = 8
	// maxGuests counts the older keyframes, and maxSheets the sheets.
	maxGuests, maxSheets = 7, 3
	// minGuestTracks is the fewest followed features for which a keyframe stays as a guest.
	minGuestTracks = 3
)

func (w *window) running() bool { return len(w.keyframes) > 0 }

func (w *window) newest() *view { return w.keyframes[len(w.keyframes)-1] }

// full reports whether the window has a keyframe too many.
func (w *window) full() bool {
	return len(w.keyframes) > knownKeyframes || len(w.keyframes) > windowKeyframes && !w.newest().known()
}

// residents calls a function for each guest, and then for each keyframe.
func (w *window) residents(yield func(*view) bool) {
	for _, views := range [2][]*view{w.guests, w.keyframes} {
		for _, v := range views {
			if !yield(v) {
				return
			}
		}
	}
}

// variables appends the window's unknowns. The velocities come first, since they share little with the rest, which
// makes the system quicker to solve.
func (w *window) variables(to []graph.Variable) []graph.Variable {
	for _, k := range w.keyframes {
		to = append(to, &k.Velocity)
	}
	for _, k := range w.keyframes {
		to = append(to, &k.Scale)
	}
	for _, g := range w.guests {
		to = append(to, &g.Scale, &g.Pose)
	}
	to = append(to, w.calibration...)
	for _, k := range w.keyframes {
		to = append(to, &k.Pose)
	}
	return to
}

// step takes one step of the adjustment of the whole window, and reports whether that could be solved.
func (w *window) step(imu *graph.IMU) bool {
	p := &w.problem
	p.Variables, p.Links, p.Priors, p.IMU = w.variables(p.Variables[:0]), w.links, w.priors, imu
	clear(p.Landmarks)
	p.Landmarks, p.Beliefs = p.Landmarks[:0], p.Beliefs[:0]
	for v := range w.residents {
		p.Beliefs = append(p.Beliefs, &v.belief)
		for _, m := range v.marks {
			if len(m.Sights) > 0 {
				p.Landmarks = append(p.Landmarks, &m.Landmark)
			}
		}
	}
	return p.Step()
}

// sigmas returns the standard deviations of a resident's pose after the last step. If the window has changed since, it
// returns the last ones that were worked out, which are zero if there are none.
func (w *window) sigmas(v *view) [6]float64 {
	copy(v.sigmas[:], w.problem.Sigmas(&v.Pose))
	return v.sigmas
}

// shrink makes room for the next keyframe. It must follow a step. Whatever leaves is summed up in the prior: the
// oldest keyframe, the guests that are no longer needed, and all sights of each landmark that belongs to one of those
// or that the oldest keyframe sees. A feature that is still followed goes on with new sights, so that no sight
// counts twice.
func (w *window) shrink() (left []*view, ok bool) {
	var oldest *view
	if w.full() {
		oldest = w.keyframes[0]
	}
	left = w.needless(oldest)
	if oldest == nil && len(left) == 0 {
		return nil, true
	}
	for _, v := range left {
		w.store(v)
	}
	p := &w.problem
	p.Variables, p.Landmarks, p.Beliefs, p.Links, p.Priors, p.IMU = p.Variables[:0], p.Landmarks[:0], p.Beliefs[:0], nil, w.priors, nil
	var settled []*mark
	for v := range w.residents {
		goes := slices.Contains(left, v)
		if goes || v == oldest {
			p.Beliefs = append(p.Beliefs, &v.belief)
		}
		if goes {
			p.Variables = append(p.Variables, &v.Pose)
		}
		if goes || v == oldest {
			p.Variables = append(p.Variables, &v.Scale)
		}
		for _, m := range v.marks {
			if len(m.Sights) > 0 && (goes || v == oldest || oldest != nil && m.Sights[0].Node == oldest.Node) {
				settled, p.Landmarks = append(settled, m), append(p.Landmarks, &m.Landmark)
			}
		}
	}
	w.guests = slices.DeleteFunc(w.guests, func(g *view) bool { return slices.Contains(left, g) })
	if oldest != nil {
		p.Variables, p.Links = append(p.Variables, &oldest.Velocity), []*graph.Link{w.links[0]}
		w.keyframes, w.links = slices.Delete(w.keyframes, 0, 1), slices.Delete(w.links, 0, 1)
	}
	leaving, stays := len(p.Variables), oldest != nil && !slices.Contains(left, oldest)
	if stays {
		p.Variables = append(p.Variables, &oldest.Pose)
	}
	p.Variables = w.variables(p.Variables)
	prior, ok := p.Marginalise(leaving)
	w.priors = []*graph.Prior{prior}
	for _, m := range settled {
		m.settle(w.history != nil)
	}
	if stays {
		oldest.belief = graph.Belief{Node: oldest.Node, Scale: oldest.Scale.Values[0], ScaleSigma: oldest.scaleSigma()}
		w.guests = append(w.guests, oldest)
	}
	return left, ok
}

// needless returns the guests that are to leave, and the oldest keyframe unless it is to stay as a guest.
func (w *window) needless(oldest *view) (left []*view) {
	var views, sheets []*view
	for _, g := range w.guests {
		if g.sheet != nil {
			sheets = append(sheets, g)
		} else {
			views = append(views, g)
		}
	}
	if oldest != nil {
		views = append(views, oldest)
	}
	slices.SortStableFunc(views, func(a, b *view) int { return b.tracked - a.tracked })
	for i, v := range views {
		if i >= maxGuests || v.tracked < minGuestTracks {
			left = append(left, v)
		}
	}
	slices.SortStableFunc(sheets, func(a, b *view) int { return int(math.Copysign(1, b.sheet.lastSeen-a.sheet.lastSeen)) })
	for i, v := range sheets {
		if i >= maxSheets || v.sheet.lastSeen < w.keyframes[0].Time {
			left = append(left, v)
		}
	}
	return left
}

// store keeps what the window knows of a view that is about to leave, if that is clearly better than what was known,
// or is somewhat better and contradicts it. Otherwise the stored pose stays, so that a map which is used over and over does not wander.
func (w *window) store(v *view) {
	sigmas := w.sigmas(v)
	if spread(sigmas) == 0 || v.sheet != nil && v.sheet.listed {
		return
	}
	old := spread(v.stored.Sigmas)
	moved := v.Position.Dist(v.stored.Pose.Position) + v.Rotation.Angle(v.stored.Pose.Rotation)
	if old == 0 || spread(sigmas) < old/2 || spread(sigmas) < old && moved > 4*old {
		v.stored = graph.Belief{Pose: v.Pose.Pose, Sigmas: sigmas, Scale: v.Scale.Values[0], ScaleSigma: v.scaleSigma()}
	}
}

// admit makes a stored view a guest. camera is the present frame's position, and sigmas are its pose's. link is
// how well the frame's pose is known relative to the view, as a [spread].
//
// The stored pose and the window's have errors in common, to an unknown degree. So they are fused by covariance
// intersection: each is made less sure, the worse one far more than the better one.
func (w *window) admit(v *view, camera motion.Vec3, sigmas [6]float64, link float64) {
	v.resident, v.belief = true, v.stored
	v.belief.Node, v.belief.Doubtful = v.Node, v.sheet == nil || !v.sheet.listed
	w.guests = append(w.guests, v)
	stored, now := spread(v.stored.Sigmas), spread(sigmas)
	if stored == 0 || now == 0 || v.sheet != nil && v.sheet.listed {
		return
	}
	trust := min(max(1/(1+math.Pow(math.Hypot(stored, link)/now, 4)), 0.02), 0.9)
	for i := range sigmas {
		v.belief.Sigmas[i] /= math.Sqrt(trust)
		sigmas[i] *= math.Sqrt(trust / (1 - trust))
	}
	w.drift(camera, sigmas)
}

// drift makes the window less sure of its place in the room, and leaves its shape as sure as it was.
func (w *window) drift(pivot motion.Vec3, sigmas [6]float64) {
	for _, prior := range w.priors {
		prior.Drift(pivot, sigmas)
	}
}

// stretch makes the window less sure of its scale.
func (w *window) stretch(pivot motion.Vec3, sigma float64) {
	for _, prior := range w.priors {
		prior.Stretch(pivot, sigma)
	}
}
