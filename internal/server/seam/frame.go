package seam

import "slices"

// Count returns the number of objects after the frame, given the number before it.
func (f *Frame) Count(objects int) int {
	if f.GetPush().GetWelcome() != nil {
		objects = 0
	}
	for _, change := range f.GetPush().GetChanges() {
		if change.GetSpawn() != nil {
			objects++
		} else if change.GetRemove() {
			objects--
		}
	}
	return objects
}

// Includes reports whether a client is among the recipients. Nil recipients include everyone.
func (r *Recipients) Includes(client string) bool {
	return r == nil || slices.Contains(r.GetClients(), client)
}
