package script

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/content/vector"
	"github.com/kiseki-mr/kiseki/internal/test/testdir"
)

func (r *rig) unpacked(name string) *vector.Drawing {
	r.t.Helper()
	d, err := vector.Decode([]byte(r.object(name).Look.Data))
	if err != nil {
		r.t.Fatal(err)
	}
	return d
}

func dotAt(x int) string {
	return fmt.Sprintf(`<svg viewBox="0 0 40 20"><circle id="dot" cx="%d" r="1"/><text>a</text></svg>`, x)
}

func TestShapesKeepTheirFieldsFromKeyframeToKeyframe(t *testing.T) {
	r := runScript(t, `
		local d = scene.spawn{ name = "d", shape = "drawing", page = {200, 50}, keyframes = {
			{ ease = "hold", shapes = {
				{ id = "a", rect = {10, 10, 20, 10}, fill = "#ff000080", stroke = {0, 1, 0}, width = 3 },
				{ curve = { {0, 0}, {6, 6}, {12, 0} } } } },
			{ time = 2.5, shapes = { { id = "a", polygon = {0, 0, 8, 0, 8, 4}, rotation = math.pi, fill = "none" } } },
			{ shapes = {} },
			{ shapes = { "a" } } } }
		print(d.duration, d.page[1], #d.keyframes, d.asset)`)
	r.printed("4.5 200 4 nil")
	d := r.unpacked("d")
	first, curve, last := d.Keyframes[0].Shapes[0], d.Keyframes[0].Shapes[1], d.Keyframes[3].Shapes[0]
	for i, check := range [][2]string{
		{fmt.Sprint(d.Width, d.Height, d.Keyframes[0].Ease.Hold, len(d.Keyframes[2].Shapes)), "200 50 true 0"},
		{fmt.Sprint(first.Fill.Color, first.Transform.Origin, len(first.Path[0].Vertices)), "[255 0 0 128] [20 15] 4"},
		{fmt.Sprint(curve.Stroke.Color, curve.Fill.Color, curve.Path[0].Vertices[1]), "[255 255 255 255] [0 0 0 0] {[6 6] [-2 0] [2 0]}"},
		{fmt.Sprint(last.Fill.Color, last.Stroke.Color, last.Pen.Width, len(last.Path[0].Vertices)), "[0 0 0 0] [0 255 0 255] 3 3"},
		{fmt.Sprintf("%.2f %v", last.Transform.Angle, last.Transform.Origin), "3.14 [4 2]"},
	} {
		if check[0] != check[1] {
			t.Errorf("check %d: got %s, want %s", i+1, check[0], check[1])
		}
	}
}

func TestDrawingsComeFromFilesAndWarnOnce(t *testing.T) {
	packed, err := os.ReadFile(testdir.Root(t, "content/vector/testdata/v1.kvec"))
	if err != nil {
		t.Fatal(err)
	}
	r := runScript(t, `
		scene.spawn{ name = "folder", shape = "drawing", asset = "keys" }
		scene.spawn{ name = "still", shape = "drawing", asset = "keys/2.svg" }
		scene.spawn{ name = "packed", shape = "drawing", asset = "a.kvec" }
		scene.spawn{ name = "listed", shape = "drawing", keyframes = {
			{ svg = "keys/10.svg" }, { time = 3, svg = "keys/2.svg", shapes = { { circle = {1, 1, 1} } } } } }`,
		"keys/2.svg", dotAt(2), "keys/10.svg", dotAt(10), "a.kvec", string(packed))
	if len(r.lines) != 2 || !strings.HasPrefix(r.lines[0], "warning: keys/2.svg:1: text (<text>) is not supported") {
		t.Errorf("it printed %q", r.lines)
	}
	for name, want := range map[string]string{"folder": "40 0s:1@3 1s:1@11", "still": "40 0s:1@3", "listed": "40 0s:1@11 3s:2@3"} {
		got := fmt.Sprint(r.unpacked(name).Width)
		for _, key := range r.unpacked(name).Keyframes {
			got += fmt.Sprintf(" %gs:%d@%g", key.Time, len(key.Shapes), key.Shapes[0].Path[0].Vertices[0].At[0])
		}
		if got != want {
			t.Errorf("%s is %s, want %s", name, got, want)
		}
	}
	if r.object("packed").Look.Data != string(packed) {
		t.Error("a packed file was not sent as it is")
	}
}

