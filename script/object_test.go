package script

import (
	"math"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/content"
	"github.com/kiseki-mr/kiseki/motion"
)

func TestSpawnPublishesTheLook(t *testing.T) {
	r := runScript(t, `
		scene.spawn{ name = "a", shape = "text", text = 12.5, size = { 1, 2, 3 }, color = "#f80", opacity = 0.5,
			material = "occluder", billboard = true, position = { x = 90, y = 1, z = 2 } }
		scene.spawn{ name = "b", shape = "light", light = "spot", intensity = 3, color = { 0, 1, 0 } }`)
	r.at("a", 90, 1, 2)
	for name, want := range map[string]content.Look{
		"a": {Shape: content.Text, Text: "12.5", Size: motion.Vec3{X: 1, Y: 2, Z: 3}, Color: 0xff8800, Opacity: 0.5, Material: "occluder", Billboard: true, Intensity: 1},
		"b": {Shape: content.Light, Light: "spot", Intensity: 3, Color: 0x00ff00, Opacity: 1},
	} {
		if got := r.object(name).Look; got != want {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
	}
}

func TestChildrenFollowTheirParent(t *testing.T) {
	r := runScript(t, `
		local child = scene.spawn{ name = "child", position = { 1, 0, -2 } }
		local parent = scene.spawn{ name = "parent", position = { 1, 0, 0 }, scale = 2, rotation = quat.euler(0, math.pi / 2, 0) }
		scene.sequence(function()
			child.parent = parent
			wait() parent:teleport(5, 0, 0)
			wait() parent.visible = false
			wait() parent:remove() print(child.exists, scene.find("child"), #scene.objects())
		end)`)
	r.at("child", 1, 0, -2)
	child := r.object("child")
	if r.State().Objects[0].Name != "parent" || child.Parent != r.object("parent") || child.Scale != ones {
		t.Errorf("after a change of parent: %+v", child)
	}
	revision := child.Revision
	r.step()
	r.at("child", 5, 0, -2)
	if !child.Jumped || child.Revision != revision {
		t.Errorf("after a teleport: %+v", child)
	}
	r.step()
	if child.Jumped || !child.Look.Hidden || child.Revision == revision {
		t.Errorf("after hiding: %+v", child)
	}
	r.step()
	r.printed("false nil 0")
	if len(r.State().Objects) != 0 {
		t.Error("objects are left")
	}
}

func TestLookAtWorksInTheWorld(t *testing.T) {
	r := runScript(t, `
		local parent = scene.spawn{ rotation = quat.euler(0.3, 1, 2), position = { 0, 1, 0 } }
		scene.spawn{ name = "eye", parent = parent }:look_at(scene.spawn{ position = { 3, 5, 0 } })
		scene.spawn{ name = "up" }:look_at(0, 1, 0)`)
	for name, want := range map[string]motion.Vec3{"eye": {X: 0.6, Y: 0.8}, "up": {Y: 1}} {
		if got := r.object(name).Pose.Rotation.Rotate(motion.Vec3{Z: -1}); !(got.Dist(want) < 1e-9) {
			t.Errorf("%s faces %v, want %v", name, got, want)
		}
	}
}

func TestVectorsAndQuaternions(t *testing.T) {
	runScript(t, `
		local v, quarter = vec3(3, 0, 4), quat.axis_angle({ 0, 2, 0 }, math.pi / 2)
		print(v:length(), v + { 1, 1, 1 }, 2 * v - v / 2, -v, v == vec3{ 3, 0, 4 })
		print(v:dot(v), vec3(1, 0, 0):cross{ 0, 1, 0 }, v:lerp(vec3(), 0.5), v:distance{ 3, 1, 4 }, v:unit())
		local function near(a, b) return a:distance(b) < 1e-12 end
		print(near(quarter * v, { 4, 0, -3 }), near(quarter:forward(), { -1, 0, 0 }), near(quarter:inverse() * quarter * v, v))
		print(quat.look{ -1, 0, 0 }:angle(quarter) < 1e-9, math.abs(quat():slerp(quarter, 0.5):angle(quarter) - math.pi / 4) < 1e-9, quat(0, 0, 0, 2))
	`).printed(
		"5 vec3(4, 1, 5) vec3(4.5, 0, 6) vec3(-3, 0, -4) true",
		"25 vec3(0, 0, 1) vec3(1.5, 0, 2) 1 vec3(0.6, 0, 0.8)",
		"true true true",
		"true true quat(0, 0, 0, 1)")
}

func TestDirectCallsBehaveAsMethodCalls(t *testing.T) {
	r := runScript(t, `
		local own = { set_position = function(...) print(select("#", ...), select(2, ...)) end }
		local function both() print("once") return own, "extra" end
		both():set_position()
		own:set_position(1, unpack{ 2, 3 })
		local a, b = scene.spawn{ name = "a" }, scene.spawn{ name = "b" }
		;(function() a:set_position(vec3(1, 2, 3)) end)()
		b.set_position(b, 4, 5, 6)`)
	r.printed("once", "1", "4 1 2 3")
	r.at("a", 1, 2, 3)
	r.at("b", 4, 5, 6)
}

func TestTimeIsExactAfterAYear(t *testing.T) {
	const year = 365 * 86400
	r := startRig(t, folder(`scene.on_update(function(t, dt) print(("%.9f"):format(t), dt * 60) end)`), Options{Step: year * StepRate})
	r.printed("31536000.000000000 1")
	r.steps(29)
	r.lines = nil
	r.step()
	r.printed("31536000.500000000 1")
}

func TestSettings(t *testing.T) {
	const target = "\uFEFF{\"Dictionary\": \"DICT_5X5_50\",\r\n\"markers\": [{\"id\": 10.0, \"corners\": [[0,1,0],[1,1,0],[1,0,0],[0,0,0]]}]}"
	r := runScript(t, `scene.configure{ tolerance = 0.01, angle = math.pi / 90 } scene.anchor{ target = "t.json" }`, "t.json", target)
	want := Settings{0.01, math.Pi / 90, `{"version":1,"dictionary":"5X5_50","markers":[{"id":10,"corners":[[0,1,0],[1,1,0],[1,0,0],[0,0,0]]}]}`}
	got := r.State().Settings
	got.Anchor = strings.Join(strings.Fields(got.Anchor), "")
	if got != want {
		t.Errorf("got %+v", got)
	}
	for text, want := range map[string]string{
		"{\n\n,}": "t.json: line 3",
		"":        "t.json: line 1",
		"[]":      "t.json: the file holds a JSON array",
		strings.Replace(target, "[1,1,0]", "[1,null,0]", 1): "marker 10, corner 2",
		strings.Replace(target, "5X5_50", "5X5_51", 1):      "use one of",
	} {
		failsWith(t, want, `scene.anchor{ target = "t.json" }`, "t.json", text)
	}
}
