package hub

import (
	"slices"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
)

// round is one frame, sorted into what all clients get and what only some do.
type round struct {
	*mirror
	frame *seam.Frame
	// active has the common items that moved or appeared, and changes their changes.
	active  []*item
	changes []*kisekiv1.Change
	// turning has the items that are not common, but are public for some of the push.
	turning []*item
	// private has, for each client, the items whose audience names it.
	private map[string][]*item
	// crowd has the avatars, where there are too many for everyone to be sent all.
	crowd []sphere
	// addressed has the places in the frame of each client's own events, and broadcast those of everyone's.
	addressed map[string][]int
	broadcast []int

	// What is worked out when first needed: bounds for every item, and the message for a client with
	// nothing of its own, by whether it is a full state and whether it is packed.
	bounds *bounds
	shared map[[2]bool][]byte
}

func newRound(m *mirror, frame *seam.Frame) *round {
	r := &round{mirror: m, frame: frame, private: map[string][]*item{}, addressed: map[string][]int{}, shared: map[[2]bool][]byte{}}
	for _, it := range m.items {
		if it.last().object.GetClient() != "" {
			r.crowd = append(r.crowd, bound(it))
		}
	}
	if len(r.crowd) <= maxAvatars {
		r.crowd = nil
	}
	for _, it := range m.items {
		r.sort(it)
	}
	for _, change := range frame.GetPush().GetChanges() {
		if m.index[change.GetId()].common {
			r.changes = append(r.changes, change)
		}
	}
	for i, delivery := range frame.GetDeliveries() {
		if delivery.GetTo() == nil {
			r.broadcast = append(r.broadcast, i)
		}
		for _, client := range delivery.GetTo().GetClients() {
			r.addressed[client] = append(r.addressed[client], i)
		}
	}
	return r
}

// inCrowd reports whether an object is an avatar that only those near it are sent.
func (r *round) inCrowd(object *kisekiv1.Object) bool {
	return r.crowd != nil && object.GetClient() != ""
}

func (r *round) sort(it *item) {
	ever, always := it.wasPublic, it.wasPublic || it.track.New
	for i := range it.moments {
		now := &it.moments[i]
		it.public = now.object != nil && now.audience == nil && !r.inCrowd(now.object)
		if now.object == nil {
			continue
		}
		ever, always = ever || it.public, always && it.public
		for _, client := range now.audience.GetClients() {
			r.private[client] = append(r.private[client], it)
		}
	}
	it.common = always
	switch {
	case always && it.track.Active():
		r.active = append(r.active, it)
	case !always && ever:
		r.turning = append(r.turning, it)
	}
}

// candidates returns the items, apart from the common ones, that a session may have to hear of.
func (r *round) candidates(s *Session) []*item {
	items := slices.Concat(s.known, s.nearby, r.private[s.client])
	if s.radius == 0 {
		items = append(items, r.turning...)
		items = slices.DeleteFunc(items, func(it *item) bool { return it.common })
	}
	// An item that was removed in an earlier push may linger in nearby.
	items = slices.DeleteFunc(items, func(it *item) bool { return r.index[it.track.ID] != it })
	slices.SortFunc(items, byID)
	return slices.Compact(items)
}

// sees reports whether a session is shown an item at one of its moments.
func (r *round) sees(s *Session, it *item, now *moment) bool {
	if now.object == nil || !now.audience.Includes(s.client) {
		return false
	}
	return s.radius == 0 && !r.inCrowd(now.object) || contains(s.nearby, it)
}

func contains(sorted []*item, it *item) bool {
	i, found := slices.BinarySearchFunc(sorted, it, byID)
	return found && sorted[i] == it
}

func (r *round) events(client string) (events []*kisekiv1.Event) {
	places := slices.Concat(r.broadcast, r.addressed[client])
	slices.Sort(places)
	for _, i := range places {
		events = append(events, r.frame.GetDeliveries()[i].GetEvent())
	}
	return events
}
