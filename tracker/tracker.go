package tracker

import (
	"errors"
	"image"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// Sighting is a target's pose in the camera's frame at one time, with its quality.
type Sighting struct {
	motion.Sample
	// Markers are the ids of the markers that the pose was fitted to.
	Markers []int
	// Conflicts are the ids of markers in whose place the frame clearly shows another pattern.
	Conflicts []int
	// Residual is the root mean square distance from the edges to where the pose puts them, in pixels.
	Residual float64

	// alternative is another pose that fits the frame about as well, or nil. [Settle] may choose it.
	alternative *alternative
}

// Tracker follows one target through one camera's frames. It is not safe for concurrent use.
type Tracker struct {
	refiner
	detector   Detector
	dictionary Dictionary
	points     []Landmark
	centre     motion.Vec3
	recent     [2]motion.Sample // the last sighting and the one before it
	sightings  int
	// partialFrames counts the sightings since a marker was last seen whole.
	partialFrames int
	// score is that of the last sighting's fit.
	score int
	// last is the fit in the latest frame, or nil if the target was not found there.
	last *fit
}

// New returns a tracker for frames of the camera's size.
func New(camera Camera, target Target, detector Detector) (*Tracker, error) {
	if err := errors.Join(camera.Validate(), target.Validate()); err != nil {
		return nil, err
	}
	t := &Tracker{refiner: refiner{camera: camera}, detector: detector, dictionary: target.Dictionary, points: target.Points}
	for _, marker := range target.Markers {
		t.faces = append(t.faces, newFace(marker, target.Dictionary))
		t.centre = t.centre.Add(marker.Centre().Scale(1 / float64(len(target.Markers))))
	}
	return t, nil
}

// Track finds the target in the next frame, which was taken at the given time in seconds. Times may also
// run backwards. It reports false if the target is not seen, if no plausible pose fits what is seen, or if
// the frame is not of the camera's size. It keeps no reference to the frame.
func (t *Tracker) Track(frame *image.Gray, time float64) (Sighting, bool) {
	t.last = nil
	if frame.Rect.Dx() != t.camera.Width || frame.Rect.Dy() != t.camera.Height {
		return Sighting{}, false
	}
	frame = &image.Gray{Pix: frame.Pix, Stride: frame.Stride, Rect: frame.Rect.Sub(frame.Rect.Min)}
	found := t.find(frame, time)
	if found == nil {
		return Sighting{}, false
	}
	other := t.flippedFit(frame, found)
	if other != nil && found.penalty(other)+t.rotationCost(other, time) < t.rotationCost(found, time) {
		found, other = other, found
	}
	sighting := Sighting{
		Sample:  motion.Sample{Time: time, Pose: found.Pose},
		Markers: t.ids(found.seen), Conflicts: t.ids(found.conflicts), Residual: found.residual(),
	}
	if other != nil {
		sighting.alternative = &alternative{other.Pose, other.residual(), found.penalty(other)}
	}
	t.partialFrames++
	if found.whole {
		t.partialFrames = 0
	}
	t.recent, t.last, t.score = [2]motion.Sample{sighting.Sample, t.recent[0]}, found, found.score
	t.sightings++
	return sighting, true
}

// Retrace returns a tracker that starts from the last sighting and never runs the detector. Give it earlier
// frames, the latest first, to find the target in frames where it was too blurred or too covered to be
// detected.
func (t *Tracker) Retrace() *Tracker {
	back := *t
	back.refiner = refiner{camera: t.camera, faces: slices.Clone(t.faces)}
	back.detector, back.sightings = nil, min(t.sightings, 1)
	return &back
}

// find returns the best fit in the frame, or nil. It tries its methods from the cheapest to the dearest,
// and stops once a fit sees a marker whole. The methods are the predicted pose, template matching, the
// detector near the prediction, and the detector on the whole frame.
func (t *Tracker) find(frame *image.Gray, time float64) *fit {
	var best *fit
	// try and detect update best, and report whether it now sees a marker whole.
	try := func(poses ...motion.Pose) bool {
		for _, pose := range poses {
			if f := t.refine(frame, pose); f != nil && (best == nil || f.score > best.score) {
				best = f
			}
		}
		return best != nil && best.whole
	}
	detect := func(region image.Rectangle, shrink int) bool {
		part := frame.SubImage(region).(*image.Gray)
		return t.detector != nil && !part.Rect.Empty() && try(t.posesFromCorners(t.detector.Detect(part, t.dictionary, shrink))...)
	}
	if t.sightings > 0 {
		predicted := t.predict(time)
		if try(predicted) {
			return best
		}
		// If the target is about as covered as it was before, search further only in every fourth frame.
		if best != nil && t.partialFrames%4 != 0 && best.score*10 >= t.score*9 {
			return best
		}
		if shifted, ok := t.shiftToMatch(frame, predicted); ok && try(shifted) {
			return best
		}
		region := t.region(predicted).Intersect(frame.Rect)
		small := region.Dx()*region.Dy() < frame.Rect.Dx()*frame.Rect.Dy()/2
		if small && detect(region, 1) {
			return best
		}
		// Check a partly covered target against the whole frame only in every eighth frame.
		if best != nil && t.partialFrames%8 != 0 {
			return best
		}
	}
	// A reduced frame is quicker to search, and shows large blurred markers better.
	shrink := max(t.camera.Width, t.camera.Height) / 600
	if shrink >= 2 && detect(frame.Rect, shrink) {
		return best
	}
	detect(frame.Rect, 1)
	return best
}

// predict extrapolates the pose at constant velocity. After a gap of several frames, or a large rotation,
// it returns the last pose instead.
func (t *Tracker) predict(time float64) motion.Pose {
	last, before := t.recent[0], t.recent[1]
	ahead := (time - last.Time) / (last.Time - before.Time)
	turn := before.Rotation.To(last.Rotation)
	if t.sightings < 2 || !(ahead > 0 && ahead < 6) || turn.Len() > 0.6 {
		return last.Pose
	}
	rotation := motion.Exp(turn.Scale(ahead)).Mul(last.Rotation)
	centre := before.Apply(t.centre).Lerp(last.Apply(t.centre), 1+ahead)
	return motion.Pose{Rotation: rotation, Position: centre.Sub(rotation.Rotate(t.centre))}
}

// region returns the part of the frame that holds the target at pose, with room for it to have moved.
func (t *Tracker) region(pose motion.Pose) (box image.Rectangle) {
	for i := range t.faces {
		for _, corner := range t.faces[i].Corners {
			if p, ok := t.camera.Project(pose.Apply(corner)); ok && p.len() < 1e5 {
				box = box.Union(image.Rect(int(p.X), int(p.Y), int(p.X)+1, int(p.Y)+1))
			}
		}
	}
	return box.Inset(-16 - max(box.Dx(), box.Dy())/2)
}

// rotationCost is the negative log likelihood of the fit's rotation, given the last sighting.
func (t *Tracker) rotationCost(f *fit, time float64) float64 {
	if t.sightings == 0 {
		return 0
	}
	return turnCost(t.recent[0].Rotation, f.Rotation, time-t.recent[0].Time)
}

func (t *Tracker) ids(faces []int) (ids []int) {
	for _, i := range faces {
		ids = append(ids, t.faces[i].ID)
	}
	return ids
}

// residual returns the root mean square of the edges' residuals, in pixels. It ignores their weights, which
// would make the fit look better than it is.
func (f *fit) residual() float64 {
	p := matrixOf(f.Pose)
	var sum float64
	for i := range f.edges {
		r := f.edges[i].residual(p, f.bleed)
		sum += r * r
	}
	return math.Sqrt(sum / float64(len(f.edges)))
}
