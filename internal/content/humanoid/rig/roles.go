package rig

import (
	"maps"
	"slices"
)

// Roles maps H-Anim joint names to node indices. A node's H-Anim name is called its role.
type Roles map[string]int

var (
	sides = []string{"l_", "r_"}
	// A figure is a humanoid if it has the joints of arm and leg on both sides.
	arm = []string{"shoulder", "elbow", "wrist"}
	leg = []string{"hip", "knee", "ankle"}

	fingers = []string{"thumb", "index", "middle", "ring", "pinky"}
)

// RoleNames lists the H-Anim joints that can be identified. Packed files store indices into this list, so
// new names may only be appended.
var RoleNames = func() []string {
	names := []string{"humanoid_root", "sacroiliac", "vl5", "vt12", "vt6", "vc7", "vc4", "skullbase"}
	for _, side := range sides {
		for _, part := range slices.Concat(leg, []string{"metatarsal", "sternoclavicular"}, arm) {
			names = append(names, side+part)
		}
		for _, finger := range fingers {
			names = append(names, side+finger+"1", side+finger+"2", side+finger+"3")
		}
	}
	return names
}()

// Missing lists the joints of arms and legs that were not found.
func (r Roles) Missing() (names []string) {
	for _, side := range sides {
		for _, part := range slices.Concat(arm, leg) {
			if _, ok := r[side+part]; !ok {
				names = append(names, side+part)
			}
		}
	}
	return names
}

// assign gives a node a role, unless the role is taken or the node already has one.
func (r Roles) assign(role string, node int) {
	if _, taken := r[role]; !taken && node >= 0 && !slices.Contains(slices.Collect(maps.Values(r)), node) {
		r[role] = node
	}
}

// Prune removes the role of any limb joint that is not a descendant of the joint before it in that limb.
func (r Roles) Prune(t Tree) {
	for _, side := range sides {
		for _, limb := range [][]string{arm, leg} {
			above := -1
			for _, part := range limb {
				if node, ok := r[side+part]; ok && t.path(above, node) == nil {
					delete(r, side+part)
				} else if ok {
					above = node
				}
			}
		}
	}
}

// addTrunk assigns the roles of the spine, the neck and the collarbones from where the limbs branch off.
// Names are no help here, because every exporter numbers these joints differently.
func (r Roles) addTrunk(t Tree) {
	pelvis, chest := t.commonAncestor(r["l_hip"], r["r_hip"]), t.commonAncestor(r["l_shoulder"], r["r_shoulder"])
	root := t.commonAncestor(pelvis, chest)
	r.assign("humanoid_root", root)
	r.assign("sacroiliac", pelvis)
	if spine := t.path(root, chest); len(spine) > 0 {
		r.assign("vt6", chest)
		r.assign("vl5", spine[0])
		r.assign("vt12", spine[len(spine)/2])
	}
	if head, ok := r["skullbase"]; ok {
		if neck := t.path(chest, head); len(neck) > 0 {
			r.assign("vc7", neck[0])
			r.assign("vc4", neck[len(neck)/2])
		}
	}
	for _, side := range sides {
		if collar := t.path(chest, r[side+"shoulder"]); len(collar) > 1 {
			r.assign(side+"sternoclavicular", collar[len(collar)-2])
		}
	}
}
