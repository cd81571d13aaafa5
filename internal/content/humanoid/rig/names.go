package rig

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kiseki-mr/kiseki/motion"
)

// aliases lists the names that exporters use for each role, with the least ambiguous first. Each joint gets
// at most one role, and roles are assigned in this order. So "shoulder" is taken as the upper arm only if
// no better name is found, and "leg" as the thigh only if it is not already the knee.
var aliases = []struct{ role, names string }{
	{"wrist", "wrist hand"},
	{"elbow", "forearm lowerarm lowarm elbow forearmbend radius armlower"},
	{"shoulder", "upperarm uparm arm shldr shldrbend humerus armupper shoulder"},
	{"ankle", "ankle foot"},
	{"knee", "knee shin calf lowerleg lowleg tibia leglower leg"},
	{"hip", "upleg upperleg thigh thighbend femur legupper hip leg"},
	{"metatarsal", "metatarsal toebase toe toes ball toe0 toe1 midtarsal forefoot foot"},
}

var (
	words = regexp.MustCompile(`[A-Z]?[a-z]+|[A-Z]+|[0-9]+`)
	// camel matches a single capital before a capitalised word, as in LThumb.
	camel = regexp.MustCompile(`([A-Z])([A-Z][a-z])`)
	// rigAffixes matches the prefixes and suffixes that rigs add to a joint's name.
	rigAffixes = regexp.MustCompile(`^(mixamorig\d*|valvebiped|bip\d*|character\d*|ccbase|def|joint|jnt|bone|hanim|skeleton|armature|avg)+|(joint|jnt|bone)$`)
	serial     = regexp.MustCompile(`_\d+$`)
	finger     = regexp.MustCompile(`^(?:hand|f)?(thumb|index|middle|mid|ring|pinky|little)(?:finger)?(\d|proximal|intermediate|distal)$`)
)

// simplify splits a joint's name into its side, which is "l_", "r_" or "", and the body part in lower case
// without separators or affixes.
func simplify(name string) (side, part string) {
	name = name[strings.LastIndexAny(name, ":|")+1:]
	all := words.FindAllString(camel.ReplaceAllString(name, "$1 $2"), -1)
	for i, word := range all {
		// Text before a side, or before a lone C for the centre, is the rig's name. Drop it if another word
		// follows.
		word = strings.ToLower(word)
		if slices.Contains([]string{"l", "r", "c", "left", "right"}, word) && i+1 < len(all) && all[i+1][0] > '9' && side == "" {
			part = ""
		}
		switch {
		case side == "" && (word == "l" || word == "left" || word == "r" || word == "right"):
			side = word[:1] + "_"
		case len(word) == 1 && part == "" && word > "9": // drop a one-letter prefix, as in b_Head
		case word != "0" && word[0] <= '9':
			part += strings.TrimLeft(word, "0")
		default:
			part += word
		}
	}
	part = rigAffixes.ReplaceAllString(part, "")
	// The side may also be joined to the name in lower case, as in lfemur.
	for _, prefix := range []string{"left", "right", "l", "r"} {
		rest, found := strings.CutPrefix(part, prefix)
		if found && side == "" && slices.ContainsFunc(aliases, func(a struct{ role, names string }) bool {
			return slices.Contains(strings.Fields(a.names), rest)
		}) {
			return prefix[:1] + "_", rest
		}
	}
	return side, part
}

// withoutSerials returns the nodes' names without the running number that some converters append, as in
// LeftArm_09. It removes the numbers only if nearly all are different. Numbers that repeat belong to the
// rig's own names, as in spine_01 and neck_01.
func (t Tree) withoutSerials() []string {
	var whole, cut []string
	serials, joints := map[string]bool{}, 0
	for _, node := range t {
		number := serial.FindString(node.Name)
		whole, cut = append(whole, node.Name), append(cut, strings.TrimSuffix(node.Name, number))
		if !node.Site {
			serials[number] = true
			joints++
		}
	}
	if 10*len(serials) < 9*joints {
		return whole
	}
	return cut
}

// addNamed assigns roles to the joints whose names it recognises.
func (r Roles) addNamed(t Tree) {
	nodes := map[string]int{}
	for i, name := range slices.Backward(t.withoutSerials()) {
		if !t[i].Site {
			side, part := simplify(name)
			if m := finger.FindStringSubmatch(part); m != nil {
				part = fingerRole(m[1], m[2])
			}
			nodes[side+part] = i
		}
	}
	try := func(role, name string) {
		if node, ok := nodes[name]; ok {
			r.assign(role, node)
		}
	}
	for _, side := range sides {
		for _, alias := range aliases {
			for name := range strings.FieldsSeq(alias.names) {
				try(side+alias.role, side+name)
			}
		}
	}
	try("skullbase", "head")
	for _, role := range RoleNames {
		try(role, role)
	}
	r.Prune(t)
}

func fingerRole(name, bone string) string {
	if i := slices.Index([]string{"proximal", "intermediate", "distal"}, bone); i >= 0 {
		bone = strconv.Itoa(i + 1)
	}
	switch name {
	case "mid":
		name = "middle"
	case "little":
		name = "pinky"
	}
	return name + bone
}

// Identify finds the H-Anim joints of a tree. It first uses names, which come from a joints file, and then
// the names that it recognises. If a limb is still missing, it looks at the figure's shape in the first of
// the poses that stands along Y or Z.
func (t Tree) Identify(names map[string]string, poses ...[]motion.Pose) (Roles, error) {
	roles, err := t.rolesFromNames(names)
	if err != nil {
		return nil, err
	}
	wanted := maps.Clone(roles)
	roles.addNamed(t)
	for _, pose := range poses {
		for _, up := range []motion.Vec3{{Y: 1}, {Z: 1}} {
			if roles.Missing() == nil {
				break
			}
			if built := t.limbsByGeometry(pose, up, roles); built != nil {
				for _, role := range RoleNames {
					if node, ok := built[role]; ok {
						roles.assign(role, node)
					}
				}
				roles.Prune(t)
			}
		}
	}
	for _, role := range RoleNames {
		if node, ok := wanted[role]; ok && roles[role] != node {
			return nil, fmt.Errorf("the joints file maps %q to %s, but it does not hang from the limb's joints before it", t[node].Name, role)
		}
	}
	if roles.Missing() == nil {
		if len(poses) > 0 {
			roles.addHead(t, poses[0])
		}
		roles.addTrunk(t)
	}
	return roles, nil
}
