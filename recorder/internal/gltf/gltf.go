// Package gltf writes keys as a glTF 2.0 animation.
//
// It may import motion, internal/format and the other packages under recorder/internal. Start with
// [Animation.Write].
package gltf

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"math"

	gltfformat "github.com/kiseki-mr/kiseki/internal/format/gltf"
	"github.com/kiseki-mr/kiseki/motion"
)

// Animation is a curve to export. The exported rotation stays within Angle of each sample of Path, as
// long as the curve itself does.
type Animation struct {
	Name, Settings string
	Origin         motion.Vec3
	Curve          motion.Curve
	Path           []motion.Sample
	Angle          float64
}

type object = map[string]any

// buffer collects the accessors and their data.
type buffer struct {
	data             []byte
	accessors, views []object
}

// add stores values as an accessor of the given type, and returns its index.
func (b *buffer) add(kind string, values []float64) int {
	size := map[string]int{"SCALAR": 1, "VEC3": 3, "VEC4": 4}[kind]
	accessor := object{"bufferView": len(b.views), "componentType": 5126, "type": kind, "count": len(values) / size}
	if size == 1 {
		accessor["min"], accessor["max"] = values[:1], values[len(values)-1:]
	}
	b.accessors = append(b.accessors, accessor)
	b.views = append(b.views, object{"buffer": 0, "byteOffset": len(b.data), "byteLength": 4 * len(values)})
	for _, v := range values {
		b.data = binary.LittleEndian.AppendUint32(b.data, math.Float32bits(float32(v)))
	}
	return len(b.accessors) - 1
}

// sampler stores keys as a CUBICSPLINE sampler. For each key, numbers returns its arriving tangent, its
// value and its leaving tangent.
func (b *buffer) sampler(kind string, keys motion.Curve, numbers func(motion.Key) []float64) object {
	var times, values []float64
	for _, key := range keys {
		times, values = append(times, key.Time), append(values, numbers(key)...)
	}
	if len(keys) == 1 { // glTF requires at least two keys in a spline
		times, values = append(times, toFloat32(2*times[0]+1)), append(values, values...)
	}
	return object{"input": b.add("SCALAR", times), "output": b.add(kind, values), "interpolation": "CUBICSPLINE"}
}

// Write returns a .glb file, or a .gltf file with its data embedded. The animated node's positions are
// relative to its parent, which stands at a.Origin.
func (a Animation) Write(glb bool) ([]byte, error) {
	var b buffer
	plain := plainKeys(a.Curve)
	moves := b.sampler("VEC3", plain, func(k motion.Key) []float64 {
		in, p, out := k.In.Linear, k.Position, k.Out.Linear
		return []float64{in.X, in.Y, in.Z, p.X, p.Y, p.Z, out.X, out.Y, out.Z}
	})
	turns := b.sampler("VEC4", rotationKeys(plain, a.Curve, a.Path, a.Angle), func(k motion.Key) []float64 {
		in, q, out := tangent(k.Rotation, k.In), k.Rotation, tangent(k.Rotation, k.Out)
		return []float64{in.X, in.Y, in.Z, in.W, q.X, q.Y, q.Z, q.W, out.X, out.Y, out.Z, out.W}
	})
	stored, q := object{"byteLength": len(b.data)}, plain[0].Rotation
	if !glb {
		stored["uri"] = "data:application/octet-stream;base64," + base64.StdEncoding.EncodeToString(b.data)
	}
	document, err := json.MarshalIndent(object{
		"asset":  object{"version": "2.0", "generator": "Kiseki", "extras": object{"settings": a.Settings}},
		"scene":  0,
		"scenes": []object{{"nodes": []int{1}}},
		"nodes": []object{
			{"name": a.Name, "rotation": []float64{q.X, q.Y, q.Z, q.W}},
			{"name": a.Name + " origin", "translation": []float64{a.Origin.X, a.Origin.Y, a.Origin.Z}, "children": []int{0}},
		},
		"animations": []object{{"name": a.Name, "samplers": []object{moves, turns}, "channels": []object{
			{"sampler": 0, "target": object{"node": 0, "path": "translation"}},
			{"sampler": 1, "target": object{"node": 0, "path": "rotation"}},
		}}},
		"accessors": b.accessors, "bufferViews": b.views, "buffers": []object{stored},
	}, "", " ")
	if err != nil || !glb {
		return append(document, '\n'), err
	}
	return gltfformat.Binary(document, b.data), nil
}
