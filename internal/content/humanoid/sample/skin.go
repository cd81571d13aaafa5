package sample

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"strings"

	"github.com/kiseki-mr/kiseki/motion"
)

// Skin returns a glTF armature with one skinned triangle. To test retargeting, it differs from the figure
// of [Hierarchy] as much as possible: it has short legs, lowered arms and no joint names, and its joints
// have Z up under a root that rotates and scales them.
func Skin() []byte {
	type object = map[string]any
	lie := motion.Exp(v(-1.5707963267949, 0, 0))
	nodes := []object{{"mesh": 0, "skin": 0}, {"rotation": []float64{lie.X, 0, 0, lie.W}, "scale": []float64{Scale, Scale, Scale}}}
	var joints []int
	for i, joint := range Hierarchy(1).Joints {
		at := joint.Offset
		switch {
		case joint.Parent < 0:
			at.Y = 70
		case strings.HasSuffix(joint.Name, "tLeg") || strings.HasSuffix(joint.Name, "Foot"):
			at = at.Scale(0.7)
		case strings.HasSuffix(joint.Name, "ForeArm") || strings.HasSuffix(joint.Name, "Hand"):
			at = v(0.6*at.X, -0.8*at.Len(), 2)
		}
		nodes, joints = append(nodes, object{"translation": []float64{at.X, -at.Z, at.Y}}), append(joints, i+2)
		children, _ := nodes[joint.Parent+2]["children"].([]int)
		nodes[joint.Parent+2]["children"] = append(children, i+2)
	}
	buffer, _ := binary.Append(nil, binary.LittleEndian, []float32{0, 0, 0, 9, 0, 0, 0, 0, 9, 1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0})
	accessor := func(offset, component int, kind string) object {
		return object{"bufferView": 0, "byteOffset": offset, "componentType": component, "type": kind, "count": 3}
	}
	positions := accessor(0, 5126, "VEC3")
	positions["min"], positions["max"] = []int{0, 0, 0}, []int{9, 0, 9}
	data, _ := json.Marshal(object{ // nothing here can fail
		"asset": object{"version": "2.0"}, "scenes": []object{{"nodes": []int{0, 1}}}, "nodes": nodes, "skins": []object{{"joints": joints}},
		"meshes":      []object{{"primitives": []object{{"attributes": object{"POSITION": 0, "WEIGHTS_0": 1, "JOINTS_0": 2}}}}},
		"accessors":   []object{positions, accessor(36, 5126, "VEC4"), accessor(84, 5121, "VEC4")},
		"bufferViews": []object{{"buffer": 0, "byteLength": len(buffer)}},
		"buffers":     []object{{"byteLength": len(buffer), "uri": "data:application/octet-stream;base64," + base64.StdEncoding.EncodeToString(buffer)}},
	})
	return data
}
