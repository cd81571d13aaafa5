package script

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
)

func TestJoiningAndLeaving(t *testing.T) {
	r := runScript(t, `
		scene.on_join(function(c) print("join", c.name, c.position, #scene.clients()) end)
		scene.on_avatar(function(c, avatar) scene.spawn{ name = "hat", parent = avatar, position = { 0, 0.2, 0 } } end)
		scene.on_leave(function(c) print("leave", c.name, c.present, c.position) end)`)
	r.step(joins("ann"), joins("ann"), Input{Kind: Join, Client: "2", Name: " ann\n"}, Input{Kind: Join, Client: "3"},
		Input{Kind: Move, Client: "stranger", Pose: poseAt(0, 0, 0)})
	r.printed("join ann nil 1", "join ann 2 nil 2", "join guest nil 3")
	r.step(r.does("ann", Move, "", poseAt(1, 1.5, 2)))
	r.at("hat", 1, 1.7, 2)
	r.step(r.does("ann", Move, "", poseAt(9, 1.5, 2)))
	if r.object("ann").Client != "id-ann" || !r.object("ann").Jumped {
		t.Errorf("after a long way the avatar is %+v", r.object("ann"))
	}
	r.step(r.does("ann", Leave, ""))
	r.printed("leave ann false vec3(9, 1.5, 2)")
	if len(r.State().Objects) != 0 {
		t.Error("a ghost is left")
	}
}

func TestIrregularReportsGiveSmoothMotion(t *testing.T) {
	for _, gap := range [][2]int{{2, 2}, {6, 6}, {2, 6}} { // the least and most steps between reports
		r, random := runScript(t, ``), rand.New(rand.NewPCG(3, 4))
		r.step(joins("ann"), r.does("ann", Move, ""))
		var next int
		var x, velocity, worst float64
		for step := range 240 { // 1 m/s and 1 rad/s for 3 s, then rest
			var inputs []Input
			if step == next {
				along := min(float64(step)/StepRate, 3)
				pose := motion.Pose{Position: motion.Vec3{X: along}, Rotation: motion.Exp(motion.Vec3{Y: along + 2*math.Pi*float64(random.IntN(2))})}
				inputs, next = append(inputs, r.does("ann", Move, "", pose)), step+gap[0]+random.IntN(gap[1]-gap[0]+1)
			}
			r.step(inputs...)
			pose := r.object("ann").Pose
			velocity, x = (pose.Position.X-x)*StepRate, pose.Position.X
			if velocity < 0 || x > 3 || pose.Rotation.Angle(motion.Exp(motion.Vec3{Y: x})) > 1e-3 {
				t.Fatalf("gaps %v, step %d: %v at %g m/s", gap, step, pose, velocity)
			}
			if step > 30 && step < 180 {
				worst = max(worst, math.Abs(velocity-1))
			}
		}
		// A steady rate leaves no ripple. Unsmoothed, the speed would swing between 0 and 6 m/s.
		limit := 1e-9
		if gap[0] != gap[1] {
			limit = 0.35
		}
		if worst > limit || x != 3 {
			t.Errorf("gaps %v: the speed was off by %g m/s, and it rests at %g", gap, worst, x)
		}
	}
}

func TestComingNear(t *testing.T) {
	r := runScript(t, `scene.spawn{ position = { 5, 0, 0 } }:on_near{ radius = 1, flat = true,
		enter = function(c) print("enter", c.name) end, leave = function(c) print("leave", c.name) end }`)
	r.step(joins("ann"), joins("bob"))
	for _, c := range []struct {
		x    float64
		want []string
	}{{3.9, nil}, {4.01, []string{"enter ann"}}, {3.95, nil}, {4.5, nil}, {3.8, []string{"leave ann"}}, {5, []string{"enter ann"}}} {
		r.step(r.does("ann", Move, "", poseAt(c.x, 1.6, 0)))
		r.steps(15)
		r.printed(c.want...)
	}
	r.step(r.does("ann", Leave, ""))
	r.printed("leave ann")
}

