package rig

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/text"
)

// JointsFile returns the name of the joints file that goes with a motion or a model.
func JointsFile(name string) string { return strings.TrimSuffix(name, path.Ext(name)) + ".joints.json" }

// ParseJoints reads a joints file, which is a JSON object that maps a file's joint names to H-Anim names.
// Its errors are of type *fileerr.Error, without a file name.
func ParseJoints(data []byte) (map[string]string, error) {
	var names map[string]string
	data = text.Decode(data)
	err := json.Unmarshal(data, &names)
	if err == nil {
		return names, nil
	}
	fault := &fileerr.Error{Err: err, Remedy: `write JSON such as {"Bone.012": "l_wrist", "Bone.011": "l_elbow"}`}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		fault.Line = text.LineAt(data, syntax.Offset)
	}
	return nil, fault
}

// rolesFromNames validates the content of a joints file, and returns the roles that it assigns.
func (t Tree) rolesFromNames(names map[string]string) (Roles, error) {
	roles := Roles{}
	for _, name := range slices.Sorted(maps.Keys(names)) {
		role := names[name]
		node := slices.IndexFunc(t, func(n Node) bool { return n.Name == name && !n.Site })
		other, taken := roles[role]
		switch {
		case node < 0:
			return nil, fmt.Errorf("the joints file names %q, and there is no such joint: write the file's name first and H-Anim's second", name)
		case !slices.Contains(RoleNames, role):
			return nil, fmt.Errorf("the joints file maps %q to %q: choose from %s", name, role, strings.Join(RoleNames, ", "))
		case taken:
			return nil, fmt.Errorf("the joints file maps both %q and %q to %s: keep one", t[other].Name, name, role)
		}
		roles[role] = node
	}
	return roles, nil
}
