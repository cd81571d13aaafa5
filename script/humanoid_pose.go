package script

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/kiseki-mr/kiseki/content"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/packed"
	hanim "github.com/kiseki-mr/kiseki/internal/content/humanoid/rig"
	"github.com/kiseki-mr/kiseki/motion"
	lua "github.com/yuin/gopher-lua"
)

// body is the skeleton that is drawn.
func (f *figure) body() *hanim.Skeleton {
	if f.skin != nil {
		return f.skin.Skeleton
	}
	return f.player.Skeleton
}

// dropFades forgets the fades that have ended, and with them all before.
func (f *figure) dropFades(now float64) {
	for i, old := range slices.Backward(f.Fades) {
		if now >= old.Start+old.Seconds {
			f.Fades, f.changed = f.Fades[i+1:], true
			return
		}
	}
}

// bodyPose returns the pose that clients draw now, in the object's space.
// web/src/content/humanoid/body.ts takes the same steps.
func (s *Scene) bodyPose(n *node) []motion.Pose {
	f, now := n.figure(), s.now()
	body := f.body()
	sample := func(player *packed.Player, playback content.Playback) []motion.Pose {
		pose := player.Pose(playback.Position(now, player.Duration()))
		if f.InPlace {
			player.Skeleton.Centre(pose)
		}
		switch {
		case f.skin != nil:
			return body.Retarget(player.Skeleton, pose)
		case player.Skeleton != body:
			return body.Stretch(player.Skeleton, pose)
		}
		return pose
	}
	f.dropFades(now)
	var pose []motion.Pose
	share := 1.0
	mix := func(next []motion.Pose) {
		if pose != nil {
			next = body.Blend(pose, next, share)
		}
		pose = next
	}
	for _, old := range f.Fades {
		mix(sample(&old.player, content.Playback{Active: true, Since: old.Since, Offset: old.Offset, Speed: old.Speed, Loop: old.Loop}))
		share = hanim.Ease((now - old.Start) / old.Seconds)
	}
	mix(sample(&f.player, n.look.Playback))
	for _, l := range f.Limbs {
		pose = l.pose(body, pose, now)
	}
	return pose
}

func (f *figure) jointNames() []string {
	names := slices.Collect(maps.Keys(f.body().Roles))
	for _, joint := range f.body().Joints {
		if joint.Name != "" && joint.Role == "" {
			names = append(names, joint.Name)
		}
	}
	for _, prop := range f.player.Props {
		names = append(names, prop.Name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// jointPose picks a joint, a camera or a light from a pose of the body, if there is one of the name.
func (s *Scene) jointPose(n *node, pose []motion.Pose, name string) (motion.Pose, bool) {
	f := n.figure()
	if joint := f.body().Find(name); joint >= 0 {
		return pose[joint], true
	}
	return f.player.PropPose(name, s.playTime(n))
}

// joint returns the pose of the joint that the argument names, in the figure's space.
func (a arg) joint(n *node) motion.Pose {
	pose, ok := a.s.jointPose(n, a.s.bodyPose(a.alive(n)), a.text(maxName))
	if !ok {
		a.oneOf(n.figure().jointNames()...)
	}
	return pose
}

func readJoint(c call, n *node) int {
	joint := node{local: c.arg(2, "the joint").joint(n), scale: ones, parent: n}
	pose, _ := joint.world()
	c.L.Push(c.s.vector(pose.Position))
	c.L.Push(c.s.quat(pose.Rotation))
	return 2
}

// sockets are the groups that follow a figure's joints, and carry what is attached to them.
type sockets struct {
	task
	figure  *node
	byJoint map[string]*node
}

// attachToJoint is attach(object, joint). The object's own pose then counts from the joint.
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

// advance moves the sockets. It runs before on_update, which so finds what is attached in its
// place, and again after it. One whose joint the present motion lacks stays where it is.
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
			// No limb is this fast: the motion has looped, or been sought.
			socket.jumped = socket.jumped || at.Position.Dist(socket.local.Position) > 30.0/StepRate
			socket.local = at
		}
	}
}

// newHelper makes a group that a figure needs and that scene.find and scene.objects do not show.
func (s *Scene) newHelper(owner *node, purpose string) *node {
	kind := shapes[content.Group]
	return s.newNode(kind, owner.out.Name+"/"+purpose+"/"+s.nameFor(kind, arg{v: lua.LNil}))
}

// addHelper puts a helper into the scene, outside the figure but for no longer than that lasts.
func (s *Scene) addHelper(owner, helper *node) *task {
	life := &task{cleanup: func() { s.remove(helper) }}
	s.add(helper)
	owner.own(life)
	return life
}

func stepFigure(s *Scene, n *node) {
	f := n.figure()
	f.dropFades(s.now())
	f.stepLimbs(s)
	if f.sockets != nil {
		f.sockets.advance(s)
	}
	if !f.changed {
		return
	}
	if f.skinHolder == nil && f.skin != nil {
		f.skinHolder = s.newHelper(n, "skin")
		s.addHelper(n, f.skinHolder)
	}
	if f.skinHolder != nil {
		f.skinHolder.look.Asset, f.skinHolder.restyled = f.Skin, true
	}
	data, _ := json.Marshal(f) // it holds only strings and finite numbers
	n.look.Data, n.restyled, f.changed = string(data), true, false
}
