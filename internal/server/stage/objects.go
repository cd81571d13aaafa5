package stage

import (
	"cmp"
	"slices"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/wire"
	"github.com/kiseki-mr/kiseki/script"
)

// trackedObject is a script's object, with the state that clients were last told of.
type trackedObject struct {
	id uint32
	// object is nil once the script has removed it.
	object     *script.Object
	trail      *wire.Trail
	revision   uint64
	properties wire.Properties
	audience   []string
	// seen is the last step at which the object existed.
	seen int64
}

// objectTable follows a script's objects from step to step, and writes their changes into frames.
type objectTable struct {
	ids      idPool
	byObject map[*script.Object]*trackedObject
	byID     map[uint32]*trackedObject
	// listed holds the objects in the script's order at the previous step. That order rarely changes, so
	// most steps need no map look-ups.
	listed []*trackedObject
	// inPush holds the objects of the current push, including those that were removed during it. It is
	// sorted by id unless unsorted is set.
	inPush   []*trackedObject
	unsorted bool
	encoder  *wire.Encoder
}

// reset starts over with a newly loaded script. A new object takes the id of an old one with the same name
// and client, so that a viewer does not have to rebuild it.
func (t *objectTable) reset(state *script.State, welcome *kisekiv1.Welcome) {
	type name struct{ name, client string }
	old := map[name]uint32{}
	for _, tracked := range t.listed {
		old[name{tracked.properties.Name, tracked.properties.Client}] = tracked.id
	}
	*t = objectTable{ids: t.ids, byObject: map[*script.Object]*trackedObject{}, byID: map[uint32]*trackedObject{}, encoder: wire.NewEncoder(welcome)}
	for _, object := range state.Objects {
		id, kept := old[name{object.Name, object.Client}]
		delete(old, name{object.Name, object.Client})
		if !kept {
			id = t.ids.take(state.Step)
		}
		tracked := t.add(id, object, state.Step)
		t.copyProperties(tracked)
		t.listed = append(t.listed, tracked)
	}
	for _, id := range old {
		t.ids.free(id, state.Step)
	}
}

func (t *objectTable) add(id uint32, object *script.Object, step int64) *trackedObject {
	tracked := &trackedObject{id: id, object: object, trail: wire.NewTrail(object.Pose, object.Scale), seen: step}
	t.byObject[object], t.byID[id] = tracked, tracked
	t.inPush, t.unsorted = append(t.inPush, tracked), true
	return tracked
}

// copyProperties copies the current properties and audience from the script's object.
func (t *objectTable) copyProperties(tracked *trackedObject) {
	o := tracked.object
	tracked.revision, tracked.audience = o.Revision, slices.Clone(o.Audience)
	tracked.properties = wire.Properties{Look: o.Look, Name: o.Name, Client: o.Client, Holder: o.Holder}
	if parent := t.byObject[o.Parent]; parent != nil {
		tracked.properties.Parent = parent.id
	}
}

// record adds one step's poses to the objects' trails, and writes its other changes into the frame. elapsed
// is the number of steps in the frame, including this one.
func (t *objectTable) record(state *script.State, elapsed int, frame *seam.Frame) {
	if !slices.EqualFunc(t.listed, state.Objects, func(tracked *trackedObject, o *script.Object) bool { return tracked.object == o }) {
		t.relist(state, frame)
	}
	for _, tracked := range t.listed {
		o := tracked.object
		tracked.trail.Record(elapsed, o.Pose, o.Scale, o.Jumped)
		if o.Revision == tracked.revision {
			continue
		}
		properties, audience := tracked.properties, tracked.audience
		t.copyProperties(tracked)
		if tracked.properties != properties {
			addChange(frame, state.Step, tracked).Kind = &kisekiv1.Change_Update{Update: tracked.properties.Diff(&properties)}
		}
		if (audience == nil) != (tracked.audience == nil) || !slices.Equal(audience, tracked.audience) {
			addAudience(frame, state.Step, tracked)
		}
	}
}

// relist rebuilds listed, and writes the objects that were spawned or removed into the frame.
func (t *objectTable) relist(state *script.State, frame *seam.Frame) {
	previous := t.listed
	t.listed = make([]*trackedObject, len(state.Objects))
	for i, object := range state.Objects {
		tracked := t.byObject[object]
		if tracked == nil {
			tracked = t.add(t.ids.take(state.Step), object, state.Step)
			t.copyProperties(tracked)
			addSpawn(frame, state.Step, tracked)
		}
		t.listed[i], tracked.seen = tracked, state.Step
	}
	for _, tracked := range previous {
		if tracked.seen != state.Step {
			addChange(frame, state.Step, tracked).Kind = &kisekiv1.Change_Remove{Remove: true}
			delete(t.byObject, tracked.object)
			delete(t.byID, tracked.id)
			t.ids.free(tracked.id, state.Step)
			tracked.object = nil
		}
	}
}

// writeMotion fits keys to the interval's trails and writes them into the frame. It then forgets the
// removed objects.
func (t *objectTable) writeMotion(frame *seam.Frame) {
	objects := t.sorted()
	t.encoder.AddAll(len(objects), func(i int) (uint32, *wire.Trail) { return objects[i].id, objects[i].trail })
	frame.Push.Packed = t.encoder.Take()
	t.inPush = slices.DeleteFunc(t.inPush, func(tracked *trackedObject) bool { return tracked.object == nil })
}

// writeFullState writes every object and its current motion into the frame. It may only be called between
// two intervals.
func (t *objectTable) writeFullState(frame *seam.Frame) {
	for _, tracked := range t.sorted() {
		addSpawn(frame, int64(frame.GetPush().GetStep()), tracked)
		t.encoder.AddState(tracked.id, tracked.trail)
	}
	frame.Push.Packed = t.encoder.Take()
}

func (t *objectTable) sorted() []*trackedObject {
	if t.unsorted {
		slices.SortFunc(t.inPush, func(a, b *trackedObject) int { return cmp.Compare(a.id, b.id) })
		t.unsorted = false
	}
	return t.inPush
}

func addChange(frame *seam.Frame, step int64, tracked *trackedObject) *kisekiv1.Change {
	c := &kisekiv1.Change{Step: uint64(step), Id: tracked.id}
	frame.Push.Changes = append(frame.Push.Changes, c)
	return c
}

func addSpawn(frame *seam.Frame, step int64, tracked *trackedObject) {
	addChange(frame, step, tracked).Kind = &kisekiv1.Change_Spawn{Spawn: tracked.properties.Diff(&wire.Properties{})}
	if tracked.audience != nil {
		addAudience(frame, step, tracked)
	}
}

func addAudience(frame *seam.Frame, step int64, tracked *trackedObject) {
	frame.Audiences = append(frame.Audiences, &seam.Audience{Id: tracked.id, Step: uint64(step), To: recipients(tracked.audience)})
}

func recipients(clients []string) *seam.Recipients {
	if clients == nil {
		return nil
	}
	return &seam.Recipients{Clients: slices.Clone(clients)}
}
