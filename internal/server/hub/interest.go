package hub

import (
	"cmp"
	"slices"
)

const (
	// maxAvatars is the most avatars that one client is sent. It gets the nearest ones.
	maxAvatars = 32
	// maxSearches is how many clients have their nearest avatars searched for again in one push. Together
	// with maxAvatars, it makes the cost of a crowd linear in its size instead of quadratic.
	maxSearches = 64
	// An object enters a client's view at some distance, and leaves it only at hysteresis times that
	// distance. This keeps an object at the boundary from flickering.
	hysteresis = 1.1
)

// updateNearby finds the items that are near a session. It searches for the nearest avatars only if search
// is set or the session has none yet.
func (r *round) updateNearby(s *Session, search bool) {
	if r.crowd == nil {
		s.avatars = nil
	} else if search || s.avatars == nil {
		s.avatars = r.nearestAvatars(s)
	}
	if s.radius == 0 {
		s.nearby = s.avatars
		return
	}
	if r.grid == nil {
		r.grid = newGrid(r.items)
	}
	var nearby []*item
	for b := range r.grid.around(s.center, s.radius) {
		off, reach := b.center.Sub(s.center), s.radius+b.radius
		distanceSquared := off.Dot(off) / (reach * reach)
		if distanceSquared > hysteresis*hysteresis || distanceSquared > 1 && !contains(s.known, b.item) {
			continue
		}
		if !r.inCrowd(b.item.last().object) || contains(s.avatars, b.item) {
			nearby = append(nearby, b.item)
		}
	}
	slices.SortFunc(nearby, byID)
	s.nearby = nearby
}

// nearestAvatars returns the avatars of the crowd that are nearest to a session, sorted by id. It keeps the
// best so far in a short sorted list, which avoids sorting the whole crowd.
func (r *round) nearestAvatars(s *Session) []*item {
	type candidate struct {
		distanceSquared float64
		item            *item
	}
	best := make([]candidate, 0, maxAvatars+1)
	for i := range r.crowd {
		off := r.crowd[i].center.Sub(s.center)
		c := candidate{off.Dot(off), r.crowd[i].item}
		if len(best) == maxAvatars && c.distanceSquared >= best[maxAvatars-1].distanceSquared || !c.item.last().audience.Includes(s.client) {
			continue
		}
		at, _ := slices.BinarySearchFunc(best, c, func(a, b candidate) int { return cmp.Compare(a.distanceSquared, b.distanceSquared) })
		best = slices.Insert(best, at, c)[:min(len(best)+1, maxAvatars)]
	}
	avatars := make([]*item, len(best))
	for i, c := range best {
		avatars[i] = c.item
	}
	slices.SortFunc(avatars, byID)
	return avatars
}
