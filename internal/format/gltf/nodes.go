package gltf

import (
	"bytes"
	"fmt"

	"github.com/kiseki-mr/kiseki/motion"
)

// Hierarchy is a model's nodes, and the skins that use some of them as joints.
type Hierarchy struct {
	Nodes []Node
	Skins []struct{ Joints []int }
}

// Node is a node in its rest pose. It has either a matrix, in column-major order, or any of the
// other three transforms. Children are indices into [Hierarchy.Nodes], and are not checked.
type Node struct {
	Name               string
	Children           []int
	Matrix             *[16]float64
	Translation, Scale *[3]float64
	Rotation           *[4]float64
}

// ReadHierarchy reads the nodes and skins of a .gltf or .glb file.
func ReadHierarchy(data []byte) (Hierarchy, error) {
	var hierarchy Hierarchy
	if err := decode(bytes.NewReader(data), &hierarchy); err != nil {
		return Hierarchy{}, fmt.Errorf("not a glTF 2.0 model (%w): export it as .glb", err)
	}
	return hierarchy, nil
}

// ToParent converts a point from the node's frame to its parent's.
func (n Node) ToParent(p motion.Vec3) motion.Vec3 {
	if m := n.Matrix; m != nil {
		row := func(i int) float64 { return m[i]*p.X + m[i+4]*p.Y + m[i+8]*p.Z + m[i+12] }
		return motion.Vec3{X: row(0), Y: row(1), Z: row(2)}
	}
	if s := n.Scale; s != nil {
		p = motion.Vec3{X: p.X * s[0], Y: p.Y * s[1], Z: p.Z * s[2]}
	}
	if q := n.Rotation; q != nil {
		p = motion.Quat{X: q[0], Y: q[1], Z: q[2], W: q[3]}.Unit().Rotate(p)
	}
	if t := n.Translation; t != nil {
		p = p.Add(motion.Vec3{X: t[0], Y: t[1], Z: t[2]})
	}
	return p
}
