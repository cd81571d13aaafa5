package rig

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/gltf"
	"github.com/kiseki-mr/kiseki/motion"
)

// UsualHeight is the height assumed for a figure of unknown scale, in metres.
const UsualHeight = 1.7

const maxSkinJoints = 2000

// Skin is the skeleton of a skinned glTF model. Each joint's Neutral is its rotation from the model's rest
// pose to the neutral pose.
type Skin struct {
	*Skeleton
	// Nodes holds the glTF node index of each joint. Any joints beyond its length are added end sites.
	Nodes []int
	// Scale converts the model's units to metres.
	Scale float64
}

// ReadSkin finds the humanoid in a .gltf or .glb file. names is the content of a joints file, or nil.
func ReadSkin(data []byte, names map[string]string) (*Skin, error) {
	model, err := gltf.ReadHierarchy(data)
	if err != nil {
		return nil, err
	}
	joints := map[int]bool{}
	for _, skin := range model.Skins {
		for _, node := range skin.Joints {
			joints[node] = true
		}
	}
	if len(joints) > maxSkinJoints {
		return nil, fmt.Errorf("the model has %d joints, and the limit is %d", len(joints), maxSkinJoints)
	}
	skin := &Skin{Scale: 1}
	tree, rest := skin.collectJoints(model.Nodes, joints)
	if len(tree) == 0 {
		return nil, errors.New("the model has no skin: export it with its armature")
	}
	height := max(Extent(rest, motion.Vec3{Y: 1}), Extent(rest, motion.Vec3{Z: 1}))
	if !(height > 1e-9) || math.IsInf(height+Extent(rest, motion.Vec3{X: 1}), 0) {
		return nil, errors.New("the model's joints have no usable places: export it in its rest pose")
	}
	if height < 0.3 || height > 4 { // the model's unit cannot be the metre
		skin.Scale = UsualHeight / height
	}
	for i := range rest {
		rest[i].Position = rest[i].Position.Scale(skin.Scale)
	}
	roles, err := tree.Identify(names, rest)
	if err != nil {
		return nil, err
	}
	if missing := roles.Missing(); missing != nil {
		return nil, fmt.Errorf("no joints were found for %s: if the model is a humanoid, name them in a .joints.json file beside it", strings.Join(missing, ", "))
	}
	if roles.Uprightness(rest) < 0.3 {
		return nil, errors.New("the model does not stand on two legs in its rest pose, as a skin must")
	}
	skin.Skeleton = NewSkeleton(tree, roles, rest, true)
	return skin, nil
}

// collectJoints returns the joints, parents first, with their world positions in the model's rest pose. It
// also fills in s.Nodes.
func (s *Skin) collectJoints(nodes []gltf.Node, joints map[int]bool) (tree Tree, rest []motion.Pose) {
	isChild, seen := map[int]bool{}, map[int]bool{}
	for _, node := range nodes {
		for _, child := range node.Children {
			isChild[child] = true
		}
	}
	var visit func(index, parent int, above []gltf.Node)
	visit = func(index, parent int, above []gltf.Node) {
		if index < 0 || index >= len(nodes) || seen[index] || len(above) > 200 {
			return
		}
		seen[index], above = true, append(above, nodes[index])
		if joints[index] {
			var at motion.Vec3
			for i := range above {
				at = above[len(above)-1-i].ToParent(at)
			}
			name := nodes[index].Name
			if name == "" {
				name = fmt.Sprint("node", index)
			}
			tree, s.Nodes = append(tree, Node{Name: name, Parent: parent}), append(s.Nodes, index)
			rest, parent = append(rest, motion.Pose{Position: at, Rotation: motion.Identity()}), len(tree)-1
		}
		for _, child := range nodes[index].Children {
			visit(child, parent, above)
		}
	}
	for index := range nodes {
		if !isChild[index] {
			visit(index, -1, nil)
		}
	}
	return tree, rest
}
