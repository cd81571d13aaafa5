package wire

import (
	"errors"
	"fmt"
	"math"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
)

// ErrCorrupt is wrapped by every decoding error. A client recovers from it by getting a new full state.
var ErrCorrupt = errors.New("corrupt push")

// Track is one object's motion in the latest push.
type Track struct {
	ID uint32
	// New says that the object was not known before this push.
	New bool
	// Start is each channel's value at the start of the push.
	Start [Channels]Value
	// Segments cover the whole push. They are empty for a channel that is at rest.
	Segments [Channels][]Segment

	// before and now are the predictors at the start and at the end of the push.
	before, now [Channels]predictor
	// body is the object's packed entry without its id and state. It is empty if the push had no entry.
	body bitReader
}

// End returns a channel's value at the end of the push.
func (t *Track) End(c Channel) Value {
	if n := len(t.Segments[c]); n > 0 {
		return t.Segments[c][n-1].End
	}
	return t.Start[c]
}

// Active reports whether the object is new or has any segment in this push.
func (t *Track) Active() bool {
	return t.New || len(t.Segments[Position])+len(t.Segments[Rotation])+len(t.Segments[Scale]) > 0
}

// Decoder reads the packed motion of a stream of pushes, from a full state on.
type Decoder struct {
	grids [Channels]grid
	// tracks are in order of id. spare is the previous list, whose memory is reused for the next.
	tracks, spare []*Track
	// removed holds the ids that the previous push removed. It is nil until a full state has been
	// decoded.
	removed map[uint32]bool
}

// CheckPush returns an error unless the push is a valid full state, or starts at the step previous.
func CheckPush(push *kisekiv1.WatchResponse, previous int64) error {
	if push.GetStep() >= 1<<52 || push.GetSteps() > MaxInterval {
		return fmt.Errorf("%w: its steps are out of range", ErrCorrupt)
	}
	w := push.GetWelcome()
	if w == nil {
		if from := int64(push.GetStep()) - int64(push.GetSteps()); from != previous || push.GetSteps() == 0 {
			return fmt.Errorf("%w: it starts at step %d, not %d", ErrCorrupt, from, previous)
		}
		return nil
	}
	positive := func(x float64) bool { return x > 0 && finite(x) }
	if push.GetSteps() != 0 || w.GetStepRate() == 0 || w.GetInterval() == 0 || w.GetInterval() > MaxInterval ||
		!positive(w.GetTolerance()) || !positive(w.GetAngle()) {
		return fmt.Errorf("%w: its welcome is out of range", ErrCorrupt)
	}
	return nil
}

// Decode returns a track for every known object, in order of id. The push must have passed [CheckPush].
// The tracks belong to the decoder, and the next call changes them.
func (d *Decoder) Decode(push *kisekiv1.WatchResponse) ([]*Track, error) {
	if welcome := push.GetWelcome(); welcome != nil {
		*d = Decoder{grids: grids(welcome), removed: map[uint32]bool{}}
	}
	if d.removed == nil {
		return nil, fmt.Errorf("%w: it comes before the full state", ErrCorrupt)
	}
	steps := int64(push.GetSteps())
	from := int64(push.GetStep()) - steps
	r := &bitReader{data: push.GetPacked(), end: 8 * len(push.GetPacked())}
	old, tracks := d.tracks, d.spare[:0]
	// Merge the entries with the known tracks: both are in order of id. A track with no entry follows its
	// prediction.
	for id := uint64(0); ; {
		finished := r.bad || r.done()
		if !finished {
			id += r.number(0) + 1
			r.bad = r.bad || id > math.MaxUint32
		}
		var listed *Track
		for ; len(old) > 0 && (finished || uint64(old[0].ID) <= id); old = old[1:] {
			switch t := old[0]; {
			case d.removed[t.ID]:
			case !finished && uint64(t.ID) == id:
				listed, t.New = t, false
			default:
				t.New = false
				inRange := d.advance(t, nil, from, steps)
				r.bad = r.bad || !inRange
				tracks = append(tracks, t)
			}
		}
		if finished {
			break
		}
		if listed == nil {
			listed = &Track{ID: uint32(id), New: true}
			for c := range listed.now {
				listed.now[c] = readState(r, Channel(c))
			}
		}
		inRange := d.advance(listed, r, from, steps)
		r.bad = r.bad || !inRange
		tracks = append(tracks, listed)
	}
	if r.bad {
		*d = Decoder{}
		return nil, fmt.Errorf("%w: its packed motion cannot be read", ErrCorrupt)
	}
	d.tracks, d.spare, d.removed = tracks, d.tracks, Removed(push.GetChanges())
	return tracks, nil
}

// Removed returns the ids of the objects that are gone at the end of a push. The map is never nil.
func Removed(changes []*kisekiv1.Change) map[uint32]bool {
	removed := map[uint32]bool{}
	for _, change := range changes {
		if change.GetRemove() {
			removed[change.GetId()] = true
		} else if change.GetSpawn() != nil {
			delete(removed, change.GetId())
		}
	}
	return removed
}

// advance computes a track's segments for one push from its entry in r, or by prediction if r is nil. It
// reports whether every number stayed in range.
func (d *Decoder) advance(t *Track, r *bitReader, from, steps int64) bool {
	t.before, t.body = t.now, bitReader{}
	if r != nil {
		t.body = *r
	}
	for c := range t.now {
		p, g := &t.now[c], &d.grids[c]
		t.Start[c], t.Segments[c] = p.value, t.Segments[c][:0]
		coded := steps > 0 && r != nil && r.flag()
		for at := from; at < from+steps && (coded || p.moving()); {
			o := op{kind: smooth, steps: steps}
			if coded {
				o = p.readOp(r, Channel(c), from+steps-at)
				if r.bad {
					return false
				}
			}
			segment, ok := p.apply(g, &o, at)
			if !ok {
				return false
			}
			t.Segments[c], at = append(t.Segments[c], segment), segment.To
		}
	}
	if r != nil {
		t.body.end = r.at
	}
	return true
}
