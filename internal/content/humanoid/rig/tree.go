package rig

import (
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// Node is a joint or an end site of a file's hierarchy.
type Node struct {
	Name string
	// Parent is an earlier node's index, or -1.
	Parent int
	Site   bool
}

// Tree lists a hierarchy's nodes, with parents before their children.
type Tree []Node

// path returns the nodes from a child of from down to and including to. It is empty if to is not a
// descendant of from. If from is -1, the path starts at the root.
func (t Tree) path(from, to int) (nodes []int) {
	for ; to > from; to = t[to].Parent {
		nodes = append(nodes, to)
	}
	if to != from {
		return nil
	}
	slices.Reverse(nodes)
	return nodes
}

// inSubtree reports whether node is ancestor or one of its descendants.
func (t Tree) inSubtree(ancestor, node int) bool {
	for node > ancestor {
		node = t[node].Parent
	}
	return node == ancestor
}

// commonAncestor returns the lowest node whose subtree holds both a and b, or -1.
func (t Tree) commonAncestor(a, b int) int {
	for a != b {
		if a > b {
			a = t[a].Parent
		} else {
			b = t[b].Parent
		}
	}
	return a
}

// World converts poses that are relative to their parents into poses in world space.
func (t Tree) World(local []motion.Pose) []motion.Pose {
	world := slices.Clone(local)
	for i, node := range t {
		if node.Parent >= 0 {
			world[i] = world[node.Parent].Mul(local[i])
		}
	}
	return world
}

// best returns the node with the highest score of those that qualify, or -1.
func (t Tree) best(score func(node int) (value float64, qualifies bool)) int {
	found, highest := -1, 0.0
	for node := range t {
		if value, ok := score(node); ok && (found < 0 || value > highest) {
			found, highest = node, value
		}
	}
	return found
}

// Extent returns the size of a pose along an axis.
func Extent(pose []motion.Pose, axis motion.Vec3) float64 {
	low, high := pose[0].Position.Dot(axis), pose[0].Position.Dot(axis)
	for _, p := range pose {
		low, high = min(low, p.Position.Dot(axis)), max(high, p.Position.Dot(axis))
	}
	return high - low
}
