package tracker

import (
	"errors"
	"image"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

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
	// missing counts the markers that the last fit puts in view, but does not see.
	missing int
	// latest is the last sighting's fit, and knot is what it tells the next frame.
	latest *fit
	knot   knot
	// last is the fit in the latest frame, or nil if the target was not found there. lastOther is its
	// alternative, or nil. lastTime is that frame's time, which differs from the fit's if it repeats a picture.
	last, lastOther *fit
	lastTime        float64
	repeat          repeatFinder
	shutter         *readoutEstimator
}

// New returns a tracker for frames of the camera's size.
func New(camera Camera, target Target, detector Detector) (*Tracker, error) {
	if err := errors.Join(camera.Validate(), target.Validate()); err != nil {
		return nil, err
	}
	t := &Tracker{refiner: refiner{camera: camera}, detector: detector, dictionary: target.Dictionary, points: target.Points}
	t.shutter = newReadoutEstimator(camera)
	for _, marker := range target.Markers {
		t.faces = append(t.faces, newFace(marker, target.Dictionary))
		t.centre = t.centre.Add(marker.Centre().Scale(1 / float64(len(target.Markers))))
	}
	return t, nil
}

// Track finds the target in the next frame, which was taken at the given time in seconds. Times may also
// run backwards. It reports false if the target is not seen, if no plausible pose fits what is seen, or if
// the frame is not of the camera's size. It keeps no reference to the frame.
//
// A frame that only repeats the picture before it gets that picture's pose.
func (t *Tracker) Track(frame *image.Gray, time float64) (Sighting, bool) {
	previous, previousOther := t.last, t.lastOther
	t.last, t.lastOther, t.lastTime = nil, nil, time
	if frame.Rect.Dx() != t.camera.Width || frame.Rect.Dy() != t.camera.Height {
		return Sighting{}, false
	}
	frame = &image.Gray{Pix: frame.Pix, Stride: frame.Stride, Rect: frame.Rect.Sub(frame.Rect.Min)}
	if previous != nil && math.Abs(time-previous.time) < maxNeighbourTime && t.repeat.repeats(frame) {
		t.last, t.lastOther = previous, previousOther
		sighting := t.sighting(previous, previousOther)
		sighting.Time = time
		return sighting, true
	}
	found, other := t.fits(frame, time)
	if found == nil {
		return Sighting{}, false
	}
	if other != nil && found.penalty(other)+t.rotationCost(other, time) < t.rotationCost(found, time) {
		found, other = other, found
	}
	t.remember(found, other)
	t.repeat.remember(frame, &t.camera, found, previous != nil)
	return t.sighting(found, other), true
}

// fits returns the best fit in a frame, and the one with the opposite tilt. Either may be nil.
func (t *Tracker) fits(frame *image.Gray, time float64) (found, other *fit) {
	t.sweep = t.expectedSweep(time, t.shutter.estimate().Readout)
	found, detected := t.find(frame, time)
	if found == nil {
		return nil, nil
	}
	return t.complete(frame, t.recheck(frame, found, detected), time)
}

// complete returns a fit with its velocity, and the one with the opposite tilt or nil.
func (t *Tracker) complete(frame *image.Gray, f *fit, time float64) (found, other *fit) {
	readout := t.shutter.estimate().Readout
	found = t.withVelocity(frame, f, time, readout)
	other = t.flippedFit(frame, found)
	if other != nil {
		other = t.withVelocity(frame, other, time, readout)
	}
	return found, other
}

// remember makes a frame's fits the last sighting. The sighting before now has a neighbour on each side,
// and so can tell about the shutter.
func (t *Tracker) remember(found, other *fit) {
	t.knot = knotOf(found, other)
	if t.sightings > 0 {
		t.latest.neighbours = append(slices.Clip(t.latest.neighbours), t.knot)
		t.shutter.add(t.latest)
	}
	t.partialFrames++
	if found.whole {
		t.partialFrames = 0
	}
	t.recent = [2]motion.Sample{{Time: found.time, Pose: found.Pose}, t.recent[0]}
	t.last, t.lastOther, t.latest = found, other, found
	t.sightings++
}

// Retrace returns a tracker that starts from the last sighting and never runs the detector. Give it earlier
// frames, the latest first, to find the target in frames where it was too blurred or too covered to be
// detected. It shares nothing with t that either changes.
func (t *Tracker) Retrace() *Tracker {
	back := *t
	back.refiner = refiner{camera: t.camera, faces: slices.Clone(t.faces)}
	back.detector, back.sightings, back.latest = nil, min(t.sightings, 1), t.latest.clone()
	back.shutter = new(*t.shutter)
	return &back
}

// find returns the best fit in the frame, or nil. It tries its methods from the cheapest to the dearest,
// and stops once a fit sees a marker whole. The methods are the predicted pose, template matching, the
// detector near the prediction, and the detector on the whole frame. detected says that it ran the detector.
func (t *Tracker) find(frame *image.Gray, time float64) (best *fit, detected bool) {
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
		detected = true
		part := frame.SubImage(region).(*image.Gray)
		return t.detector != nil && !part.Rect.Empty() && try(t.posesFromCorners(t.detector.Detect(part, t.dictionary, shrink))...)
	}
	if t.sightings > 0 {
		predicted := t.predict(time)
		if try(predicted) {
			return best, detected
		}
		// If the target is about as covered as it was before, search further only in every fourth frame.
		if best != nil && t.partialFrames%4 != 0 && best.score*10 >= t.latest.score*9 {
			return best, detected
		}
		if shifted, ok := t.shiftToMatch(frame, predicted); ok && try(shifted) {
			return best, detected
		}
		region := t.region(predicted).Intersect(frame.Rect)
		small := region.Dx()*region.Dy() < frame.Rect.Dx()*frame.Rect.Dy()/2
		if small && detect(region, 1) {
			return best, detected
		}
		// Check a partly covered target against the whole frame only in every eighth frame.
		if best != nil && t.partialFrames%8 != 0 {
			return best, detected
		}
	}
	// A reduced frame is quicker to search, and shows large blurred markers better.
	shrink := max(t.camera.Width, t.camera.Height) / 600
	if shrink >= 2 && detect(frame.Rect, shrink) {
		return best, detected
	}
	detect(frame.Rect, 1)
	return best, detected
}

// region returns the part of the frame that holds the target at pose, with room for it to have moved.
func (r *refiner) region(pose motion.Pose) (box image.Rectangle) {
	for i := range r.faces {
		for _, corner := range r.faces[i].Corners {
			if p, ok := r.camera.Project(pose.Apply(corner)); ok && p.len() < 1e5 {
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