func TestADrawingPlaysAndCanBeReplaced(t *testing.T) {
	r := runScript(t, `
		local function keys(last) return { { shapes = {} }, { time = last, shapes = {} } } end
		local d = scene.spawn{ name = "d", shape = "drawing", keyframes = keys(0.1) }
		d:play{ on_end = function() print(d.time); d.keyframes = keys(7); d.page = {5, 6}; print(d.time, d.duration) end }`)
	r.steps(10)
	r.printed("0.1", "0 7")
	if d := r.unpacked("d"); d.Keyframes[1].Time != 7 || d.Height != 6 {
		t.Errorf("clients have %+v", d)
	}
}

func TestDrawingErrorsNameTheKeyframeAndTheShape(t *testing.T) {
	for want, shapes := range map[string]string{
		`keyframe 1, shape 1: unknown field "fil"`:    `{ circle = {0, 0, 1}, fil = "red" }`,
		`shape "a": there is nothing to draw`:         `"a"`,
		`has both line and circle`:                    `{ circle = {0, 0, 1}, line = {0, 0, 1, 1} }`,
		`shape "g", shape 1: circle must be {x, y, r`: `{ id = "g", shapes = { { circle = {0, 0, -1} } } }`,
		`line must have two or more points`:           `{ line = {0, 0, 1} }`,
		`line value 2 must be a finite number`:        `{ line = {0, 0/0, 1, 1} }`,
		`the path data is malformed at "Q1"`:          `{ path = "M0 0Q1" }`,
		`fill must be "#rrggbb"`:                      `{ circle = {0, 0, 1}, fill = "reddish" }`,
		`a gradient needs either`:                     `{ circle = {0, 0, 1}, fill = { colors = {"red", "blue"} } }`,
		`a group has no fill`:                         `{ shapes = {}, fill = "red" }`,
		`"slow" is no easing`:                         `{ circle = {0, 0, 1}, ease = "slow" }`,
		`two shapes have the id "a"`:                  `{ id = "a", circle = {0, 0, 1} }, "a"`,
		`shapes must be a list`:                       `circle = {0, 0, 1}`,
		`nested 16 deep at most`:                      `(function() local g = {}; g.shapes = {g}; return g end)()`,
	} {
		failsWith(t, want, `scene.spawn{ shape = "drawing", keyframes = { { shapes = { `+shapes+` } } } }`)
	}
	for want, fields := range map[string]string{
		`main.lua:1: scene.spawn (drawing): the field "asset" or "keyframes" is missing`: ``,
		`give asset or keyframes, not both`:                                              `asset = "a.svg", keyframes = { { shapes = {} } }`,
		`keyframe 2: its time, 0 s, must be later`:                                       `keyframes = { { shapes = {} }, { time = 0, shapes = {} } }`,
		`broken.svg:1: not well-formed XML`:                                              `asset = "broken.svg"`,
		`main.lua: not a drawing`:                                                        `asset = "main.lua"`,
		`later.kvec: the drawing was packed by a later version`:                          `asset = "later.kvec"`,
		`has 1048577 bytes, and the limit is 1048576`:                                    `asset = "large.kvec"`,
	} {
		failsWith(t, want, `scene.spawn{ shape = "drawing", `+fields+` }`,
			"a.svg", dotAt(1), "broken.svg", "<svg>", "later.kvec", "KVEC\x02", "large.kvec", "KVEC"+strings.Repeat(" ", 1<<20-3))
	}
}

func TestTheExampleDrawingIsSmall(t *testing.T) {
	r := startRig(t, Source{FS: os.DirFS(testdir.Root(t, "examples/drawings")), Main: "main.lua"}, Options{})
	r.printed()
	keys := r.unpacked("seaside").Keyframes
	if size := len(r.object("seaside").Look.Data); size > 6000 || keys[len(keys)-1].Time != 20 {
		t.Errorf("%g s take %d bytes", keys[len(keys)-1].Time, size)
	}
}
