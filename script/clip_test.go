package script

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testlua"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder"
)

func TestAClipGivesTheSamePosesAsInStockLua(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	vec := func() motion.Vec3 {
		return motion.Vec3{X: random.NormFloat64(), Y: random.NormFloat64(), Z: random.NormFloat64()}
	}
	clip := recorder.Clip{Origin: vec()}
	for i, at := 0, 0.0; at < 5; i, at = i+1, at+0.05+0.4*random.Float64() {
		key := motion.Key{Time: at, Pose: motion.Pose{Position: vec(), Rotation: motion.Exp(vec())}, Jump: i%7 == 6}
		key.Out = motion.Velocity{Linear: vec(), Angular: vec().Scale(5)}
		key.In = key.Out
		if i%3 == 2 {
			key.In = motion.Velocity{Linear: vec(), Angular: vec()}
		}
		clip.Keys = append(clip.Keys, key)
	}
	source, err := clip.Lua()
	if err != nil {
		t.Fatal(err)
	}
	lines := testlua.Stock(t, "local clip = (function()\n"+string(source)+"\nend)() for i = 0, 330 do print(clip.sample(i / 60)) end")
	r := runScript(t, `local clip = require("clip")
		scene.spawn{ name = "in Lua" }:play({ duration = clip.duration, sample = clip.sample, origin = clip.origin }, { place = "recorded" })
		clip.sample = error
		scene.spawn{ name = "in Go" }:play(clip, { place = "recorded" })`, "clip.lua", string(source))
	for _, line := range lines {
		var p motion.Vec3
		var q motion.Quat
		if _, err := fmt.Sscan(line, &p.X, &p.Y, &p.Z, &q.X, &q.Y, &q.Z, &q.W); err != nil {
			t.Fatal(err)
		}
		for _, o := range r.State().Objects {
			if !(o.Pose.Position.Dist(p.Add(clip.Origin)) < 1e-9 && o.Pose.Rotation.Angle(q) < 1e-9) {
				t.Fatalf("at step %d %s has %v, and stock Lua %s", r.State().Step, o.Name, o.Pose, line)
			}
		}
		r.step()
	}
}

// line goes 1 m along X in a second, at a steady speed.
const line = `line = { format = 1, origin = { 0, 0, 9 }, keys = {
	{ t = 0, p = { 0, 0, 0 }, v = { 1, 0, 0 } }, { t = 1, p = { 1, 0, 0 }, v = { 1, 0, 0 } } } } `

func TestClipOptions(t *testing.T) {
	// Each case gives x after 0.25 s and after 1.25 s, for an object that stood at x = 10.
	for options, x := range map[string][2]float64{
		``:                             {10.25, 11},
		`loop = true`:                  {10.25, 10.25},
		`pingpong = true`:              {10.25, 10.75},
		`speed = 0.5`:                  {10.125, 10.625},
		`speed = -1`:                   {9.75, 9},
		`scale = 2`:                    {10.5, 12},
		`from = 0.5`:                   {10.25, 10.5},
		`pingpong = true, speed = 2`:   {10.5, 10},
		`loop = true, pingpong = true`: {10.25, 10.75},
	} {
		t.Run(options, func(t *testing.T) {
			r := runScript(t, line+`scene.spawn{ name = "a", position = { 10, 1, 0 } }:play(line, {`+options+`})`)
			r.at("a", 10, 1, 0)
			r.steps(15)
			r.at("a", x[0], 1, 0)
			r.steps(60)
			r.at("a", x[1], 1, 0)
		})
	}
}

func TestAClipFacesJumpsBackAndEnds(t *testing.T) {
	r := runScript(t, line+stamp+`
		scene.spawn{ name = "loop" }:play(line, { loop = true, face = true, place = "recorded" })
		local once = scene.spawn{ name = "once" }
		scene.on_join(function() once:play(line, { on_end = stamp }) end)`)
	r.step(joins("ann"))
	r.at("once", 0, 0, 0)
	for step := 2; step <= 61; step++ {
		r.step()
		o := r.object("loop")
		if o.Jumped != (step == 60) || o.Pose.Position.Z != 9 || o.Pose.Rotation.Rotate(motion.Vec3{Z: -1}).X < 0.999999 {
			t.Fatalf("at step %d: %+v", step, o)
		}
	}
	r.printed("61 group once")
}

func TestBlendingKeepsTheVelocityContinuous(t *testing.T) {
	r := runScript(t, line+`
		local a = scene.spawn{ name = "a" }
		a:play(line, { speed = 0.5 })
		scene.after(0.5, function() a:play(line, { speed = -0.5, blend = 1 }) end)`)
	x, velocity := 0.0, 0.5
	for range 120 {
		r.step()
		now := (r.object("a").Pose.Position.X - x) * StepRate
		if change := now - velocity; change*change > 0.11*0.11 {
			t.Fatalf("at step %d the velocity goes from %g to %g", r.State().Step, velocity, now)
		}
		x, velocity = r.object("a").Pose.Position.X, now
	}
	r.at("a", -0.5, 0, 0)
}
