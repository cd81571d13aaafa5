package graph

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// gauge says how a prior's variables have turned and grown as a whole since their origins.
//
// A prior holds the shape of its poses firmly, and their place and size in the room loosely. Its loose directions are those
// at the origins, whereas the other measurements' are those at the present values. Any strain between the two would twist
// and stretch the whole. So the prior measures its variables only after the common turn and growth have been undone exactly,
// and is then given those two as their linear parts. This serves the purpose of first-estimate Jacobians.
type gauge struct {
	// The turn and the growth are about the last pose, whose unknowns start at the index pivotAt.
	pivot, origin motion.Vec3
	pivotAt       int
	turn          motion.Quat
	axes          axes
	growth        float64
	// extent is the sum of the poses' squared distances from the pivot at the origins, and a little more.
	extent float64
	parts  []gaugePart
}

// gaugePart is three unknowns that are a vector in the room's axes.
type gaugePart struct {
	at   int
	kind partKind
	// now and then are the vector and its origin. A position is counted from the pivot. They are zero for a rotation.
	now, then motion.Vec3
}

type partKind int

const (
	rotationPart partKind = iota
	positionPart
	velocityPart
	gravityPart
)

// measure sets the gauge, and writes how far the prior's variables have come from their origins.
func (g *gauge) measure(prior *Prior, step []float64) {
	// Poses that are closer together than this, in metres, tell no growth.
	const near = 0.1
	*g = gauge{turn: motion.Identity(), pivotAt: -1, extent: near * near, parts: g.parts[:0]}
	at := len(step)
	for i, v := range slices.Backward(prior.variables) {
		at -= v.size()
		then := prior.origins[i]
		v.since(then, step[at:])
		switch v := v.(type) {
		case *Pose:
			if g.pivotAt < 0 {
				g.pivot, g.origin, g.pivotAt, g.turn = v.Position, then.pose.Position, at, v.Rotation.Mul(then.pose.Rotation.Inverse())
			}
			put(step[at:], g.turn.Inverse().Mul(v.Rotation).Mul(then.pose.Rotation.Inverse()).Log().Add(g.turn.Log()))
			g.parts = append(g.parts, gaugePart{at: at}, gaugePart{at + 3, positionPart, v.Position.Sub(g.pivot), then.pose.Position.Sub(g.origin)})
		case *Vector:
			if v.velocity {
				g.parts = append(g.parts, gaugePart{at, velocityPart, v.Vec3(0), vec3(then.numbers)})
			} else if v.inRoom {
				last := v.size() - 3
				g.parts = append(g.parts, gaugePart{at + last, gravityPart, v.Vec3(last), vec3(then.numbers[last:])})
			}
		}
	}
	g.axes = *(&Pose{Pose: motion.Pose{Rotation: g.turn}}).matrix()
	var grown float64
	for _, p := range g.parts {
		if p.kind == positionPart {
			grown, g.extent = grown+g.axes.unrotate(p.now).Sub(p.then).Dot(p.then), g.extent+p.then.Dot(p.then)
		}
	}
	g.growth = min(max(1+grown/g.extent, 0.5), 2)
	turn := g.turn.Log()
	for _, p := range g.parts {
		if p.kind == rotationPart {
			continue
		}
		change := g.strain(p).Add(turn.Cross(p.then)).Add(p.then.Scale(math.Log(g.growthOf(p))))
		if p.kind == positionPart {
			change = change.Add(g.pivot.Sub(g.origin))
		}
		put(step[p.at:], change)
	}
}

func (g *gauge) growthOf(p gaugePart) float64 {
	if p.kind == positionPart || p.kind == velocityPart {
		return g.growth
	}
	return 1
}

// strain returns what is left of a part's change once the turn and the growth are undone.
func (g *gauge) strain(p gaugePart) motion.Vec3 {
	return g.axes.unrotate(p.now).Scale(1 / g.growthOf(p)).Sub(p.then)
}

// pullBack converts derivatives by what measure wrote to those by the unknowns, in place. It is the chain rule.
func (g *gauge) pullBack(x []float64) {
	if g.pivotAt < 0 {
		return
	}
	var byTurn, byShift motion.Vec3
	var byGrowth float64
	for _, p := range g.parts {
		before := vec3(x[p.at:])
		after := g.axes.rotate(before).Scale(1 / g.growthOf(p))
		put(x[p.at:], after)
		byTurn = byTurn.Add(p.then.Cross(before)).Sub(p.now.Cross(after))
		switch p.kind {
		case rotationPart:
			byTurn = byTurn.Add(before).Sub(after)
		case positionPart:
			byShift, byGrowth = byShift.Add(before).Sub(after), byGrowth+before.Dot(p.then)-after.Dot(p.now)
		case velocityPart:
			byGrowth += before.Dot(p.then) - after.Dot(p.now)
		case gravityPart:
		}
	}
	for _, p := range g.parts {
		if p.kind == positionPart {
			share := g.axes.rotate(p.then).Scale(byGrowth / (g.growth * g.extent))
			put(x[p.at:], vec3(x[p.at:]).Add(share))
			byTurn, byShift = byTurn.Sub(p.now.Cross(share)), byShift.Sub(share)
		}
	}
	put(x[g.pivotAt:], vec3(x[g.pivotAt:]).Add(byTurn))
	put(x[g.pivotAt+3:], vec3(x[g.pivotAt+3:]).Add(byShift))
}

// pullBackMatrix does the same on both sides of a symmetric matrix, which is given by rows.
func (g *gauge) pullBackMatrix(matrix []float64, n int) {
	for i := range n {
		g.pullBack(matrix[i*n:][:n])
	}
	for i := range n {
		for j := range i {
			matrix[i*n+j], matrix[j*n+i] = matrix[j*n+i], matrix[i*n+j]
		}
	}
	for i := range n {
		g.pullBack(matrix[i*n:][:n])
	}
}
