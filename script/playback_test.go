package script

import (
	"math"
	"strings"
	"testing"
)

const twoAnimations = `{"asset": {"version": "2.0"}, "accessors": [{"max": [2]}, {"max": [0.5]}],
	"animations": [{"name": "Walk", "samplers": [{"input": 0}]}, {"name": "Jump", "samplers": [{"input": 1}]}]}`

// halfSecond is a WAV file of 4,000 samples at 8 kHz.
var halfSecond = "RIFF\xc4\x0f\x00\x00WAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00\x40\x1f\x00\x00\x40\x1f\x00\x00\x01\x00\x08\x00data\xa0\x0f\x00\x00" +
	strings.Repeat("\x80", 4000)

func TestClientsCanFollowPlaybackFromTheLook(t *testing.T) {
	r := runScript(t, stamp+`
		local fox = scene.spawn{ name = "fox", shape = "model", asset = "fox.gltf" }
		scene.sequence(function()
			stamp(fox.duration, fox.playing, unpack(fox.animations))
			fox:play("Walk", { on_end = stamp })
			wait(0.5) fox:pause()
			wait(0.5) fox:seek(1)
			wait(0.5) fox:resume()
			wait(0.5) fox.speed = 3 fox:reverse()
			wait(1) wait(fox:play("Jump", { speed = 1 })) stamp(fox.time, fox.playing)
			fox:play{ loop = true }
			wait(0.75) fox:stop()
		end)`, "fox.gltf", twoAnimations)
	for _, c := range []struct {
		step           int64
		duration, want float64
	}{{15, 2, 0.25}, {50, 2, 0.5}, {80, 2, 1}, {105, 2, 1.25}, {130, 2, 1}, {170, 2, 0}, {195, 0.5, 0.25}, {246, 0.5, 0.1}} {
		r.steps(int(c.step - r.State().Step))
		if got := r.object("fox").Look.Playback.Position(float64(c.step)/StepRate, c.duration); math.Abs(got-c.want) > 1e-9 {
			t.Errorf("at step %d a client is %g s in, want %g", c.step, got, c.want)
		}
	}
	r.steps(10)
	if r.object("fox").Look.Playback.Active {
		t.Error("it is active after stop")
	}
	r.printed("0 2 false Walk Jump", "150 model fox", "210 0.5 false")
}

func TestALoopingSoundCostsNoChanges(t *testing.T) {
	r := runScript(t, line+`scene.spawn{ name = "a", shape = "sound", asset = "a.wav", volume = 0.5, loop = true, playing = true }:play(line)`, "a.wav", halfSecond)
	before := *r.object("a")
	r.steps(90)
	r.at("a", 1, 0, 0)
	if p := before.Look.Playback; !p.Active || !p.Loop || p.Speed != 1 || before.Look.Intensity != 0.5 || r.object("a").Revision != before.Revision {
		t.Errorf("it began as %+v and is now %+v", before, r.object("a"))
	}
}

func TestBadAssets(t *testing.T) {
	for code, want := range map[string]string{
		`{ shape = "model", asset = "absent.glb" }`:            "absent.glb: file does not exist",
		`{ shape = "model", asset = "../fox.gltf" }`:           "inside the scene's folder",
		`{ shape = "model", asset = "a.wav" }`:                 "a.wav: not a glTF 2.0 model",
		`{ shape = "sound", asset = "fox.gltf" }`:              "fox.gltf: no sound was found",
		`{ shape = "model", asset = "part.gltf" }`:             `it needs "my fox.bin"`,
		`{ shape = "model", asset = "fox.gltf" }:play("walk")`: `did you mean "Walk"?`,
		`{ shape = "model", asset = "still.gltf" }:play()`:     "has nothing to play",
		`{ shape = "sound", asset = "a.wav" }:seek(3)`:         "from 0 to 0.5",
	} {
		failsWith(t, want, "scene.spawn"+code, "fox.gltf", twoAnimations, "a.wav", halfSecond, "still.gltf", `{"asset": {"version": "2.0"}}`,
			"part.gltf", `{"asset": {"version": "2.0"}, "buffers": [{"uri": "my%20fox.bin"}]}`)
	}
}
