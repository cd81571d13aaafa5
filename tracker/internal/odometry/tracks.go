package odometry

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/tracker/internal/feature"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// track is a feature that is being followed.
type track struct {
	// mark is nil once the track has ended.
	mark    *mark
	aligner feature.Aligner
	// last is the feature in the last frame with a pose, and next is it in the present frame, if found is set.
	last, next placement
	found      bool
	// age counts its frames, and unaligned the latest of them in which its patch did not match.
	age, unaligned int
}

// placement is where a feature is in one frame.
type placement struct {
	at plane.Point
	// warp is the patch's as the poses suggest it, and bend is what the slant of its surface adds to that.
	warp, bend plane.Matrix
	sight      graph.Sight
	aligned    bool
}

const (
	// minLikeness is the least correlation with which a patch matches.
	minLikeness = 0.8
	// maxUnaligned is for how many frames a feature is followed without its patch, as through blur.
	maxUnaligned = 8
)

// expect returns where a feature should be in a frame, and its patch's warp there. near is about that place.
func (o *Odometry) expect(m *mark, node *graph.Node, near plane.Point) (at plane.Point, warp plane.Matrix, ok bool) {
	p, ok := m.Predict(node, o.optics.place(near))
	if !ok {
		return at, warp, false
	}
	at, slope, ok := o.optics.Pixel(p.At)
	return at, slope.Mul(p.Warp).Mul(m.unproject), ok
}

// stretches returns the least and the greatest factor by which a warp changes a feature, apart from the frames' size.
func (o *Odometry) stretches(m *mark, warp plane.Matrix) (least, greatest float64) {
	return warp.Scale(m.focal / o.optics.focal()).Stretches()
}

// usable reports whether a feature's patch can still be matched after a warp.
func (o *Odometry) usable(m *mark, warp plane.Matrix) bool {
	least, greatest := o.stretches(m, warp)
	return least > 0.5 && greatest < 2 && greatest < 1.8*least && warp.Determinant() > 0
}

// followed counts the features that are found in the present frame.
func (o *Odometry) followed() (count int) {
	for _, t := range o.tracks {
		if t.found {
			count++
		}
	}
	return count
}

// disregardTracks takes no feature to have been found in the present frame.
func (o *Odometry) disregardTracks() {
	for _, t := range o.tracks {
		t.found = false
	}
}

// vetted is like followed, but counts only features that have agreed with a pose before.
func (o *Odometry) vetted() (count int) {
	for _, t := range o.tracks {
		if t.found && t.mark.found > 0 {
			count++
		}
	}
	return count
}

// measuredTracks counts the features that are being followed and whose depth is well known.
func (o *Odometry) measuredTracks() (count int) {
	for _, t := range o.tracks {
		if t.mark.measured() {
			count++
		}
	}
	return count
}

// commitTracks accepts the present frame. Each feature that was found gets its sight, and the others' tracks end.
//
// Features that are close together err together, through the lens, the shutter and the surface that they share. So those
// in a crowded region count less. A history keeps the sights as they were measured, since a survey weighs them itself.
func (o *Odometry) commitTracks() {
	const uncrowded = 3
	o.coverTracks()
	for _, t := range o.tracks {
		if !t.found {
			o.end(t)
			continue
		}
		t.last, t.age, t.unaligned = t.next, t.age+1, t.unaligned+1
		if t.next.aligned {
			t.unaligned = 0
		}
		sight := t.next.sight
		if o.window.history == nil {
			sight.Weight = sight.Weight.Scale(math.Sqrt(min(uncrowded/float64(*o.cover.region(t.next.at)), 1)))
		}
		t.mark.Sights = append(t.mark.Sights, sight)
	}
	o.sweepTracks()
}

// newTrack returns a track for a mark, which is not yet among those that are followed. It returns nil if the mark's
// patch is of no use.
func (o *Odometry) newTrack(m *mark) *track {
	if len(o.spare) == 0 {
		o.spare = append(o.spare, new(track))
	}
	t := o.spare[len(o.spare)-1]
	if !t.aligner.Prepare(&m.patch) {
		return nil
	}
	o.spare = o.spare[:len(o.spare)-1]
	t.mark, t.found, t.age, t.unaligned = m, false, 0, 0
	return t
}

// begin follows a new track from now on, and discard gives one up instead.
func (o *Odometry) begin(t *track) {
	t.mark.track, t.found, t.last = t, true, t.next
	t.mark.view.tracked++
	o.tracks = append(o.tracks, t)
}

func (o *Odometry) discard(t *track) {
	t.mark, t.last, t.next = nil, placement{}, placement{}
	o.spare = append(o.spare, t)
}

// end ends a track, and reject does so for one that did not fit. sweepTracks must follow.
func (o *Odometry) end(t *track) {
	t.mark.view.tracked--
	t.mark.track, t.mark, t.found = nil, nil, false
}

func (o *Odometry) reject(t *track) {
	t.mark.faults++
	t.mark.retry = o.now.Time + 0.3
	o.end(t)
}

// sweepTracks removes the tracks that have ended.
func (o *Odometry) sweepTracks() {
	o.tracks = slices.DeleteFunc(o.tracks, func(t *track) bool {
		if t.mark == nil {
			o.discard(t)
		}
		return t.mark == nil
	})
}
