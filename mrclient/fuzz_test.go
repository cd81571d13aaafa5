package mrclient

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"
	"unicode/utf8"

	"google.golang.org/protobuf/proto"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/internal/wire"
	"github.com/kiseki-mr/kiseki/motion"
)

// FuzzInput sends a scene any input that passes the server's checks, and checks what another client
// draws.
func FuzzInput(f *testing.F) {
	seed, err := proto.Marshal(&kisekiv1.SendRequest{Inputs: []*kisekiv1.Input{
		{Kind: &kisekiv1.Input_Pose{Pose: wire.PoseMessage(motion.Pose{Position: motion.Vec3{X: 1e7}, Rotation: motion.Quat{X: 1e100}})}},
		{Kind: &kisekiv1.Input_Grab{Grab: 1}},
		{Kind: &kisekiv1.Input_Drag{Drag: &kisekiv1.Drag{Id: 1, Pose: &kisekiv1.Pose{Position: &kisekiv1.Vec3{Y: -1e7}}}}},
		{Kind: &kisekiv1.Input_Tap{Tap: &kisekiv1.Tap{Id: 2}}},
		{Kind: &kisekiv1.Input_Message{Message: &kisekiv1.Message{Name: "m", Data: `{"a":[1,null,{"b":1e999}]}`}}},
		{Kind: &kisekiv1.Input_Release{Release: 1}},
	}})
	must(f, err)
	f.Add("ann", seed)
	f.Fuzz(func(t *testing.T, name string, data []byte) {
		request := &kisekiv1.SendRequest{}
		if proto.Unmarshal(data, request) != nil || !utf8.ValidString(name) {
			return
		}
		r := newHarness(t, `scene.spawn{ shape = "box", parent = scene.spawn{ shape = "box", grabbable = true } }
			scene.on_message("m", function() end)`, 6, 0)
		other := r.join("other "+name, packed())
		r.join(name, packed())
		for _, input := range request.GetInputs()[:min(len(request.GetInputs()), 16)] {
			if wire.CheckInput(input) == nil {
				_ = r.hub.Send(name, []*kisekiv1.Input{input})
			}
			r.run(2)
		}
		r.run(18)
		other.draw(t, 1, func(_ float64, f Frame) {
			for _, o := range append(f.Objects, f.Clients...) {
				if !(o.Position.Len() < 1e8) || !(math.Abs(o.Rotation.Dot(o.Rotation)-1) < 1e-6) {
					t.Fatalf("another client draws %+v", o)
				}
			}
		})
	})
}

// FuzzPush gives a client any bytes after a valid full state.
func FuzzPush(f *testing.F) {
	r := newHarness(f, randomScene(rand.New(rand.NewPCG(1, 1)), 3), 6, 0)
	streams := []*stream{r.join("packed", packed()), r.join("plain", &kisekiv1.WatchRequest{})}
	r.run(12)
	for _, s := range streams {
		data, err := proto.Marshal(s.pushes[1])
		must(f, err)
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var line timeline
		must(t, line.receive(0, streams[0].pushes[0]))
		if push := (&kisekiv1.WatchResponse{}); proto.Unmarshal(data, push) == nil {
			if err := line.receive(0.1, push); err != nil && !errors.Is(err, wire.ErrCorrupt) {
				t.Fatal(err)
			}
		}
		for now := 0.1; now < 0.5; now += 0.03 {
			line.frame(now)
		}
	})
}
