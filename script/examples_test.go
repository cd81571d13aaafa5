package script

import (
	"io/fs"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/examples"
	"github.com/kiseki-mr/kiseki/motion"
)

func runExample(t *testing.T, name string) *rig {
	files, err := fs.Sub(examples.Scenes(), name)
	if err != nil {
		t.Fatal(err)
	}
	return startRig(t, Source{FS: files, Main: "main.lua"}, Options{Store: &memoryStore{}})
}

func (r *rig) says(name, want string) {
	r.t.Helper()
	if got := r.object(name).Look.Text; !strings.Contains(got, want) {
		r.t.Errorf("%s says %q, want %q", name, got, want)
	}
}

// private returns the objects that one client alone is sent.
func (r *rig) private(client string) []*Object {
	return slices.DeleteFunc(slices.Clone(r.State().Objects), func(o *Object) bool { return !slices.Equal(o.Audience, []string{"id-" + client}) })
}

func TestStarter(t *testing.T) {
	r := startRig(t, Source{FS: examples.Starter(), Main: "main.lua"}, Options{})
	r.step(joins("ann"), r.does("ann", Tap, "ball"), r.does("ann", Tap, "ball"))
	r.says("sign", "ann made tap 2")
	if _, err := fs.Stat(examples.Starter(), ".luarc.json"); err != nil {
		t.Error(err)
	}
}

func TestDemo(t *testing.T) {
	r := runExample(t, "demo")
	bird, ball := r.object("bird1"), r.object("ball30")
	start, lowest := bird.Pose.Position, math.Inf(1)
	for range 12 * StepRate {
		before := bird.Pose.Position
		r.step()
		if ahead := bird.Pose.Rotation.Rotate(motion.Vec3{Z: -1}); bird.Jumped || ahead.Dot(bird.Pose.Position.Sub(before).Unit()) < 0.99 {
			t.Fatalf("at step %d the bird does not fly straight ahead", r.State().Step)
		}
		lowest = min(lowest, ball.Pose.Position.Y-ball.Look.Size.Y/2)
	}
	r.at("bird1", start.X, start.Y, start.Z)
	if math.Abs(lowest-0.01) > 1e-6 || !bird.Look.Playback.Active {
		t.Errorf("the ball comes down to %g, and the bird's wings are %+v", lowest, bird.Look.Playback)
	}
}

func TestOrrery(t *testing.T) {
	r := runExample(t, "orrery")
	r.step(joins("ann"), r.does("ann", Tap, "Mars"), r.does("ann", Grab, "knob"), r.does("ann", Drag, "knob", poseAt(5, 5, 5)))
	r.steps(15)
	r.says("caption", "Mars goes round in 687 days")
	r.at("knob", 0.3, 0.04, 0.8)
	earth, mars := r.object("Earth").Pose, r.object("Mars").Pose
	r.steps(4 * StepRate) // a year, at three times the speed
	r.at("Earth", earth.Position.X, earth.Position.Y, earth.Position.Z)
	if turned := mars.Rotation.Angle(r.object("Mars").Pose.Rotation); math.Abs(turned-2*math.Pi*(1-365.0/687)) > 1e-6 {
		t.Errorf("Mars turned by %g", turned)
	}
	if away := r.object("Moon").Pose.Position.Dist(earth.Position); math.Abs(away-0.07) > 1e-6 {
		t.Errorf("the Moon is %g m from the Earth", away)
	}
}

func TestGame(t *testing.T) {
	r := runExample(t, "game")
	r.step(joins("ann"), joins("bob"))
	for goal := range 5 {
		star := r.object("star").Pose.Position
		aim := motion.Vec3{X: math.Copysign(1, star.X)}
		drag := func(back float64) Input {
			return r.does("ann", Drag, "puck1", motion.Pose{Position: star.Sub(aim.Scale(back)), Rotation: motion.Identity()})
		}
		r.step(r.does("ann", Grab, "puck1"), drag(0.45))
		r.steps(15)
		for i := range 15 { // 1 m/s
			r.step(drag(0.45 - float64(i+1)/StepRate))
		}
		r.step(r.does("ann", Release, "puck1"))
		r.steps(smootherLag)
		r.step(r.does("bob", Grab, "puck1"))
		r.held("puck1", "", "id-bob puck1")
		r.steps(80)
		if goal < 4 {
			r.says("board", "ann: "+string(rune('1'+goal)))
		}
	}
	r.says("board", "ann wins!\nGames won: 1")
	if len(r.private("ann")) != 0 || len(r.private("bob")) != 1 || !r.object("chime").Look.Playback.Active {
		t.Error("bob alone should still see a hint, and the chime should have rung")
	}
	r.steps(4 * StepRate)
	r.says("board", "First to 5")
}

func TestTour(t *testing.T) {
	r := runExample(t, "tour")
	r.step(joins("ann"), joins("bob"), r.does("ann", Move, "", poseAt(0, 1.6, 3)), r.does("bob", Move, "", poseAt(0, 1.6, 3)))
	names := []string{"Lissajous", "Trefoil", "Coil"}
	r.steps(2 * StepRate)
	for _, name := range names {
		stand := r.object(name).Pose.Position
		r.at(r.private("ann")[0].Name, stand.X+0.35, 1, stand.Z+0.3)
		r.step(r.does("ann", Move, "", poseAt(stand.X, 1.6, stand.Z+0.7)))
		r.steps(140)
		for _, other := range names {
			if shown := r.object(other+" story").Look.Opacity == 1; shown != (other == name) {
				t.Errorf("at %s, the story of %s is shown: %v", name, other, shown)
			}
		}
	}
	r.says("sign", "Tours completed: 1")
	r.at(r.private("bob")[0].Name, -1.25, 1, 0.6)
	r.step(r.does("bob", Leave, ""))
	if len(r.private("bob")) > 0 {
		t.Error("a firefly outlives its visitor")
	}
}
