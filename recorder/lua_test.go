package recorder_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder"
)

// runLua runs a program in stock Lua 5.1, with the clip loaded as "clip" and nothing but math and
// ipairs visible to it.
func runLua(t *testing.T, source []byte, program, input string) string {
	t.Helper()
	if _, err := exec.LookPath("lua5.1"); err != nil {
		t.Skip("skipped: lua5.1 is not installed")
	}
	file := filepath.Join(t.TempDir(), "clip.lua")
	if err := os.WriteFile(file, source, 0o600); err != nil {
		t.Fatal(err)
	}
	load := fmt.Sprintf("local clip = setfenv(assert(loadfile(%q)), {math = math, ipairs = ipairs})() ", file)
	command := exec.Command("lua5.1", "-e", load+program)
	command.Stdin = strings.NewReader(input)
	out, err := command.CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return string(out)
}

func mustLua(t *testing.T, clip recorder.Clip) []byte {
	t.Helper()
	source, err := clip.Lua()
	if err != nil {
		t.Fatal(err)
	}
	return source
}

// sampleInLua returns the clip's poses, with its origin added, as stock Lua gives them.
func sampleInLua(t *testing.T, source []byte, times []float64) []motion.Pose {
	t.Helper()
	const program = `local o = clip.origin
		for t in function() return io.read("*n") end do
			local x, y, z, qx, qy, qz, qw = clip.sample(t)
			print(o[1] + x, o[2] + y, o[3] + z, qx, qy, qz, qw)
		end`
	out := strings.NewReader(runLua(t, source, program, strings.Trim(fmt.Sprint(times), "[]")))
	poses := make([]motion.Pose, len(times))
	for i := range poses {
		p, q := &poses[i].Position, &poses[i].Rotation
		if _, err := fmt.Fscan(out, &p.X, &p.Y, &p.Z, &q.X, &q.Y, &q.Z, &q.W); err != nil {
			t.Fatal(err)
		}
	}
	return poses
}

func TestStockLuaPlaysTheSameCurve(t *testing.T) {
	random := seeded(1)
	velocity := func() motion.Velocity {
		return motion.Velocity{Linear: gaussian(random, 1), Angular: gaussian(random, 8)}
	}
	clip := recorder.Clip{Origin: motion.Vec3{X: 1, Y: -2, Z: 3}}
	// This many keys hold more constants than Lua 5.1 allows in one function.
	for i := range 16000 {
		key := motion.Key{Time: 1 + float64(i)/2, Pose: motion.Pose{Position: gaussian(random, 1), Rotation: motion.Exp(gaussian(random, 3))}}
		key.In, key.Out, key.Jump = velocity(), velocity(), i%7 == 0
		if i%11 == 0 {
			key.In = key.Out
		} else if i%13 == 0 {
			key.In, key.Rotation = motion.Velocity{}, motion.Identity()
		}
		clip.Keys = append(clip.Keys, key)
	}
	times := []float64{-1, 0, 1, 4.4999, 4.5, clip.Duration(), 1e9}
	for range 500 {
		times = append(times, random.Float64()*clip.Duration())
	}
	for i, got := range sampleInLua(t, mustLua(t, clip), times) {
		if want := clip.Keys.At(times[i]); got.Position.Dist(want.Position.Add(clip.Origin)) > 1e-9 || got.Rotation.Angle(want.Rotation) > 1e-9 {
			t.Errorf("at %g s Lua gives %+v, and Go %+v", times[i], got, want)
		}
	}
}

func TestNameStaysText(t *testing.T) {
	name := "a\"]] os.exit(3) --\n\\\x001\r軌跡\xff\u2028"
	source := mustLua(t, recorder.Clip{Name: name, Settings: name, Keys: motion.Curve{{Pose: at(0, 0, 0)}}})
	if got := runLua(t, source, "io.write(clip.name, clip.settings)", ""); got != name+name {
		t.Errorf("Lua reads %q", got)
	}
}

// The fixture is a clip from the first release of format 1. It must still play within the bound of its
// take.
func TestFormat1(t *testing.T) {
	old, err := os.ReadFile("testdata/format1.lua")
	if err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile("testdata/take.csv")
	if err != nil {
		t.Fatal(err)
	}
	take, err := recorder.ReadTake("take.csv", data, recorder.ReadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	for _, source := range [][]byte{old, mustLua(t, mustFit(t, take, recorder.Settings{Raw: true}).Clip)} {
		checkBoundInLua(t, source, take)
		if got := runLua(t, source, "io.write(clip.format, ' ', clip.name, ' ', clip.duration, ' ', clip.settings)", ""); got != "1 take 2 --tolerance 5mm --angle 2deg --raw" {
			t.Errorf("the clip says %q", got)
		}
	}
}

func checkBoundInLua(t *testing.T, source []byte, take recorder.Take) {
	t.Helper()
	times := make([]float64, len(take.Samples))
	for i, s := range take.Samples {
		times[i] = s.Time
	}
	poses := sampleInLua(t, source, times)
	for i, s := range take.Samples {
		if d, a := poses[i].Position.Dist(s.Position), poses[i].Rotation.Angle(s.Rotation); !(d <= 5*mm && a <= 2*deg) {
			t.Fatalf("at %g s the clip is %.3f mm and %.3f° off", s.Time, d/mm, a/deg)
		}
	}
}
