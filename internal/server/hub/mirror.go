package hub

import (
	"cmp"
	"fmt"
	"slices"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/wire"
)

// version is the state of an object from one step on.
type version struct {
	step uint64
	// object is nil if the object does not exist at this step.
	object   *kisekiv1.Object
	audience *seam.Recipients
	// update is the change from the previous version's object to this one, or nil.
	update *kisekiv1.Object
}

// item is the hub's copy of an object, with its history during the latest push.
type item struct {
	track *wire.Track
	// versions starts with the object as it was before the push, so it is never empty.
	versions []version
	// public means that every client knows the object after this push, and wasPublic that every client knew
	// it before. Clients with a radius do not count here: they are always handled one by one.
	public, wasPublic bool
	// common means that every client without a radius gets the same data for the object in this push.
	common bool
	// plain caches the track in the plain encoding, for clients that know the object already. It may be
	// nil, so plainCached says whether it has been computed.
	plain       *kisekiv1.Track
	plainCached bool
}

func (it *item) last() *version { return &it.versions[len(it.versions)-1] }

// at returns the version that starts at the given step, and adds it if there is none yet.
func (it *item) at(step uint64) *version {
	if last := *it.last(); len(it.versions) == 1 || last.step != step {
		it.versions = append(it.versions, version{step: step, object: last.object, audience: last.audience})
	}
	return it.last()
}

func byID(a, b *item) int { return cmp.Compare(a.track.ID, b.track.ID) }

// mirror is a copy of the scene that is kept up to date from its frames. New clients get their full state
// from the mirror, so that the scene does not have to produce one.
type mirror struct {
	// welcome is nil while the mirror is waiting for a full state.
	welcome *kisekiv1.Welcome
	status  *kisekiv1.Status
	step    int64
	decoder wire.Decoder
	index   map[uint32]*item
	// items holds the objects of the latest push, sorted by id.
	items []*item
}

// apply updates the mirror to the end of a frame. After an error, the mirror needs a full state.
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
	m.beginPush(tracks, push.GetStep()-uint64(push.GetSteps()))

	// Both lists are sorted by step. Merge them, so that each item's versions are added in order.
	changes, audiences := push.GetChanges(), frame.GetAudiences()
	for len(changes)+len(audiences) > 0 {
		if len(changes) == 0 || len(audiences) > 0 && audiences[0].GetStep() < changes[0].GetStep() {
			err, audiences = m.setAudience(audiences[0]), audiences[1:]
		} else {
			err, changes = m.change(changes[0]), changes[1:]
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// beginPush prepares the items for a push that starts after the step from. It drops the items that the
// previous push removed, adds one for each new track, and keeps only each item's last version.
func (m *mirror) beginPush(tracks []*wire.Track, from uint64) {
	m.items = slices.DeleteFunc(m.items, func(it *item) bool {
		if it.last().object == nil {
			delete(m.index, it.track.ID)
		}
		return it.last().object == nil
	})
	old := len(m.items)
	for _, track := range tracks {
		if track.New {
			m.index[track.ID] = &item{track: track, versions: []version{{}}}
			m.items = append(m.items, m.index[track.ID])
		}
	}
	if len(m.items) > old {
		slices.SortFunc(m.items, byID)
	}
	for _, it := range m.items {
		last := it.last()
		it.versions = append(it.versions[:0], version{step: from + 1, object: last.object, audience: last.audience})
		it.wasPublic, it.plain, it.plainCached = it.public, nil, false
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

func (m *mirror) setAudience(a *seam.Audience) error {
	it := m.index[a.GetId()]
	if it == nil {
		return fmt.Errorf("%w: it has an audience for the unknown object %d", wire.ErrCorrupt, a.GetId())
	}
	it.at(a.GetStep()).audience = a.GetTo()
	return nil
}
