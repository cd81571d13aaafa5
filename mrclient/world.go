package mrclient

import (
	"fmt"
	"slices"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/wire"
	"github.com/kiseki-mr/kiseki/motion"
)

// fadeTime is how many seconds the correction after an extrapolation takes to fade out.
const fadeTime = 0.25

// entity is an object from the push that spawns it until its removal is shown.
type entity struct {
	id         uint32
	object     *kisekiv1.Object // nil while it is not shown
	properties wire.Properties
	curves     [wire.Channels]curve
}

// change is a received change that waits until its step is shown.
type change struct {
	*kisekiv1.Change
	entity *entity
}

// world is the state of a scene from one full state until the next. Times are in steps.
type world struct {
	welcome *kisekiv1.Welcome
	// start is the step of the full state, and latest is the step of the last push.
	start, latest int64
	decoder       wire.Decoder
	// known holds the entities that exist at latest. shown holds those that exist at step, the time
	// shown.
	known   map[uint32]*entity
	shown   []*entity
	step    float64
	changes []change
	events  []*kisekiv1.Event
	// drawn is the step of the last frame. correctedAt is the step at which the corrections began to
	// fade.
	drawn, correctedAt float64
}

func newWorld(push *kisekiv1.WatchResponse) *world {
	start := int64(push.GetStep())
	w := &world{welcome: push.GetWelcome(), start: start, latest: start, known: map[uint32]*entity{}}
	w.step = float64(start)
	w.correctedAt = w.step - fadeTime*w.rate()
	return w
}

func (w *world) rate() float64 { return float64(w.welcome.GetStepRate()) }

// receive processes a push. The first one must be the world's own full state.
func (w *world) receive(push *kisekiv1.WatchResponse) error {
	tracks, err := w.decoder.Decode(push)
	if err == nil && len(push.GetTracks()) > 0 {
		tracks, err = wire.DecodePlain(push, w.rate())
	}
	if err != nil {
		return err
	}
	// If the last frame was extrapolated, remember its values. The next frame must continue from them.
	var extrapolated [][wire.Channels]wire.Value
	if w.drawn > float64(w.latest) {
		for _, e := range w.shown {
			extrapolated = append(extrapolated, w.values(e))
		}
	}
	if err := w.queue(push, tracks); err != nil {
		return err
	}
	w.latest = int64(push.GetStep())
	if extrapolated != nil {
		w.setCorrections(extrapolated)
	}
	return nil
}

// queue stores a push's changes, segments and events until their steps are shown.
func (w *world) queue(push *kisekiv1.WatchResponse, tracks []*wire.Track) error {
	spawned := map[uint32]bool{}
	for _, c := range push.GetChanges() {
		e := w.known[c.GetId()]
		if e == nil && c.GetSpawn() != nil {
			e = &entity{id: c.GetId()}
			w.known[e.id], spawned[e.id] = e, true
		}
		if e == nil || c.GetStep() > push.GetStep() {
			return fmt.Errorf("%w: it has a stray change to object %d", wire.ErrCorrupt, c.GetId())
		}
		w.changes = append(w.changes, change{c, e})
	}
	for _, t := range tracks {
		e := w.known[t.ID]
		if e == nil {
			return fmt.Errorf("%w: it moves the unknown object %d", wire.ErrCorrupt, t.ID)
		}
		for c := range e.curves {
			if spawned[t.ID] {
				e.curves[c].value = t.Start[c]
			}
			e.curves[c].segments = append(e.curves[c].segments, t.Segments[c]...)
		}
	}
	for id := range wire.Removed(push.GetChanges()) {
		delete(w.known, id)
	}
	w.events = append(w.events, push.GetEvents()...)
	return nil
}

// setCorrections gives each curve the difference between its extrapolated and its real value, now that
// the push has come. A curve that has jumped since gets none.
func (w *world) setCorrections(extrapolated [][wire.Channels]wire.Value) {
	w.correctedAt = w.step
	for i, e := range w.shown {
		for c := range e.curves {
			curve, channel := &e.curves[c], wire.Channel(c)
			jumped := slices.ContainsFunc(curve.segments, func(s wire.Segment) bool {
				return s.Jump && float64(s.To) <= w.step+epsilon
			})
			curve.drop(w.step)
			if !jumped {
				curve.correction = channel.Between(curve.at(channel, w.step, w.latest, maxExtrapolation*w.rate()), extrapolated[i][c])
			}
		}
	}
}

// advance moves on to the given step, and returns the events that fell due.
func (w *world) advance(step float64) []*kisekiv1.Event {
	w.step = max(w.step, step)
	due := func(at uint64) bool { return float64(at) <= w.step+epsilon }
	var gone map[*entity]bool
	for ; len(w.changes) > 0 && due(w.changes[0].GetStep()); w.changes = w.changes[1:] {
		switch c, e := w.changes[0], w.changes[0].entity; {
		case c.GetSpawn() != nil:
			if e.object == nil && !gone[e] {
				w.shown = append(w.shown, e)
			}
			e.object = c.GetSpawn()
		case e.object == nil:
			continue
		case c.GetRemove():
			if gone == nil {
				gone = map[*entity]bool{}
			}
			gone[e], e.object = true, nil
		case c.GetUpdate() != nil:
			e.object = wire.Updated(e.object, c.GetUpdate())
		}
		w.changes[0].entity.properties = wire.ReadProperties(w.changes[0].entity.object)
	}
	if gone != nil {
		w.shown = slices.DeleteFunc(w.shown, func(e *entity) bool { return e.object == nil })
	}
	for _, e := range w.shown {
		for c := range e.curves {
			e.curves[c].drop(w.step)
		}
	}
	n := 0
	for n < len(w.events) && due(w.events[n].GetStep()) {
		n++
	}
	events := w.events[:n]
	w.events = w.events[n:]
	return events
}

// fade returns the share of a correction that is left. It eases from 1 to 0 by smoothstep.
func (w *world) fade() float64 {
	u := min((w.step-w.correctedAt)/(fadeTime*w.rate()), 1)
	return 1 - u*u*(3-2*u)
}

func (w *world) values(e *entity) (values [wire.Channels]wire.Value) {
	fade := w.fade()
	for c := range e.curves {
		curve, channel := &e.curves[c], wire.Channel(c)
		values[c] = channel.Move(curve.at(channel, w.step, w.latest, maxExtrapolation*w.rate()), curve.correction.Scale(fade))
	}
	return values
}

// frame returns the world at the time shown, without this client's own avatar.
func (w *world) frame() Frame {
	w.drawn = w.step
	f := Frame{
		Time:    w.step / w.rate(),
		Objects: make([]Object, 0, len(w.shown)),
		Late:    w.step > float64(w.latest)+epsilon || w.fade() > 0,
	}
	for _, e := range w.shown {
		p, values := &e.properties, w.values(e)
		object := Object{
			ID: ObjectID(e.id), Name: p.Name, Look: p.Look, Parent: ObjectID(p.Parent),
			Client: ClientID(p.Client), Holder: ClientID(p.Holder),
			Pose:  motion.Pose{Position: values[wire.Position].Vec(), Rotation: values[wire.Rotation].Quat()},
			Scale: values[wire.Scale].Vec(),
		}
		switch p.Client {
		case "":
			f.Objects = append(f.Objects, object)
		case w.welcome.GetClient():
		default:
			f.Clients = append(f.Clients, object)
		}
	}
	return f
}
