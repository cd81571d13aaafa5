package tracker

import (
	"cmp"
	"image"
	"slices"
)

// recheck returns a fit, or a better one. After a jump, some of a sheet's markers can hold on to a wrong pose
// that leaves the others out. So the detector looks round the target when more markers go missing, and now
// and then while any are. detected says that it has already run on this frame.
func (t *Tracker) recheck(frame *image.Gray, f *fit, detected bool) *fit {
	const checkEvery = 8
	before := t.missing
	t.missing = t.countMissing(f)
	due := t.missing > before || t.missing > 0 && t.sightings%checkEvery == 0
	if !due || detected || t.detector == nil {
		return f
	}
	part := frame.SubImage(t.region(f.Pose)).(*image.Gray)
	if part.Rect.Empty() {
		return f
	}
	ours := t.ownDetections(t.detector.Detect(part, t.dictionary, 1))
	lacking := func(d Detection) bool {
		i := t.faceIndex(d.ID)
		return !t.faces[i].skipped && !slices.Contains(f.seen, i)
	}
	if !slices.ContainsFunc(ours, lacking) {
		return f
	}
	for _, pose := range t.posesFromCorners(ours) {
		if again := t.refine(frame, pose); again != nil && again.score > f.score {
			f = again
		}
	}
	t.missing = t.countMissing(f)
	return f
}

// countMissing returns the number of markers that a fit puts in plain view, but does not see.
func (t *Tracker) countMissing(f *fit) (missing int) {
	const clearlyFacing = 0.25
	p, picture := matrixOf(f.Pose), image.Rect(0, 0, t.camera.Width, t.camera.Height)
	for i := range t.faces {
		face := &t.faces[i]
		at, inFront := t.camera.Project(p.apply(face.centre))
		inView := inFront && image.Pt(int(at.X), int(at.Y)).In(picture) && face.facing(p) > clearlyFacing
		if inView && !face.skipped && !slices.Contains(f.seen, i) {
			missing++
		}
	}
	return missing
}

// ownDetections returns the detections of the target's markers, with each id once and the largest first.
func (t *Tracker) ownDetections(detections []Detection) (ours []Detection) {
	for _, d := range detections {
		if t.faceIndex(d.ID) >= 0 && !slices.ContainsFunc(ours, func(o Detection) bool { return o.ID == d.ID }) {
			ours = append(ours, d)
		}
	}
	slices.SortFunc(ours, func(a, b Detection) int { return cmp.Compare(b.area(), a.area()) })
	return ours
}
