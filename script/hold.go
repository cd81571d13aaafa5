package script

import (
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	lua "github.com/yuin/gopher-lua"
)

// hold is a client's grip on an object, from the grab to the release. It smooths the poses that the client
// drags the object to.
type hold struct {
	smoother
	client *client
	node   *node
	// placed is the local pose that the hold last gave the object.
	placed motion.Pose
	// stepsToDrop is zero until the client lets go. It then counts the steps that are left for the object
	// to catch up with the hand.
	stepsToDrop int
	over        bool
}

var holderField = &field{name: "holder", get: func(_ *Scene, n *node) lua.LValue {
	if n.hold == nil {
		return lua.LNil
	}
	return n.hold.client.value
}}

// heldBy reports whether the client holds the object and has not let go. n may be nil.
func (n *node) heldBy(c *client) bool {
	return n != nil && n.hold != nil && n.hold.client == c && n.hold.stepsToDrop == 0
}

// grabbableBy reports whether the object's fields allow the client to grab it. Handlers can still refuse.
func (n *node) grabbableBy(c *client) bool {
	return n.look.Grabbable && !n.isAvatar && n.visibleTo(c) && (n.reservedFor == nil || *n.reservedFor == c.id)
}

// grab starts a hold, or tells the client that its grab was refused.
func (s *Scene) grab(c *client, n *node) {
	if n.heldBy(c) {
		return
	}
	if n.hold != nil && n.hold.stepsToDrop > 0 {
		s.releaseAtDragPose(n.hold)
	}
	allowed := n.hold == nil && n.grabbableBy(c)
	if allowed {
		allowed = s.bubble(n, grabbed, c.value, n.value)
	}
	// The handlers may have changed the object, so check again that it can be grabbed.
	if !allowed || !n.grabbableBy(c) {
		s.state.Events = append(s.state.Events, Event{To: []string{c.id}, Refused: &n.out})
		return
	}
	n.stopClip()
	n.stopTweening(positionField)
	n.stopTweening(rotationField)
	pose, _ := n.world()
	n.hold, n.lookChanged = &hold{client: c, node: n}, true
	n.hold.reset(pose)
	s.holds = append(s.holds, n.hold)
}

// releaseAfterCatchUp ends a hold once the object has reached the pose that it was last dragged to. The holder already
// sees it there, and would see it spring back if the hold ended sooner.
func (s *Scene) releaseAfterCatchUp(h *hold) {
	if s.visiblyApart(h.pose, h.target) {
		h.stepsToDrop = smootherLag
	} else {
		s.releaseAtDragPose(h)
	}
}

// releaseAtDragPose ends a hold at once, with the object where it was last dragged.
func (s *Scene) releaseAtDragPose(h *hold) {
	if !h.over && !h.node.removed {
		h.pose = h.target
		h.applyPose()
		s.releaseInPlace(h)
	}
}

// releaseInPlace ends a hold and leaves the object where it is.
func (s *Scene) releaseInPlace(h *hold) {
	n := h.node
	h.over, n.hold, n.lookChanged = true, nil, true
	if !n.removed {
		s.bubble(n, released, h.client.value, n.value, s.vector(h.velocity))
	}
}

// applyPose moves the object to the hold's pose, which is in world space.
func (h *hold) applyPose() {
	h.placed = h.node.parent.toLocal(h.pose)
	h.node.local = h.placed
}

func (s *Scene) advanceHolds() {
	for _, h := range s.holds {
		switch {
		case h.over:
		case !h.node.grabbableBy(h.client):
			s.releaseInPlace(h)
		case h.stepsToDrop == 1:
			s.releaseAtDragPose(h)
		case h.stepsToDrop > 1:
			h.pose = h.pose.Lerp(h.target, 1/float64(h.stepsToDrop))
			h.stepsToDrop--
			h.applyPose()
		default:
			h.advance()
			h.applyPose()
		}
	}
	s.holds = slices.DeleteFunc(s.holds, func(h *hold) bool { return h.over })
}

// reapplyHolds puts held objects back at the hand's pose, since their parents may have moved during the
// step. It leaves alone an object that the script has moved itself.
func (s *Scene) reapplyHolds() {
	for _, h := range s.holds {
		if !h.over && h.node.local == h.placed {
			h.applyPose()
		}
	}
}
