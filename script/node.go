package script

import (
	"fmt"
	"slices"

	"github.com/kiseki-mr/kiseki/content"
	"github.com/kiseki-mr/kiseki/motion"
	lua "github.com/yuin/gopher-lua"
)

// node is an object as its script sees it. After each step, publish derives from it the Object that clients
// see, which is the field out.
type node struct {
	// The fields that every step reads come first, so that they share cache lines. local and scale are
	// relative to the parent.
	local motion.Pose
	// jumped and lookChanged are cleared at the end of each step. lookChanged means that something other
	// than the pose and scale may have changed.
	jumped, lookChanged bool
	removed, isAvatar   bool
	tweens              []*tween
	parent              *node
	scale               motion.Vec3
	out                 Object

	shape    *shape
	look     content.Look
	audience []string
	children []*node
	value    *lua.LUserData
	data     *lua.LTable
	// tasks are the tweens, clip and handlers that end with the object.
	tasks  []*task
	player *clipPlayer
	// These are nil until they are needed.
	touches *touchHandlers
	hold    *hold
	saver   *saver
	// reservedFor, if set, points to the id of the only client that may grab the object. No touch handlers
	// are called for such an object.
	reservedFor *string

	// missingParent is the name of a restored object's parent, for as long as no object has that name.
	missingParent string

	playhead playhead
	// state is whatever the object's shape needs to keep, such as a *figure or a parsed asset.
	state any
}

// tree is all of a scene's objects.
type tree struct {
	// nodes lists parents before their children, and no removed nodes. Neither holds while rearranged is
	// set.
	nodes      []*node
	rearranged bool
	byName     map[string]*node
	byObject   map[*Object]*node
	// stepped lists the nodes whose shape has a step function.
	stepped []*node
	// unnamed is the number in the last name that was made up for an object.
	unnamed int
}

func newTree() tree { return tree{byName: map[string]*node{}, byObject: map[*Object]*node{}} }

// newNode returns an object that is not yet part of the scene.
func (s *Scene) newNode(kind *shape, name string) *node {
	n := &node{local: motion.Pose{Rotation: motion.Identity()}, scale: ones, lookChanged: true, shape: kind, look: kind.look}
	n.isAvatar = kind.look.Shape == content.Avatar
	n.out.Name, n.playhead.speed = name, 1
	n.value = &lua.LUserData{Value: n, Metatable: s.objectMetatable(kind)}
	return n
}

func (t *tree) add(n *node) {
	t.nodes = append(t.nodes, n)
	t.byObject[&n.out] = n
	if n.parent != nil {
		n.parent.children = append(n.parent.children, n)
	}
}

func (t *tree) exists(n *node) bool { return t.byObject[&n.out] != nil }

// remove takes an object and its descendants out of the scene.
func (s *Scene) remove(n *node) {
	if n.removed {
		return
	}
	n.detach()
	n.walk(func(n *node) {
		n.removed = true
		delete(s.byObject, &n.out)
		if s.byName[n.out.Name] == n {
			delete(s.byName, n.out.Name)
		}
		for _, t := range n.tasks {
			t.end()
		}
		n.hold = nil
	})
	s.rearranged = true
}

func (n *node) detach() {
	if n.parent != nil {
		i := slices.Index(n.parent.children, n)
		n.parent.children = slices.Delete(n.parent.children, i, i+1)
	}
}

// walk visits n and its descendants, parents first.
func (n *node) walk(visit func(*node)) {
	visit(n)
	for _, child := range n.children {
		child.walk(visit)
	}
}

// height returns the number of levels in the subtree of n, which is 1 if n has no children.
func (n *node) height() int {
	below := 0
	for _, child := range n.children {
		below = max(below, child.height())
	}
	return below + 1
}

// fitsUnder returns an error if giving n this parent would make a cycle, or too deep a tree.
func (n *node) fitsUnder(parent *node) error {
	depth := n.height()
	for p := parent; p != nil; p = p.parent {
		if p == n {
			return fmt.Errorf("%q cannot be put inside itself", n.out.Name)
		}
		depth++
		if depth > maxTreeDepth {
			return fmt.Errorf("objects can be nested %d deep at most", maxTreeDepth)
		}
	}
	return nil
}

// reparent gives an object another parent, or none, and leaves it where it is in the world.
func (t *tree) reparent(n, parent *node) {
	pose, scale := n.world()
	_, parentScale := parent.world()
	n.detach()
	n.parent = parent
	if parent != nil {
		parent.children = append(parent.children, n)
	}
	n.local, n.scale = parent.toLocal(pose), clamp(divAxes(scale, parentScale), 0, maxScale)
	t.rearranged = true
}

// world returns the pose and scale in world space as of now. A nil node is the world itself.
func (n *node) world() (motion.Pose, motion.Vec3) {
	switch {
	case n == nil:
		return motion.Pose{Rotation: motion.Identity()}, ones
	case n.parent == nil:
		return n.local, n.scale
	}
	return n.worldUnder(n.parent.world())
}

// worldUnder returns the pose and scale in world space, given the parent's. Scales multiply axis by axis,
// so nothing is ever sheared.
func (n *node) worldUnder(parent motion.Pose, scale motion.Vec3) (motion.Pose, motion.Vec3) {
	pose := parent.Mul(motion.Pose{Position: mulAxes(n.local.Position, scale), Rotation: n.local.Rotation})
	if !within(pose.Position, maxCoordinate) {
		pose.Position = clamp(pose.Position, -maxCoordinate, maxCoordinate)
	}
	return pose, clamp(mulAxes(n.scale, scale), 0, maxScale)
}

// toLocal returns the pose that a child of n needs in order to have the given one in world space.
func (n *node) toLocal(pose motion.Pose) motion.Pose {
	if n == nil {
		return pose
	}
	own, scale := n.world()
	pose = own.Inverse().Mul(pose)
	return motion.Pose{Position: clamp(divAxes(pose.Position, scale), -maxCoordinate, maxCoordinate), Rotation: pose.Rotation.Unit()}
}

// place, turn and jump are how scripts, tweens and clips move an object.
func (n *node) place(p motion.Vec3) {
	n.local.Position = p
}

func (n *node) turn(q motion.Quat) {
	n.local.Rotation = q
}

func (n *node) jump() {
	n.jumped = true
}

func (n *node) lua() lua.LValue {
	if n == nil {
		return lua.LNil
	}
	return n.value
}
