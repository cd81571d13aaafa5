package script

import (
	"math"
	"testing"
)

const stamp = `function stamp(...) print(math.floor(scene.time() * 60 + 0.5), ...) end `

func TestTimersKeepTheirOrderAndDoNotDrift(t *testing.T) {
	r := runScript(t, stamp+`
		scene.after(0.1, function() stamp("first") end)
		scene.after(0.1, function() stamp("second") end)
		scene.after(0.05, error):cancel()
		local count, timer = 0
		timer = scene.every(0.025, function()
			count = count + 1
			if count == 400 then stamp("400 periods") timer:cancel() end
		end)
		scene.after(11, function() stamp(count, timer.done) end)`)
	r.steps(660)
	r.printed("6 first", "6 second", "600 400 periods", "660 400 true")
}

func TestWaitTakesTimesTasksAndConditions(t *testing.T) {
	r := runScript(t, stamp+`
		local box = scene.spawn{}
		scene.sequence(function(word)
			stamp(word)
			wait(0.5) stamp("seconds")
			wait(box:tween({ scale = 2 }, 0.5)) stamp("tween")
			wait(scene.sequence(wait, 0.25)) stamp("sequence")
			stamp(wait(function() return scene.time() >= 2 and "condition" end))
			stamp(pcall(function() wait(1) error("late", 0) end))
			for _ in coroutine.wrap(function() wait() coroutine.yield(1) end) do stamp("iterator") end
		end, "at once")`)
	r.steps(200)
	r.printed("0 at once", "30 seconds", "60 tween", "75 sequence", "120 condition", "180 false late", "181 iterator")
}

func TestACancelledSequenceNeverGoesOn(t *testing.T) {
	r := runScript(t, `
		local stubborn = scene.sequence(function() while true do pcall(wait, 0.1) print("tick") end end)
		scene.after(0.15, function() stubborn:cancel() end)
		local own
		own = scene.sequence(function() wait() own:cancel() wait() print("after cancelling itself") end)
		scene.sequence(function() wait(1000) end) -- Close must end this one, or a goroutine leaks`)
	r.steps(30)
	r.printed("tick")
}

func TestSequencesCannotNestWithoutEnd(t *testing.T) {
	runScript(t, `local function f() scene.sequence(f) end f()`).reported("main.lua:1: scene.sequence: stack overflow")
}

func TestTweens(t *testing.T) {
	r := runScript(t, stamp+`
		local function box(name) return scene.spawn{ name = name, shape = "box", color = "black" } end
		box("plain"):tween({ position = { 4, 0, 0 }, color = "#c80000" }, 1, { ease = "linear", on_end = stamp })
		box("own"):tween({ position = { 4, 0, 0 } }, 1, { ease = function(u) return u * u end })
		box("back"):tween({ position = { 4, 0, 0 } }, 0.5, { pingpong = true, on_end = stamp })
		box("loop"):tween({ position = { 4, 0, 0 } }, 0.5, { loop = true, ease = "linear" })
		local taken = box("taken")
		taken:tween({ position = { 4, 0, 0 }, opacity = 0 }, 1)
		scene.after(0.25, function() taken:set_position(0, 7, 0) end)`)
	r.steps(30)
	r.at("plain", 2, 0, 0)
	r.at("own", 1, 0, 0)
	r.at("back", 4, 0, 0)
	if color := r.object("plain").Look.Color; color != 0x640000 {
		t.Errorf("half way the colour is %06x", color)
	}
	r.step()
	if !r.object("loop").Jumped || r.object("back").Jumped {
		t.Error("a loop must jump back, and a ping-pong must not")
	}
	r.steps(40)
	r.at("plain", 4, 0, 0)
	r.at("back", 0, 0, 0)
	r.at("taken", 0, 7, 0)
	if r.object("taken").Look.Opacity != 0 {
		t.Error("setting one field ended the tween of another")
	}
	r.printed("60 box plain", "60 box back")
}

func TestEasingsRunFromZeroToOneWithoutABreak(t *testing.T) {
	for name, ease := range easings {
		if math.Abs(ease(0)) > 1e-9 || math.Abs(ease(1)-1) > 1e-9 {
			t.Errorf("%s runs from %g to %g", name, ease(0), ease(1))
		}
		for u := 0.001; u <= 1; u += 0.001 {
			if math.Abs(ease(u)-ease(u-0.001)) > 0.02 {
				t.Fatalf("%s breaks at %g", name, u)
			}
		}
	}
}
