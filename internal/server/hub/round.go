package hub

import (
	"slices"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
)

// round is the work of sending one frame to all sessions. It sorts the frame's content into what all
// clients get and what only some get.
type round struct {
	*mirror
	frame *seam.Frame
	// active holds the common items that moved or appeared. changes holds the changes to common items.
	active  []*item
	changes []*kisekiv1.Change
	// partlyPublic holds the items that are public for only a part of the push.
	partlyPublic []*item
	// private maps each client to the items whose audience names it.
	private map[string][]*item
	// crowd holds all avatars if there are more than maxAvatars, and is nil otherwise.
	crowd []sphere
	// addressed and broadcast are indices into the frame's deliveries: the events for each client, and the
	// events for everyone.
	addressed map[string][]int
	broadcast []int

	// These are computed on first use. grid indexes all items by position. shared caches the encoded
	// message for clients that get only common content. Its key is {full state, packed encoding}.
	grid   *grid
	shared map[[2]bool][]byte
}

func newRound(m *mirror, frame *seam.Frame) *round {
	r := &round{mirror: m, frame: frame, private: map[string][]*item{}, addressed: map[string][]int{}, shared: map[[2]bool][]byte{}}
	for _, it := range m.items {
		if it.last().object.GetClient() != "" {
			r.crowd = append(r.crowd, boundingSphere(it))
		}
	}
	if len(r.crowd) <= maxAvatars {
		r.crowd = nil
	}
	for _, it := range m.items {
		r.classify(it)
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

// inCrowd reports whether an object is an avatar in a crowd, and so is sent only to the clients near it.
func (r *round) inCrowd(object *kisekiv1.Object) bool {
	return r.crowd != nil && object.GetClient() != ""
}

// classify sets an item's public and common flags, and adds it to the round's lists.
func (r *round) classify(it *item) {
	ever, always := it.wasPublic, it.wasPublic || it.track.New
	for i := range it.versions {
		now := &it.versions[i]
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
		r.partlyPublic = append(r.partlyPublic, it)
	}
}

// candidates returns the items that must be considered for this session alone, sorted by id. For a session
// without a radius, that leaves out the common items.
func (r *round) candidates(s *Session) []*item {
	items := slices.Concat(s.known, s.nearby, r.private[s.client])
	if s.radius == 0 {
		items = append(items, r.partlyPublic...)
		items = slices.DeleteFunc(items, func(it *item) bool { return it.common })
	}
	// s.nearby can still hold an item that an earlier push removed.
	items = slices.DeleteFunc(items, func(it *item) bool { return r.index[it.track.ID] != it })
	slices.SortFunc(items, byID)
	return slices.Compact(items)
}

// sees reports whether a session is shown the given version of an item.
func (r *round) sees(s *Session, it *item, now *version) bool {
	if now.object == nil || !now.audience.Includes(s.client) {
		return false
	}
	return s.radius == 0 && !r.inCrowd(now.object) || contains(s.nearby, it)
}

func contains(sorted []*item, it *item) bool {
	i, found := slices.BinarySearchFunc(sorted, it, byID)
	return found && sorted[i] == it
}

// events returns the events for one client, in the order in which the script raised them.
func (r *round) events(client string) (events []*kisekiv1.Event) {
	places := slices.Concat(r.broadcast, r.addressed[client])
	slices.Sort(places)
	for _, i := range places {
		events = append(events, r.frame.GetDeliveries()[i].GetEvent())
	}
	return events
}
