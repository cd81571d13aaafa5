package hub

import (
	"cmp"
	"slices"

	"google.golang.org/protobuf/proto"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/wire"
)

// entry is an item whose motion goes into a message. known says that the client knew it before this push.
type entry struct {
	*item
	known bool
}

// push returns a session's encoded message for this round, and updates what the session knows.
func (r *round) push(s *Session) ([]byte, error) {
	own, changes := r.ownContent(s)
	if s.radius == 0 && len(own) == 0 && r.addressed[s.client] == nil {
		return r.share(false, s.packed, func() *kisekiv1.WatchResponse { return r.compose(s, nil, nil) })
	}
	return proto.Marshal(r.compose(s, own, changes))
}

// ownContent returns the items and the changes that are particular to a session. It walks through each
// candidate's versions: the client gets a spawn when it starts to see the object, and a removal when it
// stops. It also updates s.known.
func (r *round) ownContent(s *Session) (own []entry, changes []*kisekiv1.Change) {
	var known []*item
	for _, it := range r.candidates(s) {
		knew := s.radius == 0 && it.wasPublic || contains(s.known, it)
		knows, involved := knew, knew
		for i := range it.versions {
			now := &it.versions[i]
			change := func() *kisekiv1.Change {
				changes = append(changes, &kisekiv1.Change{Step: now.step, Id: it.track.ID})
				return changes[len(changes)-1]
			}
			sees := r.sees(s, it, now)
			switch {
			case sees && !knows:
				change().Kind = &kisekiv1.Change_Spawn{Spawn: now.object}
			case knows && !sees:
				change().Kind = &kisekiv1.Change_Remove{Remove: true}
			case sees && now.update != nil:
				change().Kind = &kisekiv1.Change_Update{Update: now.update}
			}
			knows, involved = sees, involved || sees
		}
		if involved {
			own = append(own, entry{it, knew})
		}
		if knows && (s.radius > 0 || !it.public) {
			known = append(known, it)
		}
	}
	s.known = known
	return own, changes
}

// compose builds a push from the session's own content and the common content.
func (r *round) compose(s *Session, own []entry, changes []*kisekiv1.Change) *kisekiv1.WatchResponse {
	source := r.frame.GetPush()
	push := &kisekiv1.WatchResponse{Step: source.GetStep(), Steps: source.GetSteps(), Status: source.GetStatus(), Events: r.events(s.client)}
	var common []*item
	if s.radius == 0 {
		common, changes = r.active, append(changes, r.changes...)
	}
	slices.SortStableFunc(changes, func(a, b *kisekiv1.Change) int { return cmp.Compare(a.GetStep(), b.GetStep()) })
	push.Changes = changes

	// Tracks must be in order of id, so merge the two sorted lists.
	var packer wire.Packer
	for len(own)+len(common) > 0 {
		var e entry
		if len(own) == 0 || len(common) > 0 && byID(common[0], own[0].item) < 0 {
			e, common = entry{common[0], !common[0].track.New}, common[1:]
		} else {
			e, own = own[0], own[1:]
		}
		if s.packed {
			packer.Add(e.track, e.known)
		} else if track := r.plain(e); track != nil {
			push.Tracks = append(push.Tracks, track)
		}
	}
	push.Packed = packer.Take()
	return push
}

// plain returns an entry's track in the plain encoding, or nil if the client's copy is up to date.
func (r *round) plain(e entry) *kisekiv1.Track {
	from, rate := r.step-int64(r.frame.GetPush().GetSteps()), float64(r.welcome.GetStepRate())
	if !e.known {
		return e.track.Plain(from, rate, false)
	}
	if !e.plainCached {
		e.plain, e.plainCached = e.track.Plain(from, rate, true), true
	}
	return e.plain
}

// full returns the encoded full state at the end of this round, limited to what a session may see.
func (r *round) full(s *Session) ([]byte, error) {
	s.known = nil
	s.known = slices.DeleteFunc(r.candidates(s), func(it *item) bool {
		return !r.sees(s, it, it.last()) || s.radius == 0 && it.public
	})
	build := func() *kisekiv1.WatchResponse {
		push := &kisekiv1.WatchResponse{Step: uint64(r.step), Status: r.status}
		var packer wire.Packer
		for _, it := range r.items {
			if !(s.radius == 0 && it.public) && !contains(s.known, it) {
				continue
			}
			spawn := &kisekiv1.Change_Spawn{Spawn: it.last().object}
			push.Changes = append(push.Changes, &kisekiv1.Change{Step: push.GetStep(), Id: it.track.ID, Kind: spawn})
			if s.packed {
				packer.AddState(it.track)
			} else {
				push.Tracks = append(push.Tracks, it.track.PlainState(r.step))
			}
		}
		push.Packed = packer.Take()
		return push
	}
	var state []byte
	var err error
	if s.radius == 0 && len(s.known) == 0 {
		state, err = r.share(true, s.packed, build)
	} else {
		state, err = proto.Marshal(build())
	}
	if err != nil {
		return nil, err
	}
	// Concatenated protobuf messages decode as one, so the client's own fields are appended to the shared
	// bytes. The events are those that welcome a new client, or that the script raised while loading.
	rest := &kisekiv1.WatchResponse{Welcome: proto.CloneOf(r.welcome), Events: r.events(s.client)}
	rest.Welcome.Client = s.client
	return proto.MarshalOptions{}.MarshalAppend(slices.Clip(state), rest)
}

// share returns a message that many sessions get, and builds and encodes it only for the first.
func (r *round) share(full, packed bool, build func() *kisekiv1.WatchResponse) (data []byte, err error) {
	key := [2]bool{full, packed}
	data = r.shared[key]
	if data == nil {
		data, err = proto.Marshal(build())
		r.shared[key] = data
	}
	return data, err
}
