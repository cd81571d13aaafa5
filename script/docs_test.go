package script

import (
	"regexp"
	"strings"
	"testing"
)

func luaBlocks(t *testing.T, page string) (blocks []string) {
	for _, m := range regexp.MustCompile("(?s)```lua\n(.*?)```").FindAllStringSubmatch(readAll(t, page), -1) {
		blocks = append(blocks, m[1])
	}
	if len(blocks) == 0 {
		t.Fatalf("%s has no Lua", page)
	}
	return blocks
}

func TestTheReferencesExamplesRun(t *testing.T) {
	for _, block := range luaBlocks(t, "docs/lua.md") {
		r := runScript(t, block)
		inputs := []Input{joins("ann"), r.does("ann", Move, "")}
		for _, o := range r.State().Objects {
			inputs = append(inputs, r.does("ann", Tap, o.Name))
		}
		r.step(inputs...)
		r.steps(300)
		r.step(r.does("ann", Leave, ""))
		r.flush()
	}
}

func TestTheTutorialsGardenIsThereTomorrow(t *testing.T) {
	m, garden := &memoryStore{}, strings.Join(luaBlocks(t, "docs/tutorial-scene.md"), "")
	r := session(t, m, garden)
	r.step(r.does("ann", Tap, "lawn", poseAt(0.3, 0, 0.1)))
	r.steps(60)
	r.flush()
	r = session(t, m, garden)
	r.steps(120)
	r.at("sphere#3", 0.3, 0.2, 0.1)
	if text := r.object("sign").Look.Text; text != "Flowers planted: 1" || r.object("sphere#3").Scale != ones {
		t.Errorf("the sign says %q, and the flower is %+v", text, r.object("sphere#3"))
	}
}

func TestTheTutorialsLampLightsAtTheFarWall(t *testing.T) {
	r := runScript(t, readAll(t, "examples/starter/main.lua")+strings.Join(luaBlocks(t, "docs/tutorial-room.md"), ""))
	r.step(joins("ann"), r.does("ann", Move, "", poseAt(0, 0.6, 0.5)))
	r.steps(15)
	r.printed()
	r.step(r.does("ann", Move, "", poseAt(0, 0.6, -1.2)))
	r.steps(15)
	r.printed("ann is at the lamp")
}
