package mrclient

import (
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// answerTimeout is how many seconds a grab or a release may go unanswered before the server's pose is
// shown again.
const answerTimeout = 2.0

// hold is an object that this client has grabbed.
type hold struct {
	id ObjectID
	// pose is where this client last dragged the object. It is valid only if dragged is set.
	pose    motion.Pose
	dragged bool
	// granted is set once a frame has shown this client as the holder.
	granted, released bool
	// asked is the local time of the grab or the release.
	asked float64
}

// heldObjects is client-side prediction for grabs: it shows a held object where this client drags it,
// without waiting for the server. Frames run behind the server, so it keeps doing that after a release
// until the frames show the release.
type heldObjects struct{ holds []*hold }

func (held *heldObjects) find(id ObjectID) *hold {
	if i := slices.IndexFunc(held.holds, func(h *hold) bool { return h.id == id }); i >= 0 {
		return held.holds[i]
	}
	return nil
}

func (held *heldObjects) grab(id ObjectID, now float64) {
	if h := held.find(id); h != nil {
		// The frames may still be about to show an earlier release, which must not end this new hold.
		h.granted, h.released, h.asked = h.granted && !h.released, false, now
		return
	}
	held.holds = append(held.holds, &hold{id: id, asked: now})
}

// drag records the new pose, and reports whether the object is still held.
func (held *heldObjects) drag(id ObjectID, pose motion.Pose) bool {
	h := held.find(id)
	if h == nil || h.released {
		return false
	}
	h.pose, h.dragged = pose, true
	return true
}

func (held *heldObjects) release(id ObjectID, now float64) {
	if h := held.find(id); h != nil {
		h.released, h.asked = true, now
	}
}

func (held *heldObjects) refused(id ObjectID) {
	held.holds = slices.DeleteFunc(held.holds, func(h *hold) bool { return h.id == id })
}

// apply moves the held objects of a frame, with their descendants, and ends the holds that are over.
func (held *heldObjects) apply(f *Frame, self ClientID, now float64) {
	if len(held.holds) == 0 {
		return
	}
	objects := make(map[ObjectID]*Object, len(f.Objects))
	for i := range f.Objects {
		objects[f.Objects[i].ID] = &f.Objects[i]
	}
	held.holds = slices.DeleteFunc(held.holds, func(h *hold) bool {
		object := objects[h.id]
		if object == nil {
			return true
		}
		mine, overdue := object.Holder == self, now-h.asked > answerTimeout
		// After a quick release and a new grab, the delayed frames still show the release. So wait for half
		// the timeout before believing that a granted hold is lost.
		if !mine && (overdue || h.granted && (h.released || now-h.asked > answerTimeout/2)) || h.released && overdue {
			return true
		}
		h.granted = h.granted || mine
		if h.dragged {
			moveSubtree(objects, h.id, h.pose.Mul(object.Inverse()))
		}
		return false
	})
}

// moveSubtree applies a change of pose to an object and its descendants.
func moveSubtree(objects map[ObjectID]*Object, id ObjectID, by motion.Pose) {
	for _, object := range objects {
		// The count ends the walk even if a server were to send a cycle.
		for up, left := object, len(objects); up != nil && left > 0; up, left = objects[up.Parent], left-1 {
			if up.ID == id {
				object.Pose = by.Mul(object.Pose)
				break
			}
		}
	}
}
