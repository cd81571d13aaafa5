package stage

import (
	"cmp"
	"slices"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/wire"
	"github.com/kiseki-mr/kiseki/script"
)

// actor is a script's object as the clients know it.
type actor struct {
	id         uint32
	object     *script.Object
	trail      *wire.Trail
	revision   uint64
	properties wire.Properties
	audience   []string
	// seen is the last step at which the object existed.
	seen int64
}

// cast follows a script's objects from step to step, and writes what changed into frames.
type cast struct {
	ids      ids
	byObject map[*script.Object]*actor
	byID     map[uint32]*actor
	// listed is in the order of the previous state, which saves a look-up for each object and step.
	listed []*actor
	// sent has the actors of this push, the removed ones too. It is sorted by id unless unsorted.
	sent     []*actor
	unsorted bool
	encoder  *wire.Encoder
}

// reset starts over with a newly loaded script. Objects keep the ids of their namesakes, so that a
// viewer need not build them again.
func (c *cast) reset(state *script.State, welcome *kisekiv1.Welcome) {
	type name struct{ name, client string }
	old := map[name]uint32{}
	for _, a := range c.listed {
		old[name{a.properties.Name, a.properties.Client}] = a.id
	}
	*c = cast{ids: c.ids, byObject: map[*script.Object]*actor{}, byID: map[uint32]*actor{}, encoder: wire.NewEncoder(welcome)}
	for _, object := range state.Objects {
		id, kept := old[name{object.Name, object.Client}]
		delete(old, name{object.Name, object.Client})
		if !kept {
			id = c.ids.take(state.Step)
		}
		a := c.add(id, object, state.Step)
		c.revise(a)
		c.listed = append(c.listed, a)
	}
	for _, id := range old {
		c.ids.free(id, state.Step)
	}
}

func (c *cast) add(id uint32, object *script.Object, step int64) *actor {
	a := &actor{id: id, object: object, trail: wire.NewTrail(object.Pose, object.Scale), seen: step}
	c.byObject[object], c.byID[id] = a, a
	c.sent, c.unsorted = append(c.sent, a), true
	return a
}

// revise copies an object's properties and audience.
func (c *cast) revise(a *actor) {
	o := a.object
	a.revision, a.audience = o.Revision, slices.Clone(o.Audience)
	a.properties = wire.Properties{Look: o.Look, Name: o.Name, Client: o.Client, Holder: o.Holder}
	if parent := c.byObject[o.Parent]; parent != nil {
		a.properties.Parent = parent.id
	}
}

// record notes the state, which is the given number of steps into the frame.
func (c *cast) record(state *script.State, elapsed int, frame *seam.Frame) {
	if !slices.EqualFunc(c.listed, state.Objects, func(a *actor, o *script.Object) bool { return a.object == o }) {
		c.relist(state, frame)
	}
	for _, a := range c.listed {
		o := a.object
		a.trail.Record(elapsed, o.Pose, o.Scale, o.Jumped)
		if o.Revision == a.revision {
			continue
		}
		properties, audience := a.properties, a.audience
		c.revise(a)
		if a.properties != properties {
			change(frame, state.Step, a).Kind = &kisekiv1.Change_Update{Update: a.properties.Diff(&properties)}
		}
		if (audience == nil) != (a.audience == nil) || !slices.Equal(audience, a.audience) {
			restrict(frame, state.Step, a)
		}
	}
}

// relist finds the objects that were spawned and removed.
func (c *cast) relist(state *script.State, frame *seam.Frame) {
	previous := c.listed
	c.listed = make([]*actor, len(state.Objects))
	for i, object := range state.Objects {
		a := c.byObject[object]
		if a == nil {
			a = c.add(c.ids.take(state.Step), object, state.Step)
			c.revise(a)
			spawn(frame, state.Step, a)
		}
		c.listed[i], a.seen = a, state.Step
	}
	for _, a := range previous {
		if a.seen != state.Step {
			change(frame, state.Step, a).Kind = &kisekiv1.Change_Remove{Remove: true}
			delete(c.byObject, a.object)
			delete(c.byID, a.id)
			c.ids.free(a.id, state.Step)
			a.object = nil
		}
	}
}

// finish writes the frame's motion.
func (c *cast) finish(frame *seam.Frame) {
	actors := c.sorted()
	c.encoder.AddAll(len(actors), func(i int) (uint32, *wire.Trail) { return actors[i].id, actors[i].trail })
	frame.Push.Packed = c.encoder.Take()
	c.sent = slices.DeleteFunc(c.sent, func(a *actor) bool { return a.object == nil })
}

// fill writes the full state, between two frames.
func (c *cast) fill(frame *seam.Frame) {
	for _, a := range c.sorted() {
		spawn(frame, int64(frame.GetPush().GetStep()), a)
		c.encoder.AddState(a.id, a.trail)
	}
	frame.Push.Packed = c.encoder.Take()
}

func (c *cast) sorted() []*actor {
	if c.unsorted {
		slices.SortFunc(c.sent, func(a, b *actor) int { return cmp.Compare(a.id, b.id) })
		c.unsorted = false
	}
	return c.sent
}

func change(frame *seam.Frame, step int64, a *actor) *kisekiv1.Change {
	c := &kisekiv1.Change{Step: uint64(step), Id: a.id}
	frame.Push.Changes = append(frame.Push.Changes, c)
	return c
}

func spawn(frame *seam.Frame, step int64, a *actor) {
	change(frame, step, a).Kind = &kisekiv1.Change_Spawn{Spawn: a.properties.Diff(&wire.Properties{})}
	if a.audience != nil {
		restrict(frame, step, a)
	}
}

func restrict(frame *seam.Frame, step int64, a *actor) {
	frame.Audiences = append(frame.Audiences, &seam.Audience{Id: a.id, Step: uint64(step), To: recipients(a.audience)})
}

func recipients(clients []string) *seam.Recipients {
	if clients == nil {
		return nil
	}
	return &seam.Recipients{Clients: slices.Clone(clients)}
}
