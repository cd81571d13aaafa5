package script

import (
	"slices"

	"github.com/kiseki-mr/kiseki/content"
	"github.com/kiseki-mr/kiseki/motion"
)

// avatarJump is how far, in metres, a client must move between two reports for its avatar to jump.
const avatarJump = 3

// maxClientCoordinate bounds the positions that clients report. It is below maxCoordinate, so that a script
// that places an object beside a client stays in range. Otherwise a client could stop the scene.
const maxClientCoordinate = 0.9 * maxCoordinate

// receive acts on one input.
func (s *Scene) receive(in Input) {
	in.Pose.Position = clamp(in.Pose.Position, -maxClientCoordinate, maxClientCoordinate)
	c, n := s.clientsByID[in.Client], s.byObject[in.Object]
	if c == nil {
		if in.Kind == Join && in.Client != "" {
			s.join(in.Client, in.Name)
		}
		return
	}
	switch in.Kind {
	case Join:
		// The client has already joined.
	case Leave:
		s.leave(c)
	case Move:
		s.move(c, in.Pose)
	case Message:
		s.deliver(c, in.Name, in.Data)
	case Tap:
		if n.visibleTo(c) {
			s.bubble(n, tapped, c.value, n.value, s.vector(in.Pose.Position))
		}
	case Grab:
		if n.visibleTo(c) {
			s.grab(c, n)
		}
	case Drag:
		if n.heldBy(c) {
			n.hold.report(in.Pose)
		}
	case Release:
		if n.heldBy(c) {
			s.releaseAfterCatchUp(n.hold)
		}
	}
}

// visibleTo reports whether the object exists and the client can see it. n may be nil.
func (n *node) visibleTo(c *client) bool {
	for p := n; p != nil; p = p.parent {
		if p.removed || p.look.Hidden || p.audience != nil && !slices.Contains(p.audience, c.id) {
			return false
		}
	}
	return n != nil
}

// move takes a client's report of its own pose. The first report creates its avatar.
func (s *Scene) move(c *client, pose motion.Pose) {
	if c.avatar == nil {
		c.avatar, c.smoother = s.newNode(shapes[content.Avatar], c.name), &smoother{}
		c.avatar.out.Client, c.avatar.look.Text, c.avatar.look.Color, c.avatar.local = c.id, c.name, c.color, pose
		c.smoother.reset(pose)
		s.add(c.avatar)
		s.notify(&s.avatarsAdded, c.value, c.avatar.value)
	} else if pose.Position.Dist(c.smoother.target.Position) > avatarJump {
		c.smoother.reset(pose)
		c.avatar.jump()
	} else {
		c.smoother.report(pose)
	}
}

// advancePeople moves avatars and held objects by one step, and then checks the zones.
func (s *Scene) advancePeople() {
	for _, c := range s.clients {
		if c.avatar != nil {
			c.smoother.advance()
			c.avatar.local = c.smoother.pose
		}
	}
	s.advanceHolds()
	for z := range s.zones.all {
		z.watch(s)
	}
}
