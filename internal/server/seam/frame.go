package seam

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
