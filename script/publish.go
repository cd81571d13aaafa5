package script

import "slices"

// publish brings the State up to date with what the script has done in this step.
func (s *Scene) publish() {
	s.stepped = slices.DeleteFunc(s.stepped, func(n *node) bool { return n.removed })
	for _, n := range s.stepped {
		if !n.removed {
			n.shape.step(s, n)
		}
	}
	s.reapplyHolds()
	if s.rearranged || len(s.nodes) != len(s.state.Objects) {
		s.arrange()
	}
	for _, n := range s.nodes {
		out := &n.out
		if n.parent == nil {
			out.Pose, out.Scale, out.Jumped = n.local, n.scale, n.jumped
		} else {
			parent := &n.parent.out
			out.Pose, out.Scale = n.worldUnder(parent.Pose, parent.Scale)
			out.Jumped = n.jumped || parent.Jumped
		}
		n.jumped = false
		if n.lookChanged {
			n.publishLook()
		}
	}
}

// arrange drops the removed objects and puts parents before their children.
func (s *Scene) arrange() {
	if s.rearranged {
		nodes := make([]*node, 0, len(s.byObject))
		for _, n := range s.nodes {
			if n.parent == nil && !n.removed {
				n.walk(func(n *node) { nodes = append(nodes, n) })
			}
		}
		s.nodes, s.rearranged = nodes, false
	}
	clear(s.state.Objects)
	s.state.Objects = s.state.Objects[:0]
	for _, n := range s.nodes {
		s.state.Objects = append(s.state.Objects, &n.out)
	}
}

// publishLook updates the look, parent, holder and audience that clients see, and raises the revision if
// any of them has changed. The parent must have been published first, because children inherit whether it
// is hidden and its audience.
func (n *node) publishLook() {
	n.lookChanged = false
	out, look, audience := &n.out, n.look, n.audience
	var parent *Object
	if n.parent != nil {
		parent = &n.parent.out
		look.Hidden = look.Hidden || parent.Look.Hidden
		audience = intersect(audience, parent.Audience)
	}
	holder := ""
	if n.hold != nil {
		holder = n.hold.client.id
	}
	sameAudience := (audience == nil) == (out.Audience == nil) && slices.Equal(audience, out.Audience)
	if look == out.Look && parent == out.Parent && holder == out.Holder && sameAudience {
		return
	}
	if look.Hidden != out.Look.Hidden || !sameAudience {
		for _, child := range n.children {
			child.lookChanged = true
		}
	}
	out.Look, out.Parent, out.Holder, out.Audience = look, parent, holder, audience
	out.Revision++
}

// intersect returns the clients that are in both audiences. A nil audience is everyone.
func intersect(a, b []string) []string {
	switch {
	case a == nil:
		return b
	case b == nil:
		return a
	}
	return slices.DeleteFunc(slices.Clone(a), func(id string) bool { return !slices.Contains(b, id) })
}
