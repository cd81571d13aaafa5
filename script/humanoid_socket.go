package script

import "maps"

// sockets holds a helper group for each joint of a figure that has objects attached. The group follows the
// joint, and the objects are its children.
type sockets struct {
	task
	figure  *node
	byJoint map[string]*node
}

// attachToJoint is attach(object, joint). The object keeps its local pose, which is then relative to the
// joint.
func attachToJoint(c call, n *node) int {
	object, joint := c.movable(c.arg(2, "the object").object()), c.arg(3, "the joint")
	pose, f := joint.joint(n), n.figure()
	if f.sockets == nil {
		all := &sockets{figure: n, byJoint: map[string]*node{}}
		c.s.animations.add(c, all)
		n.own(&all.task)
		f.sockets = all
	}
	socket := f.sockets.byJoint[joint.text(maxName)]
	if socket == nil || socket.removed {
		socket = c.s.newHelper(n, joint.text(maxName))
		socket.parent, socket.local = n, pose
		c.s.add(socket)
		f.sockets.byJoint[joint.text(maxName)] = socket
	}
	local, scale := object.local, object.scale
	object.assign(parentField, arg{c, "the joint", socket.value})
	object.local, object.scale, object.jumped = local, scale, true
	return 0
}

// advance moves the sockets to their joints, and removes the empty ones. It runs before on_update, so that
// the script finds attached objects in place, and again afterwards. If the current motion lacks a socket's
// joint, the socket stays where it is.
func (all *sockets) advance(s *Scene) {
	maps.DeleteFunc(all.byJoint, func(_ string, socket *node) bool {
		if len(socket.children) == 0 {
			s.remove(socket)
		}
		return socket.removed
	})
	if len(all.byJoint) == 0 {
		return
	}
	pose := s.bodyPose(all.figure)
	for name, socket := range all.byJoint {
		if at, ok := s.jointPose(all.figure, pose, name); ok {
			// No joint moves at 30 m/s. Such a change comes from a loop or a seek, so treat it as a jump.
			socket.jumped = socket.jumped || at.Position.Dist(socket.local.Position) > 30.0/StepRate
			socket.local = at
		}
	}
}
