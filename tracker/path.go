package tracker

import (
	"cmp"
	"slices"
	"sort"
)

// Path collects a target's sightings, and revises them with hindsight. While it tracks, a [Tracker] knows
// only the earlier frames. A path fits each frame's edges again, with the velocity from the frames on both
// sides and with the readout time from the whole video. The zero value is ready to use.
type Path struct {
	// frames are in order of time, and those of one time in the order in which they were added.
	frames []*pathFrame
	// pending are the frames that still have their edges, in the order in which they were added.
	pending []*pathFrame
	// edges counts the edges of the pending frames.
	edges int
	// repeats counts the frames that repeat another's picture.
	repeats int
}

// pathFrame is one sighting with what is needed to revise it.
type pathFrame struct {
	// The sighting gets its poses when it becomes final.
	Sighting
	knot    knot
	shutter *readoutEstimator
	// found is the chosen fit, and other is its alternative or nil. Both are nil once the sighting is final.
	found, other *fit
	edges        int
	// repeats are the times of the frames that show the same picture again.
	repeats []float64
}

// maxPathEdges bounds a path's memory to about 30 MB beside its sightings, which is a minute of the default
// cube. Older frames are revised early, with the readout time as it is known by then.
const maxPathEdges = 250_000

// Add keeps the tracker's last sighting, if it found the target in the last frame. Frames may be added in
// any order, as those of [Tracker.Retrace] are.
func (p *Path) Add(t *Tracker) {
	if t.last == nil {
		return
	}
	// A repeated picture has no knot of its own, because its time is not that of an exposure.
	if i := p.countUntil(t.last.time) - 1; t.lastTime != t.last.time && i >= 0 && p.frames[i].Time == t.last.time {
		p.frames[i].repeats = append(p.frames[i].repeats, t.lastTime)
		p.repeats++
		return
	}
	frame := &pathFrame{shutter: t.shutter, found: t.last.clone(), other: t.lastOther.clone(), edges: len(t.last.edges)}
	frame.Sighting, frame.knot = t.unposed(frame.found), knotOf(frame.found, frame.other)
	if frame.other != nil {
		frame.edges += len(frame.other.edges)
	}
	p.frames = slices.Insert(p.frames, p.countUntil(frame.Time), frame)
	p.pending, p.edges = append(p.pending, frame), p.edges+frame.edges
	for p.edges > maxPathEdges && len(p.pending) > 8 {
		p.revise(p.pending[0])
		p.steady(p.pending[:1])
		p.finishOldest()
	}
}

// Len returns the number of sightings.
func (p *Path) Len() int { return len(p.frames) + p.repeats }

// Sightings returns the revised sightings in order of time. They have also passed through [Settle]. Call it
// after the last frame, because each sighting is revised only once.
func (p *Path) Sightings() []Sighting {
	// A frame that is revised by much gave its neighbours a wrong velocity, so they are revised once more.
	again := make([]bool, len(p.frames)+2)
	for _, frame := range p.pending {
		if p.revise(frame) {
			i := p.index(frame)
			again[i], again[i+1], again[i+2] = true, true, true
		}
	}
	for _, frame := range p.pending {
		if again[p.index(frame)+1] {
			p.revise(frame)
		}
	}
	p.steady(p.pending)
	for len(p.pending) > 0 {
		p.finishOldest()
	}
	sightings := make([]Sighting, len(p.frames))
	for i, frame := range p.frames {
		sightings[i] = frame.Sighting
	}
	Settle(sightings)
	for i, frame := range p.frames {
		for _, time := range frame.repeats {
			sightings = append(sightings, sightings[i])
			sightings[len(sightings)-1].Time = time
		}
	}
	slices.SortStableFunc(sightings, func(a, b Sighting) int { return cmp.Compare(a.Time, b.Time) })
	return sightings
}

// countUntil returns the number of frames that are not later than a time.
func (p *Path) countUntil(time float64) int {
	return sort.Search(len(p.frames), func(i int) bool { return p.frames[i].Time > time })
}

// index returns a frame's place in the path.
func (p *Path) index(frame *pathFrame) int {
	for i := p.countUntil(frame.Time) - 1; i >= 0; i-- {
		if p.frames[i] == frame {
			return i
		}
	}
	return slices.Index(p.frames, frame) // a time that is not a number has upset the order
}

// revise fits a frame's edges again, and reports whether that has turned the target by much.
func (p *Path) revise(frame *pathFrame) (turned bool) {
	readout, found := frame.shutter.estimate().Readout, frame.found
	if readout == (Readout{}) && found.sweep.still() {
		return false
	}
	before := found.Rotation
	p.linkNeighbours(frame)
	found.solveVelocity(readout)
	turned = before.Angle(found.Rotation) > 0.005
	// The shear may have hidden the second pose of a flat target, or made one up.
	if frame.other == nil && turned {
		frame.other = found.flipped()
	}
	if other := frame.other; other != nil {
		other.solveVelocity(readout)
		if !distinct(other.Pose, found.Pose) {
			frame.other = nil
		}
	}
	frame.knot = knotOf(found, frame.other)
	return turned
}

// steady lets the neighbours settle the rotation of each frame that is unsure of it. A few Gauss-Seidel
// sweeps carry what sure frames know into a run of unsure ones.
func (p *Path) steady(frames []*pathFrame) {
	uncertainties := make([]float64, len(frames))
	for i, frame := range frames {
		if frame.found.flat {
			uncertainties[i] = turnUncertainty(frame.found.edges, frame.found.estimate)
		}
	}
	for range 4 {
		for i, frame := range frames {
			if uncertainties[i] < unsureTurn {
				continue
			}
			p.linkNeighbours(frame)
			frame.found.steadyTurn(uncertainties[i])
			if frame.other != nil {
				frame.other.steadyTurn(uncertainties[i])
			}
			frame.knot = knotOf(frame.found, frame.other)
		}
	}
}

// finishOldest sets the oldest pending frame's sighting from its fits, and lets go of their edges. The
// neighbours' poses carry the sighting to the time of the middle row.
func (p *Path) finishOldest() {
	frame := p.pending[0]
	p.linkNeighbours(frame)
	frame.setPoses(frame.found, frame.other)
	frame.found, frame.other = nil, nil
	p.pending, p.edges = p.pending[1:], p.edges-frame.edges
}

// linkNeighbours gives a frame's fits the latest knots of up to two frames on each side, the nearest first.
func (p *Path) linkNeighbours(frame *pathFrame) {
	i, knots := p.index(frame), make([]knot, 0, 4)
	for _, j := range []int{i - 1, i + 1, i - 2, i + 2} {
		if j >= 0 && j < len(p.frames) {
			knots = append(knots, p.frames[j].knot)
		}
	}
	frame.found.neighbours = knots
	if frame.other != nil {
		frame.other.neighbours = knots
	}
}
