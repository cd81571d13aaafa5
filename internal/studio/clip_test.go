package studio

import (
	"context"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/script"
)

func TestTheLineMakesASceneFollowTheTake(t *testing.T) {
	for name, main := range map[string]string{
		"no script":       "",
		"no last newline": "local x = 1 -- a comment",
		"CRLF and a BOM":  "\uFEFFlocal x = 1\r\n",
		"name in use":     `scene.spawn{ name = "螺旋" }`,
	} {
		t.Run(name, func(t *testing.T) {
			d := newTestStudio(t, nil)
			if main != "" {
				d.put("main.lua", main)
			}
			take := d.upload("螺旋.csv")
			take.Edit.Settings.Move.X = 2
			saved := d.save(take, nil)
			for range 2 {
				d.call("POST", "takes/"+take.ID+"/play", nil, nil)
			}
			if text := d.text("main.lua"); !strings.HasPrefix(text, main) || strings.Count(text, saved.Line) != 1 {
				t.Fatalf("the script is\n%s\nand the line %s", text, saved.Line)
			}
			if saved.Played || !d.save(take, saved.Saved).Played {
				t.Error("a save does not tell whether the script plays the clip")
			}
			take.Edit.Look.Shape = "box"
			saved = d.save(take, saved.Saved)
			if !saved.Restyled || d.save(take, saved.Saved).Restyled {
				t.Error("a save does not tell, once, that the script's line is out of date")
			}
			scene, err := script.Load(context.Background(), script.Source{FS: os.DirFS(d.dir), Main: "main.lua"}, script.Options{})
			d.check(err)
			defer scene.Close()
			for step := range 119 {
				objects := scene.State().Objects
				want := helix(float64(step) / script.StepRate).Add(motion.Vec3{X: 2})
				if off := objects[len(objects)-1].Pose.Position.Dist(want); off > 0.0055 {
					t.Fatalf("at step %d the object is %.1f mm off", step, 1000*off)
				}
				d.check(scene.Step(context.Background(), nil))
			}
		})
	}
}

func TestAModelTravelsFrontFirst(t *testing.T) {
	d := newTestStudio(t, map[string]string{"fox.gltf": `{"asset": {"version": "2.0"}}`})
	take := d.upload("a.csv")
	take.Edit.Look.Shape, take.Edit.Look.Asset = "model", "fox.gltf"
	d.save(take, nil)
	d.call("POST", "takes/"+take.ID+"/play", nil, nil)
	scene, err := script.Load(context.Background(), script.Source{FS: os.DirFS(d.dir), Main: "main.lua"}, script.Options{})
	d.check(err)
	defer scene.Close()
	for range script.StepRate {
		d.check(scene.Step(context.Background(), nil))
	}
	objects := scene.State().Objects
	model := objects[len(objects)-1]
	front, way := model.Pose.Rotation.Rotate(motion.Vec3{Z: 1}), helix(1.01).Sub(helix(0.99)).Unit()
	if model.Look.Asset != "fox.gltf" || front.Dist(way) > 0.1 || model.Pose.Position.Dist(helix(1)) > 0.0055 {
		t.Errorf("the model %+v faces %v, and travels along %v", model, front, way)
	}
}

func TestAScriptThatCannotTakeTheLineIsLeftAlone(t *testing.T) {
	const main = "local x = 1\nreturn x\n"
	d := newTestStudio(t, map[string]string{"main.lua": main})
	take := d.upload("a.csv")
	d.refused("POST", "takes/"+take.ID+"/play", nil, "save the clip first")
	d.save(take, nil)
	d.refused("POST", "takes/"+take.ID+"/play", nil, "copy the line")
	if d.text("main.lua") != main {
		t.Error("the script was changed")
	}
}

