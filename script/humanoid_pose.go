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

// body returns the skeleton that is drawn: the skin's if there is one, or else the motion's.
func (f *figure) body() *hanim.Skeleton {
	if f.skin != nil {
		return f.skin.Skeleton
	}
	return f.player.Skeleton
}

// dropFades removes the newest fade that has ended and all older ones, which no longer affect the pose.
func (f *figure) dropFades(now float64) {
	for i, old := range slices.Backward(f.Fades) {
		if now >= old.Start+old.Seconds {
			f.Fades, f.changed = f.Fades[i+1:], true
			return
		}
	}
}

// bodyPose returns the pose that clients draw now, in the object's space. It must stay in step with
// web/src/content/humanoid/body.ts, which does the same calculation.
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
			return body.Overlay(player.Skeleton, pose)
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

// jointPose returns the pose of the named joint, taken from pose, or that of the motion's camera or light
// of that name. It returns false if there is none.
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

// readJoint is joint(name). It returns the joint's position and rotation in world space.
func readJoint(c call, n *node) int {
	joint := node{local: c.arg(2, "the joint").joint(n), scale: ones, parent: n}
	pose, _ := joint.world()
	c.L.Push(c.s.vector(pose.Position))
	c.L.Push(c.s.quat(pose.Rotation))
	return 2
}

// newHelper makes a group for a figure's internal use. scene.find and scene.objects do not show helpers.
func (s *Scene) newHelper(owner *node, purpose string) *node {
	kind := shapes[content.Group]
	return s.newNode(kind, owner.out.Name+"/"+purpose+"/"+s.nameFor(kind, arg{v: lua.LNil}))
}

// addHelper adds a helper to the scene with no parent. The helper is removed with its owner, or when the
// returned task is ended.
func (s *Scene) addHelper(owner, helper *node) *task {
	lifetime := &task{cleanup: func() { s.remove(helper) }}
	s.add(helper)
	owner.own(lifetime)
	return lifetime
}

// stepFigure updates a figure's fades, limbs and sockets, and rewrites Look.Data if anything in it has
// changed.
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
		f.skinHolder.look.Asset, f.skinHolder.lookChanged = f.Skin, true
	}
	data, _ := json.Marshal(f) // it holds only strings and finite numbers
	n.look.Data, n.lookChanged, f.changed = string(data), true, false
}
