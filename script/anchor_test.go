package script

import (
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/tracker"
)

func TestWhichFileHoldsTheAnchor(t *testing.T) {
	beside, named := string(tracker.RoomSheet(2).JSON()), string(tracker.RoomSheet(3).JSON())
	for name, c := range map[string]struct {
		source            Source
		file, anchor, err string
	}{
		"none":           {folder("", "anchor.json", beside), "main.anchor.json", "", ""},
		"beside":         {folder("", "main.anchor.json", beside), "main.anchor.json", beside, ""},
		"named":          {folder(`scene.anchor{ target = "./a/b.json" }`, "main.anchor.json", beside, "a/b.json", named), "a/b.json", named, ""},
		"named, missing": {folder(`scene.anchor{ target = "b.json" }`, "main.anchor.json", beside), "b.json", "", "main.lua:1: scene.anchor"},
		"beside, faulty": {folder("", "main.anchor.json", "{\n,"), "main.anchor.json", "", "main.anchor.json: line 2"},
	} {
		var file string
		r, err := loadRig(t, c.source, Options{AnchorFile: func(name string) { file = name }})
		switch {
		case file != c.file:
			t.Errorf("%s: the file is %q", name, file)
		case (err != nil) != (c.err != "") || err != nil && !strings.Contains(err.Error(), c.err):
			t.Errorf("%s: %v", name, err)
		case err == nil && r.State().Settings.Anchor != c.anchor:
			t.Errorf("%s: the anchor is %q", name, r.State().Settings.Anchor)
		}
	}
}
