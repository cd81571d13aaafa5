package hub

import (
	"cmp"
	"slices"
)

const (
	// maxAvatars is the most avatars that one client is sent: the nearest.
	maxAvatars = 32
	// maxSearches is how many clients have their nearest avatars found again in one push. With both
	// fixed, the cost of a crowd grows with its size, not with the square of it.
	maxSearches = 64
	// stickiness is how much further than its entry an object has to go to leave a client's view, so
	// that one at the edge does not flicker.
	stickiness = 1.1
)

// look renews the items that are near a session. Its avatars are renewed only if search is set.
func (r *round) look(s *Session, search bool) {
	if r.crowd == nil {
		s.avatars = nil
	} else if search || s.avatars == nil {
		s.avatars = r.nearestAvatars(s)
	}
	if s.radius == 0 {
		s.nearby = s.avatars
		return
	}
	if r.bounds == nil {
		r.bounds = newBounds(r.items)
	}
	var nearby []*item
	for b := range r.bounds.around(s.center, s.radius) {
		off, reach := b.center.Sub(s.center), s.radius+b.radius
		square := off.Dot(off) / (reach * reach)
		if square > stickiness*stickiness || square > 1 && !contains(s.known, b.item) {
			continue
		}
		if !r.inCrowd(b.item.last().object) || contains(s.avatars, b.item) {
			nearby = append(nearby, b.item)
		}
	}
	slices.SortFunc(nearby, byID)
	s.nearby = nearby
}

// nearestAvatars returns the avatars of the crowd that are nearest to a session, by id.
func (r *round) nearestAvatars(s *Session) []*item {
	type candidate struct {
		square float64
		item   *item
	}
	best := make([]candidate, 0, maxAvatars+1)
	for i := range r.crowd {
		off := r.crowd[i].center.Sub(s.center)
		c := candidate{off.Dot(off), r.crowd[i].item}
		if len(best) == maxAvatars && c.square >= best[maxAvatars-1].square || !c.item.last().audience.Includes(s.client) {
			continue
		}
		at, _ := slices.BinarySearchFunc(best, c, func(a, b candidate) int { return cmp.Compare(a.square, b.square) })
		best = slices.Insert(best, at, c)[:min(len(best)+1, maxAvatars)]
	}
	avatars := make([]*item, len(best))
	for i, c := range best {
		avatars[i] = c.item
	}
	slices.SortFunc(avatars, byID)
	return avatars
}
