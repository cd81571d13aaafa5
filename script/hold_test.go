package script

import (
	"slices"
	"testing"
)

func holdRig(t *testing.T, more string) *rig {
	r := runScript(t, `
		local shelf = scene.spawn{ name = "shelf", position = { 0, 1, 0 }, scale = 2 }
		local cup = scene.spawn{ name = "cup", parent = shelf, grabbable = true }
		cup:on_release(function(c, o, velocity) print("release", c.name, o.world_position, math.floor(velocity.x * 10 + 0.5) / 10) end)
		`+more)
	r.step(joins("ann"), joins("bob"))
	return r
}

func (r *rig) held(object, holder string, refused ...string) {
	r.t.Helper()
	var got []string
	for _, e := range r.State().Events {
		got = append(got, e.To[0]+" "+e.Refused.Name)
	}
	if r.object(object).Holder != holder || !slices.Equal(got, refused) {
		r.t.Errorf("%q holds it and %q were refused, want %q and %q", r.object(object).Holder, got, holder, refused)
	}
}

func TestOneHolderAtATime(t *testing.T) {
	r := holdRig(t, `scene.on_update(function(t) shelf:set_position(t, 1, 0) end)`)
	r.step(r.does("ann", Grab, "cup"), r.does("bob", Grab, "cup"), r.does("bob", Grab, "shelf"))
	r.held("cup", "id-ann", "id-bob cup", "id-bob shelf")
	r.step(r.does("ann", Drag, "cup", poseAt(1, 2, 3)), r.does("bob", Drag, "cup", poseAt(9, 9, 9)), r.does("bob", Release, "cup"))
	r.steps(15)
	r.at("cup", 1, 2, 3)
	r.step(r.does("ann", Release, "cup"), r.does("bob", Grab, "cup"))
	r.held("cup", "id-bob")
	r.printed("release ann vec3(1, 2, 3) 0")
}

func TestTheScriptCanRefuseAGrab(t *testing.T) {
	r := holdRig(t, `scene.on_grab(function(c) return assert(c.name ~= "cat", "broken") and c.name == "ann" end)`)
	r.step(joins("cat"), r.does("bob", Grab, "cup"), r.does("cat", Grab, "cup"), r.does("ann", Grab, "cup"))
	r.held("cup", "id-ann", "id-bob cup", "id-cat cup")
	r.reported("broken")
}

func TestAThrowEndsWhereTheHandLetGo(t *testing.T) {
	r := holdRig(t, ``)
	r.step(r.does("ann", Grab, "cup"))
	for i := range 15 { // 3 m/s, reported 30 times a second
		r.step()
		r.step(r.does("ann", Drag, "cup", poseAt(0.1*float64(i+1), 1, 0)))
	}
	inputs := []Input{r.does("ann", Release, "cup")}
	for range smootherLag {
		before := r.object("cup").Pose.Position.X
		r.step(inputs...)
		if speed := (r.object("cup").Pose.Position.X - before) * StepRate; speed < 2.5 || speed > 3.5 {
			t.Errorf("after the release it moves at %g m/s", speed)
		}
		inputs = nil
	}
	r.held("cup", "")
	r.printed("release ann vec3(1.5, 1, 0) 3")
}

func TestAClientThatLeavesReleasesAndTheObjectStays(t *testing.T) {
	r := holdRig(t, `cup:tween({ position = { 5, 5, 5 } }, 9) scene.on_leave(function() print("leave", cup.holder) end)`)
	r.step(r.does("ann", Grab, "cup"), r.does("ann", Drag, "cup", poseAt(1, 2, 3)), r.does("ann", Leave, ""))
	r.steps(30)
	r.held("cup", "")
	r.at("cup", 1, 2, 3)
	r.printed("release ann vec3(1, 2, 3) 0", "leave nil")
}

func TestTheScriptCanEndAHold(t *testing.T) {
	for _, code := range []string{`cup:release()`, `cup.grabbable = false`, `shelf.visible = false`, `cup.audience = {}`} {
		r := holdRig(t, `scene.after(0.1, function() `+code+` end)`)
		r.step(r.does("ann", Grab, "cup"))
		r.steps(6)
		r.held("cup", "")
		r.printed("release ann vec3(0, 1, 0) 0")
	}
	r := holdRig(t, `scene.after(0.1, function() shelf:remove() end)`)
	drag := r.does("ann", Drag, "cup", poseAt(1, 1, 1))
	r.step(r.does("ann", Grab, "cup"))
	r.steps(4)
	r.step(drag, r.does("ann", Leave, ""))
	r.printed()
}

func TestTheScriptHasTheLastWord(t *testing.T) {
	r := holdRig(t, `scene.on_update(function() cup:set_position(cup.position.x, 0, 0) end)`)
	r.step(r.does("ann", Grab, "cup"), r.does("ann", Drag, "cup", poseAt(1, 2, 3)))
	r.steps(15)
	r.at("cup", 1, 1, 0)
}
