package wire

import (
	"fmt"
	"slices"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/motion"
)

// Plain returns a track's keys in the plain encoding, for a push that starts at the step from. It returns
// nil if the receiver already knows the object and the object has not moved.
func (t *Track) Plain(from int64, stepRate float64, known bool) *kisekiv1.Track {
	var keys [Channels][]*kisekiv1.Key
	empty := true
	for c, segments := range t.Segments {
		if len(segments) == 1 && segments[0].rests() {
			segments = nil
		}
		if known && len(segments) == 0 {
			continue
		}
		empty = false
		key := plainKey(Channel(c), from, t.Start[c])
		keys[c] = append(keys[c], key)
		for _, s := range segments {
			key.VelocityOut = plainVelocity(s.Out, stepRate)
			key = plainKey(Channel(c), s.To, s.End)
			key.VelocityIn, key.Jump = plainVelocity(s.In, stepRate), s.Jump
			keys[c] = append(keys[c], key)
		}
	}
	if empty {
		return nil
	}
	return &kisekiv1.Track{Id: t.ID, Position: keys[Position], Rotation: keys[Rotation], Scale: keys[Scale]}
}

// PlainState returns the track's values at the end of its push, as a track of a full state at that step.
func (t *Track) PlainState(step int64) *kisekiv1.Track {
	end := Track{ID: t.ID, Start: [Channels]Value{t.End(Position), t.End(Rotation), t.End(Scale)}}
	return end.Plain(step, 0, false)
}

func plainKey(c Channel, step int64, value Value) *kisekiv1.Key {
	return &kisekiv1.Key{Step: uint64(step), Value: value[:c.width()]}
}

func plainVelocity(v motion.Vec3, stepRate float64) []float64 {
	if v == (motion.Vec3{}) {
		return nil
	}
	return []float64{v.X * stepRate, v.Y * stepRate, v.Z * stepRate}
}

// DecodePlain returns the tracks of a push in the plain encoding. It does not set New. Start is valid
// only for an object that the push spawns.
func DecodePlain(push *kisekiv1.WatchResponse, stepRate float64) ([]*Track, error) {
	tracks := make([]*Track, len(push.GetTracks()))
	for i, plain := range push.GetTracks() {
		t := &Track{ID: plain.GetId(), Start: neutral}
		for c, keys := range [Channels][]*kisekiv1.Key{plain.GetPosition(), plain.GetRotation(), plain.GetScale()} {
			if !t.readKeys(Channel(c), keys, push, stepRate) {
				return nil, fmt.Errorf("%w: object %d has a bad key", ErrCorrupt, t.ID)
			}
		}
		tracks[i] = t
	}
	return tracks, nil
}

func (t *Track) readKeys(c Channel, keys []*kisekiv1.Key, push *kisekiv1.WatchResponse, stepRate float64) bool {
	var s Segment
	for i, key := range keys {
		value, valueOK := numbers(key.GetValue(), c.width())
		in, inOK := numbers(key.GetVelocityIn(), 3)
		out, outOK := numbers(key.GetVelocityOut(), 3)
		if !valueOK || !inOK || !outOK || len(key.GetValue()) == 0 || key.GetStep() > push.GetStep() {
			return false
		}
		s.To, s.End, s.In, s.Jump = int64(key.GetStep()), value, in.Vec().Scale(1/stepRate), key.GetJump()
		switch {
		case i == 0:
			t.Start[c] = value
		case s.To <= s.From:
			return false
		default:
			t.Segments[c] = append(t.Segments[c], s)
		}
		s.From, s.Start, s.Out = s.To, value, out.Vec().Scale(1/stepRate)
	}
	return true
}

// numbers copies a list into a Value, and reports whether the list is empty or has count finite numbers.
func numbers(list []float64, count int) (v Value, ok bool) {
	copy(v[:], list)
	return v, (len(list) == 0 || len(list) == count) && !slices.ContainsFunc(list, func(x float64) bool { return !finite(x) })
}
