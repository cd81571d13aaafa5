package packed

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math"
	"os"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/content/humanoid/bvh"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/codec"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/sample"
	"github.com/kiseki-mr/kiseki/internal/test/testdir"
	"github.com/kiseki-mr/kiseki/motion"
)

func open(t testing.TB, data []byte) *Motion {
	t.Helper()
	m, err := Open(data, nil)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func fixture(t testing.TB) []byte {
	data, err := os.ReadFile(testdir.Root(t, "content", "humanoid", "testdata", "v1.khum"))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// rewritten returns the sample bow as another exporter might write it. axes rotates each joint's local
// axes, and change edits each frame.
func rewritten(t *testing.T, axes func(joint int) motion.Quat, change func(f int, frame []motion.Pose)) *Motion {
	file, _ := bvh.Read(sample.Bow(10))
	h, turns := sample.Hierarchy(0.1), map[int]motion.Quat{-1: motion.Identity()}
	for i := range h.Joints {
		turns[i] = axes(i)
		h.Joints[i].Offset = turns[h.Joints[i].Parent].Inverse().Rotate(h.Joints[i].Offset)
		for k, end := range h.Joints[i].Ends {
			h.Joints[i].Ends[k] = turns[i].Inverse().Rotate(end)
		}
	}
	w := bvh.NewWriter(h, file.Frames, sample.Scale)
	for f := range file.Frames {
		frame := file.Frame(f, sample.Scale)
		change(f, frame)
		for i, pose := range frame {
			frame[i] = motion.Pose{Rotation: turns[h.Joints[i].Parent].Inverse()}.Mul(pose).Mul(motion.Pose{Rotation: turns[i]})
		}
		w.Add(frame)
	}
	return open(t, w.Bytes())
}

func TestOneMotionPlaysAlikeHoweverItWasExported(t *testing.T) {
	same, unchanged := func(int) motion.Quat { return motion.Identity() }, func(int, []motion.Pose) {}
	zUp := motion.Exp(motion.Vec3{X: math.Pi / 2})
	calibrate := func(f int, frame []motion.Pose) {
		for i := range frame {
			if f == 0 {
				frame[i].Rotation = motion.Identity()
			}
		}
	}
	want := Player{Motion: rewritten(t, same, unchanged)}
	for name, m := range map[string]*Motion{
		"Z up": rewritten(t, func(int) motion.Quat { return zUp.Inverse() }, func(_ int, frame []motion.Pose) {
			frame[0] = motion.Pose{Rotation: zUp}.Mul(frame[0])
		}),
		"each bone its own axes": rewritten(t, func(i int) motion.Quat { return motion.Exp(motion.Vec3{X: float64(i), Z: 2}) }, calibrate),
		"calibrated":             rewritten(t, same, calibrate),
		"root at the origin":     rewritten(t, same, func(_ int, frame []motion.Pose) { frame[0].Position.Y -= 0.94 }),
	} {
		for _, time := range []float64{0, 1.55} {
			for i, got := range (&Player{Motion: m}).Pose(time) {
				if w := want.Pose(time)[i]; !(got.Position.Dist(w.Position) < 0.025 && got.Rotation.Angle(w.Rotation) < 0.03) {
					t.Errorf("%s, at %g s: %q is %.2f, want %.2f", name, time, m.Skeleton.Joints[i].Name, got, w)
				}
			}
		}
	}
}

func TestEachQualityIsSmallerAndKeepsItsBound(t *testing.T) {
	m, before := open(t, sample.Bow(20)), math.MaxInt
	for quality, extra := range ExtraTolerances {
		lower, size := &Motion{Header: m.Header, Joints: m.Joints, starts: m.starts}, 0
		for block := range m.Blocks() {
			body, err := m.Body(block, quality)
			if err != nil {
				t.Fatal(err)
			}
			lower.blocks, size = append(lower.blocks, Block{Body: body}), size+len(body)
		}
		if got := m.Distance(lower); got > m.Tolerance+extra || size >= before {
			t.Errorf("quality %d has an error of %g in %d bytes, after %d", quality, got, size, before)
		}
		before = size
	}
}

func TestCameraAndLightFollowTheirFiles(t *testing.T) {
	p := Player{Motion: open(t, fixture(t))}
	camera, _ := p.PropPose("camera", 1.5)
	light, _ := p.PropPose("lamp", 0.75)
	if camera.Position.Dist(motion.Vec3{X: 1, Y: 1, Z: 3}) > 1e-3 || camera.Rotation.Angle(motion.Exp(motion.Vec3{Y: math.Pi / 4})) > 2e-3 ||
		light.Position.Dist(motion.Vec3{Y: 2, Z: 0.75}) > 1e-3 {
		t.Errorf("the camera is at %v, and the light at %v", camera, light)
	}
}

// FuzzRead appends a valid checksum and fuzzes the header in uncompressed form, so that inputs get past
// those two checks.
func FuzzRead(f *testing.F) {
	data := fixture(f)
	f.Add(data[:len(data)-4], open(f, data).marshal())
	f.Fuzz(func(t *testing.T, data, header []byte) {
		var h Header
		if h.unmarshal(header) {
			m := newMotion(h)
			if frames := codec.Decode(m.Joints, data, 7); len(frames[6]) != len(h.Joints) {
				t.Fatal("joints are missing")
			}
		}
		m, err := Read(binary.LittleEndian.AppendUint32(bytes.Clone(data), crc32.ChecksumIEEE(data)))
		if err != nil {
			return
		}
		for _, p := range (&Player{Motion: m}).Pose(m.Duration() / 2) {
			if math.IsNaN(p.Position.Len() + p.Rotation.W) {
				t.Fatal("a pose is not a number")
			}
		}
		_, _ = m.Body(0, 1) // it may fail, but must return
	})
}
