package script

import lua "github.com/yuin/gopher-lua"

// zoneMargin times the radius is the distance at which a client leaves a zone. This hysteresis keeps
// someone who stands on the edge from entering and leaving over and over.
const zoneMargin = 1.1

// zone is the task of on_near. It watches which clients are near an object.
type zone struct {
	task
	node         *node
	radius       float64
	flat         bool
	enter, leave *lua.LFunction
	inside       map[*client]bool
}

func onNear(c call, n *node) int {
	o := c.arg(2, "the argument")
	o.table()
	o.options("radius", "flat", "enter", "leave")
	z := &zone{
		node: c.alive(n), inside: map[*client]bool{},
		radius: o.field("radius").between(0, maxCoordinate), flat: o.field("flat").booleanOr(false),
		enter: o.field("enter").optionalFunction(), leave: o.field("leave").optionalFunction(),
	}
	if z.enter == nil && z.leave == nil {
		c.fail("give a function as enter, as leave, or as both")
	}
	c.s.zones.add(c, z)
	n.own(&z.task)
	return c.taskResult(&z.task)
}

func (z *zone) watch(s *Scene) {
	centre, _ := z.node.world()
	for _, c := range s.clients {
		if c.avatar == nil || c.avatar == z.node {
			continue
		}
		offset := c.avatar.local.Position.Sub(centre.Position)
		if z.flat {
			offset.Y = 0
		}
		if distance := offset.Len(); distance <= z.radius || distance > z.radius*zoneMargin {
			z.cross(s, c, distance <= z.radius)
		}
	}
}

// cross records whether a client is inside the zone, and calls the enter or leave handler if that has
// changed.
func (z *zone) cross(s *Scene, c *client, inside bool) {
	if z.done || z.inside[c] == inside {
		return
	}
	handler := z.leave
	if inside {
		z.inside[c], handler = true, z.enter
	} else {
		delete(z.inside, c)
	}
	if handler != nil {
		s.try(handler, c.value, z.node.value)
	}
}