func TestNothingIsOverwrittenUnasked(t *testing.T) {
	d := newTestStudio(t, map[string]string{"helpers.lua": "return {}\n"})
	first := d.upload("a.csv")
	known := d.save(first, nil).Saved
	original := d.text("a.lua")

	second := d.upload("a.csv")
	if second.Edit.Name != "a_2" {
		t.Errorf("a second take is named %q", second.Edit.Name)
	}
	second.Edit.Name, second.Edit.Settings.Scale = "a", 2
	p := d.refused("POST", "takes/"+second.ID+"/save", saving(second.Edit, nil), "would overwrite a.lua, a.studio.json")
	if d.text("a.lua") != original {
		t.Fatal("a refused save wrote the clip")
	}
	d.save(second, p.Conflicts)
	if d.text("a.lua") == original {
		t.Fatal("an agreed save did not write the clip")
	}
	// The first page's files have changed under it.
	d.refused("POST", "takes/"+first.ID+"/save", saving(first.Edit, known), "would overwrite")

	d.put("a.lua", "-- edited by hand\n"+d.text("a.lua"))
	var again draft
	d.call("POST", "clips/a/open", nil, &again)
	if p := d.refused("POST", "takes/"+again.ID+"/save", saving(again.Edit, again.Saved), "a.lua"); len(p.Conflicts) != 1 {
		t.Errorf("the conflicts are %v", p.Conflicts)
	}

	again.Edit.Name = "helpers"
	d.refused("POST", "takes/"+again.ID+"/save", saving(again.Edit, versions{"helpers.lua": version([]byte("return {}\n"))}), "is a script")
}

func TestOnlyNamesAndPathsReachTheFolderAndTheLua(t *testing.T) {
	d := newTestStudio(t, nil)
	take := d.upload("a.csv")
	for _, name := range []string{"", "../a", "a/b", `a\b`, "a.b", `a")`, "a\n", "main", "MAIN", "nul", strings.Repeat("a", 65)} {
		e := take.Edit
		e.Name = name
		d.refused("POST", "takes/"+take.ID+"/save", saving(e, nil), "name")
	}
	for _, spoil := range []func(*look){
		func(l *look) { l.Shape = `box" }` },
		func(l *look) { l.Color = `#fff"` },
		func(l *look) { l.Shape, l.Asset = "model", `a".glb` },
		func(l *look) { l.Shape, l.Asset = "model", "../a.glb" },
	} {
		e := take.Edit
		spoil(&e.Look)
		d.refused("POST", "takes/"+take.ID+"/save", saving(e, nil), "")
	}
	if entries, _ := os.ReadDir(d.dir); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestLinksDoNotLeadOutOfTheFolder(t *testing.T) {
	outside := t.TempDir()
	d := newTestStudio(t, nil)
	take := d.upload("a.csv")
	d.check(os.Symlink(filepath.Join(outside, "a.lua"), filepath.Join(d.dir, "a.lua")))
	d.refused("POST", "takes/"+take.ID+"/save", saving(take.Edit, nil), "a.lua")

	d = newTestStudio(t, nil)
	d.check(os.Symlink(outside, filepath.Join(d.dir, draftDir)))
	d.refused("POST", "takes?name=a.csv", helixTake(), "cannot write")
	if entries, _ := os.ReadDir(outside); len(entries) > 0 {
		t.Errorf("%v was written outside", entries)
	}
}

func TestAClipOpensAsItWasSaved(t *testing.T) {
	d := newTestStudio(t, nil)
	take := d.upload("a.txt")
	take.Edit.Settings.Tolerance, take.Edit.Settings.From = 0.001, 0.5
	take.Edit.Keys = d.fit(take).Keys
	take.Edit.Keys[1].P.Y += 0.05
	if got := d.fit(take).Figures.MaxError; math.Abs(got-0.05) > 0.005 {
		t.Errorf("a key that is moved by 50 mm gives an error of %g m", got)
	}
	d.save(take, nil)
	if d.text("a.take.txt") != helixTake() {
		t.Error("the take is not beside the clip as it came")
	}
	d.check(os.RemoveAll(filepath.Join(d.dir, draftDir)))
	d.restart()
	var opened, twice draft
	d.call("POST", "clips/a/open", nil, &opened)
	d.call("POST", "clips/a/open", nil, &twice)
	if d.fit(opened).Lua != d.text("a.lua") {
		t.Error("the clip that is opened differs from the one saved")
	}
	if entries := d.library(); twice.ID != opened.ID || len(entries) != 1 || entries[0].ID != "" {
		t.Errorf("opening a clip has made unsaved takes: %v", entries)
	}
}