func TestTapsBubbleUntilOneSaysStop(t *testing.T) {
	r := runScript(t, `
		local parent = scene.spawn{}
		scene.spawn{ name = "child", parent = parent }:on_tap(function(c, o, point) print("child", c.name, point) end)
		parent:on_tap(function(c, o) print("parent", o.name) return c.name ~= "bob" end)
		scene.on_tap(function() print("scene") end)`)
	r.step(joins("ann"), joins("bob"), r.does("ann", Tap, "child", poseAt(1, 2, 3)), r.does("bob", Tap, "child"), r.does("ann", Tap, ""))
	r.printed("child ann vec3(1, 2, 3)", "parent child", "scene", "child bob vec3(0, 0, 0)", "parent child")
}

func TestPrivateObjects(t *testing.T) {
	r := runScript(t, `
		local hand = scene.spawn{ audience = {} }
		local card = scene.spawn{ name = "card", parent = hand }
		card:on_tap(function(c) print(c.name) hand.audience = nil end)
		scene.on_join(function(c) if c.name == "ann" then hand.audience = c end end)`)
	card := r.object("card")
	if card.Audience == nil || len(card.Audience) > 0 {
		t.Errorf("at first: %#v", card.Audience)
	}
	r.step(joins("ann"), joins("bob"), r.does("bob", Tap, "card"))
	if !slices.Equal(card.Audience, []string{"id-ann"}) {
		t.Errorf("after joining: %#v", card.Audience)
	}
	r.step(r.does("ann", Tap, "card"))
	if card.Audience != nil {
		t.Errorf("at last: %#v", card.Audience)
	}
	r.printed("ann")
}

func TestMessagesGoBothWays(t *testing.T) {
	r := runScript(t, `scene.on_message("ping", function(c, data)
		c:send("pong", data)
		scene.send("all", { at = vec3(1, 2.5, 3), none = {} })
	end)`)
	const data = `{"z":[1,true,"é\"\u000a"],"$vec3":{"a":1e+300}}`
	r.step(joins("ann"), Input{Kind: Message, Client: "id-ann", Name: "ping", Data: data}, Input{Kind: Message, Client: "id-ann", Name: "other"})
	want := []Event{{To: []string{"id-ann"}, Name: "pong", Data: data}, {Name: "all", Data: `{"at":[1,2.5,3],"none":{}}`}}
	if got := r.State().Events; !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
	r.step()
	if len(r.State().Events) > 0 {
		t.Error("events are raised twice")
	}
}

func FuzzMessage(f *testing.F) {
	f.Add(`{"a":[1,null,{"$pairs":[1,2]}],"":{"$bytes":"AA=="}}`)
	f.Add(`[[[{"$vec3":[1]}`)
	f.Fuzz(func(t *testing.T, data string) {
		r := runScript(t, `scene.on_message("m", function(c, data) scene.store.m = data end)`)
		r.step(joins("ann"), Input{Kind: Message, Client: "id-ann", Name: "m", Data: data})
		r.reports = nil // the data may be nested too deeply for the store
		_, _ = r.decode([]byte(data), true)
		saved := r.storage.records[valuePrefix+"m"]
		value, err := r.decode(saved, true)
		if again, _ := r.storage.encoder.encode(value, ""); err != nil || saved != nil && string(again) != string(saved) {
			t.Errorf("%s was saved as %s and came back as %s, %v", data, saved, again, err)
		}
	})
}

func TestTenClientsHaveTenColours(t *testing.T) {
	r := runScript(t, `
		local seen, count = {}, 0
		scene.on_join(function(c)
			if not seen[c.color] then seen[c.color], count = true, count + 1 end
			if #scene.clients() >= 10 then print(count) end
		end)`)
	for _, name := range "abcdefghijk" {
		r.step(joins(string(name)))
	}
	r.printed("10", "10")
}
