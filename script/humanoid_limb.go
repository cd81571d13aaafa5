package script

import (
	"slices"
	"strings"

	hanim "github.com/kiseki-mr/kiseki/internal/content/humanoid/rig"
	"github.com/kiseki-mr/kiseki/motion"
	lua "github.com/yuin/gopher-lua"
)

// limbFade is the seconds that a limb takes to pass between the motion and a visitor.
const limbFade = 0.3

// limb is one that has been handed to a client. That client steers it by grabbing and dragging a
// handle, an unseen object whose place, less Origin, is the limb's control. So the control reaches
// everyone as any object's motion does, and its holder at once. It counts from the body, so the
// hand does not trail behind a figure that walks.
type limb struct {
	Name string `json:"name"`
	// Client is empty while a limb that was taken back fades out.
	Client string     `json:"client"`
	Handle string     `json:"handle"`
	Origin [3]float64 `json:"origin"`
	// At the scene time Since the visitor's share was Share. It grows while Held, and else shrinks.
	Held  bool    `json:"held"`
	Since float64 `json:"since"`
	Share float64 `json:"share"`

	handle *node
	life   *task
	strung hanim.Limb
	// posed is the scene time of the latest pose.
	posed float64
}

func (l *limb) share(now float64) float64 {
	if l.Held {
		return min(l.Share+(now-l.Since)/limbFade, 1)
	}
	return max(l.Share-(now-l.Since)/limbFade, 0)
}

func (l *limb) pose(body *hanim.Skeleton, streamed []motion.Pose, now float64) []motion.Pose {
	elapsed := now - l.posed
	l.posed = now
	if l.share(now) == 0 {
		l.strung.Rest()
		return streamed
	}
	control := l.handle.local.Position.Sub(motion.Vec3{X: l.Origin[0], Y: l.Origin[1], Z: l.Origin[2]})
	return body.Blend(streamed, l.strung.Pose(body, streamed, control, elapsed), hanim.Ease(l.share(now)))
}

func (f *figure) stepLimbs(s *Scene) {
	now := s.now()
	f.Limbs = slices.DeleteFunc(f.Limbs, func(l *limb) bool {
		h := l.handle.hold
		if held := h != nil && h.landing == 0; held != l.Held {
			l.Held, l.Since, l.Share, f.changed = held, now, l.share(now), true
			if held && l.Share == 0 { // start where the visitor does, not where the last one left off
				h.reset(h.target)
				h.carry()
				l.handle.jump()
			}
		}
		over := l.Client == "" && !l.Held && l.share(now) == 0
		if over {
			l.life.end()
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

// limbNames returns the arguments from the first on, or all limbs where there are none.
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
			l = &limb{Name: name, handle: c.s.newHelper(n, name), strung: hanim.Limb{Name: name}}
			// Beside the figure, where a client that asks only for what is near it gets both.
			at, _ := n.world()
			l.Handle, l.Origin = l.handle.out.Name, [3]float64{at.Position.X, at.Position.Y, at.Position.Z}
			l.handle.local.Position, l.life = at.Position, c.s.addHelper(n, l.handle)
			f.Limbs = append(f.Limbs, l)
		}
		l.give(client)
	}
	slices.SortFunc(f.Limbs, func(a, b *limb) int { return strings.Compare(a.Name, b.Name) })
	f.changed = true
	return 0
}

// give also ends the hold of whoever had the limb, at the next step.
func (l *limb) give(client string) {
	l.Client, l.handle.look.Grabbable, l.handle.restyled = client, client != "", true
	l.handle.keptFor = &l.Client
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

// readLimb returns how far a visitor has taken a limb over, and the client that it was handed to.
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
