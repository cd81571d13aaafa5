package script

import (
	"slices"
	"strings"

	hanim "github.com/kiseki-mr/kiseki/internal/content/humanoid/rig"
	"github.com/kiseki-mr/kiseki/motion"
	lua "github.com/yuin/gopher-lua"
)

// limbFade is the time in seconds over which control of a limb passes from the motion to a visitor, or
// back.
const limbFade = 0.3

// limb is an arm or a leg that has been handed to a client. The client steers it by dragging a handle,
// which is an invisible object. The handle's position minus Origin is the limb's control vector.
//
// The handle is an ordinary object, so its position reaches other clients like any other motion, and its
// holder sees it move without delay. The control is relative to the body, so the hand does not trail a figure
// that walks.
type limb struct {
	Name string `json:"name"`
	// Client is empty while a limb that was taken back fades out.
	Client string     `json:"client"`
	Handle string     `json:"handle"`
	Origin [3]float64 `json:"origin"`
	// Share is how much of the limb's pose the visitor controlled, from 0 to 1, at the scene time Since. It
	// grows from there if Held is true, and shrinks if not.
	Held  bool    `json:"held"`
	Since float64 `json:"since"`
	Share float64 `json:"share"`

	handle   *node
	lifetime *task
	solver   hanim.Limb
	// posed is the scene time at which pose was last called.
	posed float64
}

func (l *limb) share(now float64) float64 {
	if l.Held {
		return min(l.Share+(now-l.Since)/limbFade, 1)
	}
	return max(l.Share-(now-l.Since)/limbFade, 0)
}

// pose blends the visitor's control of the limb into streamed, the pose that the motion gives.
func (l *limb) pose(body *hanim.Skeleton, streamed []motion.Pose, now float64) []motion.Pose {
	elapsed := now - l.posed
	l.posed = now
	if l.share(now) == 0 {
		l.solver.Reset()
		return streamed
	}
	control := l.handle.local.Position.Sub(motion.Vec3{X: l.Origin[0], Y: l.Origin[1], Z: l.Origin[2]})
	return body.Blend(streamed, l.solver.Pose(body, streamed, control, elapsed), hanim.Ease(l.share(now)))
}

// stepLimbs notes which handles have been grabbed or released, and removes the limbs that were taken back
// and have faded out.
func (f *figure) stepLimbs(s *Scene) {
	now := s.now()
	f.Limbs = slices.DeleteFunc(f.Limbs, func(l *limb) bool {
		h := l.handle.hold
		if held := h != nil && h.stepsToDrop == 0; held != l.Held {
			l.Held, l.Since, l.Share, f.changed = held, now, l.share(now), true
			if held && l.Share == 0 { // start at this visitor's pose, not at the previous visitor's
				h.reset(h.target)
				h.applyPose()
				l.handle.jump()
			}
		}
		over := l.Client == "" && !l.Held && l.share(now) == 0
		if over {
			l.lifetime.end()
			f.changed = true
		}
		return over
	})
}

func (f *figure) limb(name string) *limb {
	if i := slices.IndexFunc(f.Limbs, func(l *limb) bool { return l.Name == name }); i >= 0 {
		return f.Limbs[i]
	}
	return nil
}

// limbNames reads the arguments from the given one on as names of limbs. If there are none, it returns all
// limbs.
func (c call) limbNames(first int) (names []string) {
	for i := first; i <= c.L.GetTop(); i++ {
		names = append(names, c.arg(i, "the limb").oneOf(hanim.LimbNames...))
	}
	if names == nil {
		return hanim.LimbNames
	}
	return names
}

// handOver is hand_over(client, limb...).
func handOver(c call, n *node) int {
	f, client, names := c.alive(n).figure(), c.arg(2, "the client").clientID(), c.limbNames(3)
	c.needHumanoid(n.look.Asset, f.player.Motion)
	for _, name := range names {
		l := f.limb(name)
		if l == nil {
			l = &limb{Name: name, handle: c.s.newHelper(n, name), solver: hanim.Limb{Name: name}}
			// Put the handle at the figure, so that a client that subscribes only to nearby objects gets
			// the handle whenever it gets the figure.
			at, _ := n.world()
			l.Handle, l.Origin = l.handle.out.Name, [3]float64{at.Position.X, at.Position.Y, at.Position.Z}
			l.handle.local.Position, l.lifetime = at.Position, c.s.addHelper(n, l.handle)
			f.Limbs = append(f.Limbs, l)
		}
		l.give(client)
	}
	slices.SortFunc(f.Limbs, func(a, b *limb) int { return strings.Compare(a.Name, b.Name) })
	f.changed = true
	return 0
}

// give hands the limb to a client, or to nobody if the id is empty. A previous client's hold ends at the
// next step.
func (l *limb) give(client string) {
	l.Client, l.handle.look.Grabbable, l.handle.lookChanged = client, client != "", true
	l.handle.reservedFor = &l.Client
}

// takeBack is take_back(limb...).
func takeBack(c call, n *node) int {
	f := c.alive(n).figure()
	for _, name := range c.limbNames(2) {
		if l := f.limb(name); l != nil {
			l.give("")
			f.changed = true
		}
	}
	return 0
}

// readLimb is limb(name). It returns the visitor's share of control, and the client that the limb was
// handed to.
func readLimb(c call, n *node) int {
	share, holder := 0.0, lua.LNil
	if l := c.alive(n).figure().limb(c.arg(2, "the limb").oneOf(hanim.LimbNames...)); l != nil {
		share = hanim.Ease(l.share(c.s.now()))
		if c.s.clientsByID[l.Client] != nil {
			holder = c.s.clientsByID[l.Client].value
		}
	}
	c.L.Push(lua.LNumber(share))
	c.L.Push(holder)
	return 2
}
