package mrclient

import (
	"math"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
)

func TestAnObjectThatRespawnsFarAwayJumps(t *testing.T) {
	for _, move := range []string{"set_position", "teleport"} {
		arrived := false
		follow(t, 1, `if t > 0.54 and not o.data.far then o.data.far = true; o:`+move+`(90 + t, 0, 0)
			else o:set_position((o.data.far and 90 or 0) + t, 0, 0) end`, func(time float64, pose motion.Pose) {
			x := pose.Position.X
			arrived = arrived || x > 90
			if x > 1.001 && x < 90 {
				t.Fatalf("%s: drawn on the way, at x = %v at %v s", move, x, time)
			}
		})
		if !arrived {
			t.Errorf("%s: it never arrived", move)
		}
	}
}

func TestASpawnedObjectStartsAtItsPlaceAndTime(t *testing.T) {
	r := newHarness(t, `scene.on_update(function(t)
		if t == 20/60 then scene.spawn{ name = "o", shape = "box", position = {7, 8, 9} } end
		if t == 27/60 then scene.find("o").color = "#102030"; scene.send("painted") end
		if t == 33/60 then scene.find("o"):remove() end
	end)`, 6, 0)
	s := r.join("a", packed())
	r.run(48)
	var heard []float64
	s.draw(t, 4, func(step float64, f Frame) {
		o, shown := f.Find("o")
		if shown != (step >= 20 && step < 33) || shown && (o.Position != motion.Vec3{X: 7, Y: 8, Z: 9} || (o.Color == 0x102030) != (step >= 27)) {
			t.Errorf("step %v shows %+v", step, f.Objects)
		}
		for range f.Messages {
			heard = append(heard, step)
		}
	})
	if !slices.Equal(heard, []float64{27}) {
		t.Errorf("the message came at the steps %v", heard)
	}
}

func TestAFastSpinWhoseQuaternionChangesSignTurnsAsScripted(t *testing.T) {
	follow(t, 2, `local sign = math.floor(t*60 + 0.5) % 2 == 0 and 1 or -1
		o:set_rotation(0, sign*sin(8*math.pi*t), 0, sign*cos(8*math.pi*t))`, func(time float64, pose motion.Pose) {
		if off := pose.Rotation.Angle(motion.Exp(motion.Vec3{Y: 16 * math.Pi * time})); off > degree/2 {
			t.Fatalf("%.1f° off at %v s", off/degree, time)
		}
	})
}

func TestASlowTurnDuringAFastMoveAndASlowDriftBothArrive(t *testing.T) {
	follow(t, 8, `o:set_position(30*t, t/1000, 0); o:set_rotation(sin(t/400), 0, 0, cos(t/400))`, func(time float64, pose motion.Pose) {
		if pose.Position.Dist(motion.Vec3{X: 30 * time, Y: time / 1000}) > millimetre || pose.Rotation.Angle(motion.Exp(motion.Vec3{X: time / 200})) > degree/2 {
			t.Fatalf("at %v s it is at %+v", time, pose)
		}
	})
}

func TestAnObjectStopsRestsAndStartsCleanly(t *testing.T) {
	previous := 0.0
	follow(t, 3, `o:set_position(math.min(t, 0.75) + math.max(t - 2.05, 0), 0, 0)`, func(time float64, pose motion.Pose) {
		x := pose.Position.X
		switch {
		case time < 2.05 && x > 0.75+1e-9:
			t.Fatalf("it overshoots to %v at %v s", x, time)
		case time > 0.9 && time < 2.05 && x != 0.75:
			t.Fatalf("it rests at %v at %v s", x, time)
		case time > 2.06 && math.Abs((x-previous)*600-1) > 0.05:
			t.Fatalf("it starts at %v m/s at %v s", (x-previous)*600, time)
		}
		previous = x
	})
}

func TestABallTouchesTheFloorBetweenPushesAndDoesNotPassIt(t *testing.T) {
	touches := 0
	follow(t, 3, `local s = t % 0.75; o:set_position(0, 4.905*s*(0.75 - s), 0)`, func(time float64, pose motion.Pose) {
		if pose.Position.Y < -millimetre {
			t.Fatalf("it is %v mm under the floor at %v s", -pose.Position.Y/millimetre, time)
		}
		if pose.Position.Y < millimetre {
			touches++
		}
	})
	if touches != 2*4 {
		t.Errorf("two clients saw %d touches of four bounces", touches)
	}
}

func TestALateJoinerSeesWhatEveryoneSees(t *testing.T) {
	r := newHarness(t, `local clip = { format = 1, duration = 2, origin = {0, 0, 0}, keys = {
			{ t = 0, p = {0, 0, 0}, v = {1, 0, 0} }, { t = 2, p = {1, 1, 0}, v = {0, 2, 0} } } }
		local shelf = scene.spawn{ name = "shelf", shape = "box", position = {1, 2, 3} }
		scene.spawn{ name = "book", shape = "box", parent = shelf, position = {0.1, 0, 0}, color = "#ff0000" }
		scene.spawn{ name = "bird", shape = "cone" }:play(clip)`, 6, 0)
	early := r.join("early", packed())
	r.run(57)
	late := r.join("late", packed())
	r.run(60)
	if first := late.pushes[0]; first.GetWelcome() == nil || len(first.GetChanges()) != 3 {
		t.Fatalf("the first push is not the full state: %v", first)
	}
	seen := map[float64]Frame{}
	early.draw(t, 2, func(step float64, f Frame) { seen[step] = f })
	late.draw(t, 2, func(step float64, f Frame) {
		if !slices.Equal(f.Objects, seen[step].Objects) {
			t.Fatalf("at step %v the two see\n%+v\n%+v", step, f.Objects, seen[step].Objects)
		}
	})
	checkBound(t, r, late, millimetre, degree/2)
}
