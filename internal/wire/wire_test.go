package wire

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"testing"

	"google.golang.org/protobuf/proto"
	"pgregory.net/rapid"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/content"
	"github.com/kiseki-mr/kiseki/motion"
)

// A fixed seed makes every run test the same cases. Pass -rapid.seed=0 to try new ones.
func init() {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
}

func TestNumbersComeBackAsWritten(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOf(rapid.Int64Range(-maxCount, maxCount)).Draw(t, "values")
		order := rapid.IntRange(0, 18).Draw(t, "order")
		var w bitWriter
		for _, v := range values {
			w.signed(v, order)
		}
		r := bitReader{data: w.data, end: 8 * len(w.data)}
		for _, v := range values {
			if got := r.signed(order); got != v {
				t.Fatalf("got %d, want %d", got, v)
			}
		}
		if r.bad || !r.done() {
			t.Fatal("the reader is not at a clean end")
		}
	})
}

func TestNumbersAreExpGolomb(t *testing.T) {
	var w bitWriter
	for v := range uint64(4) {
		w.number(v, 0)
	}
	// 1 010 011 00100, as in H.264's table of ue(v).
	if got := [2]byte(w.data); got != [2]byte{0b10100110, 0b01000000} {
		t.Errorf("got %08b", got)
	}
}

var testWelcome = &kisekiv1.Welcome{StepRate: 60, Interval: 6, Tolerance: 0.001, Angle: 0.5 * math.Pi / 180}

// stream encodes one object's motion, a full state first.
func stream(pushes int, at func(t float64) motion.Pose) []*kisekiv1.WatchResponse {
	unit := motion.Vec3{X: 1, Y: 1, Z: 1}
	encoder, trail := NewEncoder(testWelcome), NewTrail(at(0), unit)
	encoder.AddState(1, trail)
	out := []*kisekiv1.WatchResponse{{Welcome: testWelcome, Packed: encoder.Take()}}
	for n := range pushes {
		for i := 1; i <= 6; i++ {
			trail.Record(i, at(float64(6*n+i)/60), unit, false)
		}
		encoder.Add(1, trail)
		out = append(out, &kisekiv1.WatchResponse{Step: uint64(6*n + 6), Steps: 6, Packed: encoder.Take()})
	}
	return out
}

func TestNothingIsSentWhileThePredictionHolds(t *testing.T) {
	still := motion.Exp(motion.Vec3{Y: 1})
	for name, at := range map[string]func(float64) motion.Pose{
		"rest":   func(float64) motion.Pose { return motion.Pose{Position: motion.Vec3{X: math.Pi}, Rotation: still} },
		"steady": func(t float64) motion.Pose { return motion.Pose{Position: motion.Vec3{X: 0.3 * t}, Rotation: still} },
	} {
		for _, push := range stream(50, at)[3:] {
			if len(push.Packed) > 0 {
				t.Errorf("%s: step %d takes %d bytes", name, push.Step, len(push.Packed))
			}
		}
	}
}

func TestDiffAndUpdatedCarryEveryProperty(t *testing.T) {
	full := Properties{
		Name: "n", Client: "c", Holder: "h", Parent: 3,
		Look: content.Look{
			Shape: content.Box, Size: motion.Vec3{X: 1, Y: 2, Z: 3}, Color: 5, Opacity: 0.5, Hidden: true, Material: "unlit",
			Text: "t", Billboard: true, Asset: "a", Light: "spot", Intensity: 2, Grabbable: true, Data: "\xff",
			Playback: content.Playback{Active: true, Name: "walk", Since: 1, Offset: 2, Speed: 3, Loop: true},
		},
	}
	object := full.Diff(&Properties{})
	if got := ReadProperties(object); got != full {
		t.Errorf("spawned %+v", got)
	}
	if got := ReadProperties(Updated(object, (&Properties{}).Diff(&full))); got != (Properties{}) {
		t.Errorf("clearing left %+v", got)
	}
	if size := proto.Size(full.Diff(&full)); size != 0 {
		t.Errorf("no change takes %d bytes", size)
	}
}

func FuzzDecode(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 1))
	pushes := stream(2, func(t float64) motion.Pose {
		return motion.Pose{Position: motion.Vec3{X: t, Y: random.Float64() / 100}, Rotation: motion.Exp(motion.Vec3{Z: 9 * t})}
	})
	f.Add(pushes[0].Packed, pushes[1].Packed)
	f.Add(pushes[0].Packed, pushes[1].Packed[:3])
	f.Fuzz(func(t *testing.T, state, motion []byte) {
		var d Decoder
		for _, push := range []*kisekiv1.WatchResponse{{Welcome: testWelcome, Packed: state}, {Step: 6, Steps: 6, Packed: motion}} {
			tracks, err := d.Decode(push)
			if err != nil && !errors.Is(err, ErrCorrupt) {
				t.Fatal(err)
			}
			for i, track := range tracks {
				if i > 0 && track.ID <= tracks[i-1].ID {
					t.Fatal("the ids do not rise")
				}
				for _, segments := range track.Segments {
					if n := len(segments); n > 0 && (segments[0].From != 0 || segments[n-1].To != 6) {
						t.Fatalf("the segments %+v do not cover the push", segments)
					}
				}
			}
		}
	})
}
