package hub

import (
	"cmp"
	"fmt"
	"slices"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/wire"
)

// moment is an object from one step on.
type moment struct {
	step uint64
	// object is nil where it does not exist.
	object   *kisekiv1.Object
	audience *seam.Recipients
	// update is what led from the previous moment's object to this one, if anything did.
	update *kisekiv1.Object
}

// item is the hub's copy of an object, through the latest push.
type item struct {
	track *wire.Track
	// moments starts with the object as it was before the push. It is never empty.
	moments []moment
	// public says that every client knows the object after the push, and wasPublic that every client
	// knew it before. Those that ask only for what is near are left out of that.
	public, wasPublic bool
	// common says that all those clients get the same about it in this push.
	common bool
	// plain is its track in the plain encoding, for a client that knows it, once planned is set.
	plain   *kisekiv1.Track
	planned bool
}

func (it *item) last() *moment { return &it.moments[len(it.moments)-1] }

// at returns the moment of the given step, which it adds if need be.
func (it *item) at(step uint64) *moment {
	if last := *it.last(); len(it.moments) == 1 || last.step != step {
		it.moments = append(it.moments, moment{step: step, object: last.object, audience: last.audience})
	}
	return it.last()
}

func byID(a, b *item) int { return cmp.Compare(a.track.ID, b.track.ID) }

// mirror is a copy of the scene, kept up from its frames. Joiners are served from it, so that they
// cost the scene nothing.
type mirror struct {
	// welcome is nil while the mirror is not in step with the scene.
	welcome *kisekiv1.Welcome
	status  *kisekiv1.Status
	step    int64
	decoder wire.Decoder
	index   map[uint32]*item
	// items has those of the latest push, by id.
	items []*item
}

// apply brings the mirror up to the end of a frame. After an error it needs a full state.
func (m *mirror) apply(frame *seam.Frame) error {
	push := frame.GetPush()
	if err := wire.CheckPush(push, m.step); err != nil {
		return err
	}
	if push.GetWelcome() != nil {
		*m = mirror{welcome: push.GetWelcome(), index: map[uint32]*item{}}
	}
	tracks, err := m.decoder.Decode(push)
	if err != nil {
		return err
	}
	m.step, m.status = int64(push.GetStep()), cmp.Or(push.GetStatus(), m.status)
	m.list(tracks, push.GetStep()-uint64(push.GetSteps()))

	// Both lists are in order of step, and are merged so.
	changes, audiences := push.GetChanges(), frame.GetAudiences()
	for len(changes)+len(audiences) > 0 {
		if len(changes) == 0 || len(audiences) > 0 && audiences[0].GetStep() < changes[0].GetStep() {
			err, audiences = m.restrict(audiences[0]), audiences[1:]
		} else {
			err, changes = m.change(changes[0]), changes[1:]
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// list makes items follow the tracks of a push that starts at the step from.
func (m *mirror) list(tracks []*wire.Track, from uint64) {
	m.items = slices.DeleteFunc(m.items, func(it *item) bool {
		if it.last().object == nil {
			delete(m.index, it.track.ID)
		}
		return it.last().object == nil
	})
	old := len(m.items)
	for _, track := range tracks {
		if track.New {
			m.index[track.ID] = &item{track: track, moments: []moment{{}}}
			m.items = append(m.items, m.index[track.ID])
		}
	}
	if len(m.items) > old {
		slices.SortFunc(m.items, byID)
	}
	for _, it := range m.items {
		last := it.last()
		it.moments = append(it.moments[:0], moment{step: from + 1, object: last.object, audience: last.audience})
		it.wasPublic, it.plain, it.planned = it.public, nil, false
	}
}

func (m *mirror) change(c *kisekiv1.Change) error {
	it := m.index[c.GetId()]
	if it == nil || (c.GetSpawn() == nil) == (it.last().object == nil) {
		return fmt.Errorf("%w: it has a stray change to object %d", wire.ErrCorrupt, c.GetId())
	}
	now := it.at(c.GetStep())
	now.update = c.GetUpdate()
	if now.update != nil {
		now.object = wire.Updated(now.object, now.update)
	} else {
		now.object = c.GetSpawn()
	}
	return nil
}

func (m *mirror) restrict(a *seam.Audience) error {
	it := m.index[a.GetId()]
	if it == nil {
		return fmt.Errorf("%w: it has an audience for the unknown object %d", wire.ErrCorrupt, a.GetId())
	}
	it.at(a.GetStep()).audience = a.GetTo()
	return nil
}
