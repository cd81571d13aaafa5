package script

import (
	"os"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testdir"
)

func TestMeshPlaysOnSceneTime(t *testing.T) {
	flag, err := os.ReadFile(testdir.Root(t, "examples", "flag", "flag.kmesh"))
	if err != nil {
		t.Fatal(err)
	}
	r := runScript(t, `
		local flag = scene.spawn{ name = "flag", shape = "mesh", asset = "flag.kmesh" }
		flag:play{ from = 1, speed = -2, on_end = function() print("ended", flag.time) end }
		print(flag.duration)`, "flag.kmesh", string(flag))
	r.printed("4")
	if look := r.object("flag").Look; look.Asset != "flag.kmesh" || look.Playback.Position(0.25, 4) != 0.5 {
		t.Errorf("its look is %+v", look)
	}
	r.steps(31)
	r.printed("ended 0")

	spawn := `scene.spawn{ shape = "mesh", asset = "a.kmesh" }`
	failsWith(t, "a.kmesh: not a packed mesh", spawn, "a.kmesh", "v 0 0 0")
	failsWith(t, "is a folder: make a packed mesh", spawn, "a.kmesh/1.obj", "v 0 0 0")
	failsWith(t, "a.kmesh: the file is damaged or cut short", spawn, "a.kmesh", string(flag[:len(flag)/2]))
}
