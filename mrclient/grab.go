package mrclient

import (
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// answerTime is how long, in seconds, a grab or a release may go unanswered before the server's
// pose is shown again.
const answerTime = 2.0

// hold is an object that this client has grabbed.
type hold struct {
	id ObjectID
	// pose is where this client last put it, if dragged.
	pose    motion.Pose
	dragged bool
	// granted says that a frame has shown this client as the holder.
	granted, released bool
	// asked is the local time of the grab or the release.
	asked float64
}

// grip shows what this client holds where it puts it, at once. After a release it goes on doing so
// until the frames, which run behind, have caught up with that release.
type grip struct{ holds []*hold }

func (g *grip) find(id ObjectID) *hold {
	if i := slices.IndexFunc(g.holds, func(h *hold) bool { return h.id == id }); i >= 0 {
		return g.holds[i]
	}
	return nil
}

func (g *grip) grab(id ObjectID, now float64) {
	if h := g.find(id); h != nil {
		// The frames may yet show the earlier release, which must not end this hold.
		h.granted, h.released, h.asked = h.granted && !h.released, false, now
		return
	}
	g.holds = append(g.holds, &hold{id: id, asked: now})
}

// drag reports whether the object is still held.
func (g *grip) drag(id ObjectID, pose motion.Pose) bool {
	h := g.find(id)
	if h == nil || h.released {
		return false
	}
	h.pose, h.dragged = pose, true
	return true
}

func (g *grip) release(id ObjectID, now float64) {
	if h := g.find(id); h != nil {
		h.released, h.asked = true, now
	}
}

func (g *grip) refused(id ObjectID) {
	g.holds = slices.DeleteFunc(g.holds, func(h *hold) bool { return h.id == id })
}

// apply moves the held objects of a frame, with their descendants, and ends the holds that are over.
func (g *grip) apply(f *Frame, self ClientID, now float64) {
	if len(g.holds) == 0 {
		return
	}
	objects := make(map[ObjectID]*Object, len(f.Objects))
	for i := range f.Objects {
		objects[f.Objects[i].ID] = &f.Objects[i]
	}
	g.holds = slices.DeleteFunc(g.holds, func(h *hold) bool {
		object := objects[h.id]
		if object == nil {
			return true
		}
		mine, overdue := object.Holder == self, now-h.asked > answerTime
		// A hold that was taken up again before its release was shown sees that release pass first.
		if !mine && (overdue || h.granted && (h.released || now-h.asked > answerTime/2)) || h.released && overdue {
			return true
		}
		h.granted = h.granted || mine
		if h.dragged {
			carry(objects, h.id, h.pose.Mul(object.Inverse()))
		}
		return false
	})
}

// carry applies a change of pose to an object and its descendants.
func carry(objects map[ObjectID]*Object, id ObjectID, by motion.Pose) {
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
