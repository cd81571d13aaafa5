// Command assets writes the model, the sound and the take that the examples use. Run it from examples/, as
// go generate does.
//
// It may import internal/format and motion. Start with main.
package main

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"os"

	"github.com/kiseki-mr/kiseki/internal/format/wav"
)

func main() {
	for name, data := range map[string][]byte{"demo/bird.gltf": bird(), "demo/swoop.csv": swoop(), "game/chime.wav": chime()} {
		if err := os.WriteFile(name, data, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

// swoop returns a take of a trefoil knot drawn in the air. It imitates a camera's tracking: 30 frames a
// second, with 1 mm of noise.
func swoop() []byte {
	const frames = 360
	random, out := rand.New(rand.NewPCG(1, 1)), []byte("t,x,y,z,qx,qy,qz,qw\n")
	noisy := func(x float64) float64 { return x + 0.001*random.NormFloat64() }
	for i := range frames + 1 {
		a := 2 * math.Pi * float64(i) / frames
		a += 0.06 * math.Cos(3*a) // faster in the dips
		x, y, z := 0.24*(math.Sin(a)+2*math.Sin(2*a)), 0.85+0.17*math.Sin(3*a), 0.24*(math.Cos(a)-2*math.Cos(2*a))
		out = fmt.Appendf(out, "%.4f,%.4f,%.4f,%.4f,0,0,0,1\n", float64(i)/30, noisy(x), noisy(y), noisy(z))
	}
	return out
}

// chime returns a WAV file of a struck bar: half a second of two decaying partials.
func chime() []byte {
	const rate, count = 8000, 4000
	samples := make([]float32, count)
	for i := range samples {
		t := float64(i) / rate
		tone := math.Sin(2*math.Pi*880*t)*math.Exp(-7*t) + 0.3*math.Sin(2*math.Pi*2425*t)*math.Exp(-18*t)
		samples[i] = float32(math.Trunc(16000*tone*min(t/0.003, 1)*(1-float64(i)/count)) / math.MaxInt16)
	}
	return wav.Clip{Rate: rate, Samples: samples}.Encode()
}

func pack(values ...any) []byte {
	var out bytes.Buffer
	for _, v := range values {
		if err := binary.Write(&out, binary.LittleEndian, v); err != nil {
			log.Fatal(err)
		}
	}
	return out.Bytes()
}

// bird returns a glTF model of a folded paper bird that faces -Z, with an animation named "Flap".
func bird() []byte {
	type object = map[string]any
	var buffer []byte
	var views, accessors []object
	add := func(kind string, width int, values ...float32) int {
		low, high := append([]float32(nil), values[:width]...), append([]float32(nil), values[:width]...)
		for i, v := range values {
			low[i%width], high[i%width] = min(low[i%width], v), max(high[i%width], v)
		}
		views = append(views, object{"buffer": 0, "byteOffset": len(buffer), "byteLength": 4 * len(values)})
		accessors = append(accessors, object{"bufferView": len(accessors), "componentType": 5126, "type": kind, "count": len(values) / width, "min": low, "max": high})
		buffer = append(buffer, pack(values)...)
		return len(accessors) - 1
	}
	mesh := func(corners ...float32) object {
		return object{"primitives": []object{{"attributes": object{"POSITION": add("VEC3", 3, corners...)}, "material": 0}}}
	}
	wing := func(side float32) object {
		return mesh(0, 0, -0.2, 0, 0, 0.2, 0.3*side, 0.05, -0.16, 0.3*side, 0.05, -0.16, 0, 0, 0.2, 0.65*side, 0, 0.2)
	}
	meshes := []object{wing(1), wing(-1), mesh(
		0, 0, -0.25, 0, -0.14, -0.05, 0, 0, 0.25, // keel
		0, 0, -0.1, 0, -0.1, -0.12, 0, 0.14, -0.4, // neck
		0, 0.14, -0.4, 0, 0.08, -0.35, 0, 0.05, -0.53, // head
		0, 0, 0.1, 0.13, 0.08, 0.52, 0, 0.03, 0.38, 0, 0, 0.1, -0.13, 0.08, 0.52, 0, 0.03, 0.38, // tail
	)}
	var times []float32
	var turns [2][]float32
	for i := range 9 {
		sin, cos := math.Sincos((0.2 + 0.6*math.Sin(math.Pi*float64(i)/4)) / 2)
		times = append(times, float32(i)/16)
		turns[0], turns[1] = append(turns[0], 0, 0, float32(sin), float32(cos)), append(turns[1], 0, 0, float32(-sin), float32(cos))
	}
	var samplers, channels []object
	input := add("SCALAR", 1, times...)
	for i, turn := range turns {
		samplers = append(samplers, object{"input": input, "output": add("VEC4", 4, turn...)})
		channels = append(channels, object{"sampler": i, "target": object{"node": i, "path": "rotation"}})
	}
	text, err := json.Marshal(object{
		"asset": object{"version": "2.0"}, "scene": 0, "scenes": []object{{"nodes": []int{0, 1, 2}}},
		"nodes": []object{{"mesh": 0}, {"mesh": 1}, {"mesh": 2}}, "meshes": meshes,
		"materials":  []object{{"doubleSided": true, "pbrMetallicRoughness": object{"metallicFactor": 0}}},
		"animations": []object{{"name": "Flap", "samplers": samplers, "channels": channels}},
		"accessors":  accessors, "bufferViews": views,
		"buffers": []object{{"byteLength": len(buffer), "uri": "data:application/octet-stream;base64," + base64.StdEncoding.EncodeToString(buffer)}},
	})
	if err != nil {
		log.Fatal(err)
	}
	return append(text, '\n')
}
