package mrclient

import (
	"bytes"
	"encoding/json"
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"google.golang.org/protobuf/proto"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
)

var update = flag.Bool("update", false, "write the vectors in testdata afresh")

// moment is one line of a file of test vectors, which the TypeScript client's tests also read. At the
// local time At, either a push arrives or a frame is drawn.
type moment struct {
	At    float64      `json:"at"`
	Push  []byte       `json:"push,omitempty"`
	Frame *frameVector `json:"frame,omitempty"`
}

type frameVector struct {
	T    float64 `json:"t"`
	Late bool    `json:"late"`
	// Objects has each name's position, rotation and scale, ten numbers in all.
	Objects map[string][10]float64 `json:"objects"`
}

func vectorOf(f Frame) *frameVector {
	v := &frameVector{T: f.Time, Late: f.Late, Objects: map[string][10]float64{}}
	for _, o := range f.Objects {
		p, q, s := o.Position, o.Rotation, o.Scale
		numbers := [10]float64{p.X, p.Y, p.Z, q.X, q.Y, q.Z, q.W, s.X, s.Y, s.Z}
		for i, x := range numbers {
			numbers[i] = math.Round(x*1e7) / 1e7
		}
		v.Objects[o.Name] = numbers
	}
	return v
}

// writeVectors records random motions over a link with jitter and a stall, with a reload on the way.
func writeVectors(t *testing.T, name string, request *kisekiv1.WatchRequest, seed uint64, objects int) {
	random := rand.New(rand.NewPCG(seed, 9))
	r := newHarness(t, randomScene(random, objects), 6, 0)
	r.run(20)
	s := r.join("a", request)
	r.run(130)
	r.inbox.Put(&seam.Command{Kind: &seam.Command_Reload{Reload: true}})
	r.run(30)

	var moments []moment
	var line timeline
	now, arrives := 0.0, 0.0
	for _, push := range s.pushes {
		arrives = max(arrives, float64(push.GetStep())/60+0.04+0.08*random.Float64())
		if arrives > 1.5 && arrives < 2 {
			arrives = 2
		}
		for ; now < arrives; now += 0.02 + 0.08*random.Float64() {
			if f, ok := line.frame(now); ok {
				moments = append(moments, moment{At: now, Frame: vectorOf(f)})
			}
		}
		data, err := proto.Marshal(push)
		must(t, err)
		must(t, line.receive(arrives, push))
		moments = append(moments, moment{At: arrives, Push: data})
	}
	var lines [][]byte
	for _, m := range moments {
		text, err := json.Marshal(m)
		must(t, err)
		lines = append(lines, text)
	}
	must(t, os.WriteFile(filepath.Join("testdata", name), []byte("[\n"+string(bytes.Join(lines, []byte(",\n")))+"\n]\n"), 0o644))
}

// The files also pin the wire format: pushes that a server once sent must always draw the same.
func TestSharedVectors(t *testing.T) {
	if *update {
		writeVectors(t, "packed.json", packed(), 1, 20)
		writeVectors(t, "plain.json", &kisekiv1.WatchRequest{}, 2, 4)
	}
	for _, name := range []string{"packed.json", "plain.json"} {
		text, err := os.ReadFile(filepath.Join("testdata", name))
		must(t, err)
		var moments []moment
		must(t, json.Unmarshal(text, &moments))
		var line timeline
		for _, m := range moments {
			if m.Push != nil {
				push := &kisekiv1.WatchResponse{}
				must(t, proto.Unmarshal(m.Push, push))
				must(t, line.receive(m.At, push))
				continue
			}
			f, _ := line.frame(m.At)
			got, want := vectorOf(f), m.Frame
			if math.Abs(got.T-want.T) > 1e-9 || got.Late != want.Late || len(got.Objects) != len(want.Objects) {
				t.Fatalf("%s at %v: got %+v, want %+v", name, m.At, got, want)
			}
			for object, numbers := range want.Objects {
				for i, x := range numbers {
					if math.Abs(got.Objects[object][i]-x) > 1e-6 {
						t.Fatalf("%s at %v: %s is %v, want %v", name, m.At, object, got.Objects[object], numbers)
					}
				}
			}
		}
	}
}
