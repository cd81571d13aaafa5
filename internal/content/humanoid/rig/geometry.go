package rig

import (
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// limbsByGeometry finds the limbs of a figure from its shape alone, or returns nil. The legs lead to the
// two lowest points, the neck leads to the highest, and the arms are the longest branches off the spine.
// Left and right follow from the known roles if possible, and otherwise from the direction of the toes.
func (t Tree) limbsByGeometry(pose []motion.Pose, up motion.Vec3, known Roles) Roles {
	at := func(node int) motion.Vec3 { return pose[node].Position }
	level := func(node int) float64 { return at(node).Dot(up) }
	height := Extent(pose, up)
	apart := func(a, b int) bool {
		fork := t.commonAncestor(a, b)
		return fork >= 0 && min(at(a).Dist(at(fork)), at(b).Dist(at(fork))) > 0.2*height
	}
	// A rig's root often lies on the floor too, so a foot must be at least four nodes deep.
	deep := func(node int) bool { return len(t.path(-1, node)) > 3 }
	foot := t.best(func(n int) (float64, bool) { return -level(n), deep(n) })
	otherFoot := t.best(func(n int) (float64, bool) { return -level(n), deep(n) && apart(n, foot) })
	head := t.best(func(n int) (float64, bool) { return level(n), true })
	if otherFoot < 0 {
		return nil
	}
	pelvis := t.commonAncestor(foot, otherFoot)
	offSpine := func(n int) (float64, bool) {
		fork := t.commonAncestor(n, head)
		return at(n).Dist(at(max(fork, 0))), fork >= 0 && level(fork) > level(pelvis)+0.1*height
	}
	hand := t.best(offSpine)
	otherHand := t.best(func(n int) (float64, bool) {
		reach, ok := offSpine(n)
		return reach, ok && apart(n, hand)
	})
	if otherHand < 0 {
		return nil
	}
	chest := t.commonAncestor(hand, otherHand)

	var limbs [4][]int
	for i, end := range []int{foot, otherFoot, hand, otherHand} {
		limbs[i] = t.longestBones(pose, t.path([]int{pelvis, chest}[i/2], end))
		if limbs[i] == nil {
			return nil
		}
	}
	if leg := at(limbs[0][0]).Sub(at(limbs[0][2])); leg.Unit().Dot(up) < 0.7 {
		return nil
	}
	across := at(limbs[0][0]).Sub(at(limbs[1][0]))
	// If nothing else decides, follow glTF, whose figures have their left at +X.
	leftness := across.X
	if toes := at(foot).Sub(at(limbs[0][2])).Add(at(otherFoot).Sub(at(limbs[1][2]))); toes.Cross(up).Len() > 0.03*height {
		leftness = across.Cross(up).Dot(toes)
	}
	if at(limbs[2][0]).Sub(at(limbs[3][0])).Dot(across) < 0 {
		limbs[2], limbs[3] = limbs[3], limbs[2]
	}
	for _, role := range RoleNames {
		if node, ok := known[role]; ok && (slices.Contains(limbs[0], node) || slices.Contains(limbs[2], node)) {
			leftness = map[string]float64{"l_": 1, "r_": -1}[role[:2]]
		}
	}
	roles := Roles{}
	for i, limb := range limbs {
		side := sides[0]
		if (i%2 == 0) == (leftness < 0) {
			side = sides[1]
		}
		parts := [][]string{slices.Concat(leg, []string{"metatarsal"}), arm}[i/2]
		for k, node := range limb[:min(len(limb), len(parts))] {
			roles[side+parts[k]] = node
		}
	}
	return roles
}

// addHead finds a head whose name does not identify it, such as Rigify's spine.006. It follows the chain
// from the chest to the highest point that is not on an arm, and takes the third joint, or the last if
// there are fewer.
func (r Roles) addHead(t Tree, pose []motion.Pose) {
	chest := t.commonAncestor(r["l_shoulder"], r["r_shoulder"])
	if chest < 0 {
		return
	}
	up := r.Middle(pose, "shoulder").Sub(r.Middle(pose, "hip"))
	crown := t.best(func(n int) (float64, bool) {
		level := pose[n].Position.Sub(pose[chest].Position).Dot(up)
		return level, level > 0 && t.commonAncestor(n, r["l_shoulder"]) == chest && t.commonAncestor(n, r["r_shoulder"]) == chest
	})
	if neck := t.joints(t.path(chest, crown)); len(neck) > 0 {
		r.assign("skullbase", neck[min(len(neck)-1, 2)])
	}
}

func (t Tree) joints(nodes []int) []int {
	return slices.DeleteFunc(nodes, func(n int) bool { return t[n].Site })
}

// longestBones finds the two consecutive bones of a chain whose lengths have the largest product, such as
// thigh and shin. It returns the chain from the first of their joints on.
func (t Tree) longestBones(pose []motion.Pose, chain []int) (limb []int) {
	chain = t.joints(chain)
	bone := func(i int) float64 { return pose[chain[i]].Position.Dist(pose[chain[i+1]].Position) }
	longest := 0.0
	for i := 0; i+2 < len(chain); i++ {
		if product := bone(i) * bone(i+1); product > longest {
			longest, limb = product, chain[i:]
		}
	}
	return limb
}
