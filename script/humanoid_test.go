package script

import (
	"math"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/content/humanoid/sample"
	"github.com/kiseki-mr/kiseki/motion"
)

// statue is the sample figure with its arms out, sliding along X at a metre a second for 2 s.
func statue(z string) string {
	head, _, _ := strings.Cut(string(sample.Bow(1)), "Frames:")
	still := strings.Repeat(" 0", 66) + "\n"
	return head + "Frames: 3\nFrame Time: 1\n0 95 " + z + still + "100 95 " + z + still + "200 95 " + z + still
}

func runFigure(t *testing.T, main string) *rig {
	t.Helper()
	return runScript(t, `f = scene.spawn{ name = "f", shape = "humanoid", asset = "a.bvh" }
		function mark(joint) f:attach(scene.spawn{ name = joint }, joint) end `+main,
		"a.bvh", statue("0"), "b.bvh", statue("200"), "skin.gltf", string(sample.Skin()))
}

func TestJointsAndAttachmentsFollowPlayback(t *testing.T) {
	r := runFigure(t, `
		f.position, f.scale = { 0, 0, 5 }, 2
		f:play()
		ball = scene.spawn{ name = "ball", position = { 0, 0.1, 0 } }
		f:attach(ball, "LeftHand")
		scene.after(1, function() f:pause() end)
		scene.after(1.5, function() f:seek(0.25) end)
		scene.after(2, function() ball.parent = nil f:resume() end)
		scene.on_update(function(t)
			if t == 0.5 then print(("%.3f %.3f"):format(f:joint("l_wrist").x, ball.world_position.x), #scene.objects()) end
		end)`)
	r.at("ball", 2*0.71, 2*1.5, 5)
	r.steps(80)
	r.printed("2.420 2.420 2")
	r.at("ball", 2*1.71, 3, 5)
	r.steps(80)
	r.at("ball", 2*0.96, 3, 5)
	if len(r.State().Objects) != 2 {
		t.Errorf("%d objects are left", len(r.State().Objects))
	}
}

func TestCrossfade(t *testing.T) {
	r := runFigure(t, `mark("humanoid_root") f:play()
		scene.after(0.5, function() f:crossfade("b.bvh", 1, { on_end = function() print("done") end }) end)`)
	r.steps(60)
	r.at("humanoid_root", (1+0.5)/2, 0.95, 1)
	if look := r.object("f").Look; look.Asset != "b.bvh" || !strings.Contains(look.Data, `"asset":"a.bvh"`) {
		t.Errorf("clients get %+v", look)
	}
	r.steps(30)
	r.at("humanoid_root", 1, 0.95, 2)
	r.steps(121)
	r.printed("done")
	if data := r.object("f").Look.Data; data != "{}" {
		t.Errorf("after the fade clients get %s", data)
	}
}

func TestASkinHasItsOwnJoints(t *testing.T) {
	r := runFigure(t, `mark("l_ankle") f.skin, f.in_place = "skin.gltf", true f:play() scene.after(1, function() f:remove() end)`)
	r.steps(30)
	// The skin's hips are 0.627 m above its toes. The motion's hips are 0.87 m above its toes, and 0.89 m
	// above the floor.
	r.at("l_ankle", 0.09, 0.89*0.627/0.87-0.567, 0)
	if r.State().Objects[len(r.State().Objects)-1].Look.Asset != "skin.gltf" {
		t.Error("no object names the skin, so clients cannot fetch it")
	}
	r.steps(31)
	if len(r.State().Objects) > 0 {
		t.Errorf("%s outlives the figure", r.State().Objects[0].Name)
	}
}

func TestALimbIsMovedByItsVisitorAloneAndBlendsBack(t *testing.T) {
	r := runFigure(t, `mark("r_hand_tip") f:play{ speed = 0.5 }
		scene.on_join(function(c) if c.name == "ann" then f:hand_over(c, "r_arm") end end)
		scene.on_grab(function() error("a handle is none of the script's business") end)
		scene.on_message("ask", function() local share, c = f:limb("r_arm") print(share, c and c.name) end)
		scene.on_message("enough", function() f:take_back() end)`)
	r.step(joins("ann"), joins("bob"))
	handle := r.State().Objects[len(r.State().Objects)-1].Name
	say := func(name string) Input { return Input{Kind: Message, Client: "id-bob", Name: name} }
	from := func(shoulder motion.Vec3) {
		t.Helper()
		r.at("r_hand_tip", float64(r.State().Step)/120-0.18+shoulder.X, 1.4+shoulder.Y, shoulder.Z)
	}
	pull := []Input{r.does("ann", Grab, handle), r.does("ann", Drag, handle, poseAt(0, 0.5, 0.5))}

	r.step(r.does("bob", Grab, handle))
	if r.object(handle).Holder != "" {
		t.Error("another visitor got the limb")
	}
	r.step(pull...)
	r.steps(9)
	if y := r.object("r_hand_tip").Pose.Position.Y; math.Abs(y-1.4) < 0.01 || math.Abs(y-1.75) < 0.01 {
		t.Errorf("half way through the blend the hand is at a height of %g", y)
	}
	r.steps(10)
	from(motion.Vec3{Y: 0.35, Z: 0.35})
	r.step(say("ask"), r.does("ann", Release, handle))
	r.steps(19)
	from(motion.Vec3{X: -0.7})

	r.step(pull...)
	r.steps(20)
	r.step(say("enough"))
	r.steps(20)
	r.step(say("ask"))
	from(motion.Vec3{X: -0.7})
	r.printed("1 ann", "0 nil")
	if r.find(handle) != nil {
		t.Error("the handle is still there")
	}
}

func TestHumanoidMistakes(t *testing.T) {
	worm := "HIERARCHY ROOT worm { CHANNELS 1 Xrotation End Site { OFFSET 0 1 0 } } MOTION Frames: 1 Frame Time: 1\n0"
	for code, want := range map[string]string{
		`f:joint("l_wirst")`:                        `main.lua:2: joint: the joint cannot be "l_wirst": did you mean "l_wrist"`,
		`f:hand_over("id", "tail")`:                 `the limb cannot be "tail"`,
		`f:crossfade("c.bvh")`:                      "c.bvh: file does not exist",
		`f.asset = "bad.bvh"`:                       "bad.bvh: line 1: the file ends",
		`f.asset = "named.bvh"`:                     "named.joints.json: line 1: unexpected end",
		`f.skin = "a.bvh"`:                          "a.bvh: ",
		`f:attach(f, "vl5")`:                        "cannot be put inside itself",
		`f.asset = "worm.bvh" f:hand_over("id")`:    "name them in worm.joints.json",
		`f.skin = "skin.gltf" f.asset = "worm.bvh"`: "name them in worm.joints.json",
	} {
		failsWith(t, want, "f = scene.spawn{ shape = 'humanoid', asset = 'a.bvh' }\n"+code, "a.bvh", statue("0"), "bad.bvh", "HIERARCHY",
			"worm.bvh", worm, "skin.gltf", string(sample.Skin()), "named.bvh", worm, "named.joints.json", "{")
	}
}
