package studio

import (
	"encoding/json"
	"os"
	"reflect"
	"strings"
	"testing"
)

func TestSettingsFile(t *testing.T) {
	fixture, err := os.ReadFile("testdata/format1.studio.json")
	if err != nil {
		t.Fatal(err)
	}
	d := newTestStudio(t, map[string]string{
		"a.studio.json": string(fixture), "a.take.csv": helixTake(), "lone.studio.json": string(fixture),
		"later.studio.json": `{"format": 2, "edit": "of another kind"}`, "cut.studio.json": string(fixture[:99]),
		"sparse.studio.json": "\uFEFF" + `{"format": 1}`, "sparse.take.csv": helixTake(),
	})
	var take draft
	d.call("POST", "clips/a/open", nil, &take)
	const flags = "--tolerance 2mm --angle 2deg --smoothing 2 --corner 1s --from 0.2s --to 1.8s --speed 2 --up z --scale 3 --turn=0deg,90deg,0deg --move=1m,0m,0m --loop"
	if lua := d.fit(take).Lua; !strings.Contains(lua, flags) {
		t.Errorf("format 1 now gives\n%.800s", lua)
	}
	if want := (look{"model", "bird.glb", 0.2, "#112233", true, false}); take.Edit.Look != want || take.Edit.Read.Unit != "cm" {
		t.Errorf("format 1 now gives %+v", take.Edit)
	}
	d.call("POST", "clips/sparse/open", nil, &take)
	d.save(take, take.Saved)
	d.refused("POST", "clips/later/open", nil, "later.studio.json has format 2")
	d.refused("POST", "clips/cut/open", nil, "cut.studio.json is damaged")
	d.refused("POST", "clips/lone/open", nil, "lone.take.csv")
}

func TestADraftOfFormat1OpensWithItsKeys(t *testing.T) {
	d := newTestStudio(t, nil)
	fixture, err := os.ReadFile("testdata/format1.draft.json")
	d.check(err)
	d.put(draftFile("FORMATONE2", ".json"), string(fixture))
	d.put(draftFile("FORMATONE2", ".take"), helixTake())
	d.restart()
	var take draft
	d.call("GET", "takes/"+d.library()[0].ID, nil, &take)
	take.Edit.Read = ownReadOptions // the fixture has every option, of which some do not suit this take
	lua := d.fit(take).Lua
	for _, want := range []string{"t = 1, p = {0.1, 0.2, 0.3}, q = {0, 0.6, 0, 0.8}", "v_in = {0, 0, 3}", "w_in = {0, 1, 0}", "jump = true"} {
		if !strings.Contains(lua, want) {
			t.Errorf("the clip lacks %q:\n%.1500s", want, lua)
		}
	}
}

func TestFormat1IsWrittenAsItIsRead(t *testing.T) {
	d := &testStudio{t: t}
	for name, value := range map[string]any{"format1.studio.json": &project{}, "format1.draft.json": &draft{}} {
		fixture, err := os.ReadFile("testdata/" + name)
		d.check(err)
		d.check(parseProject(name, fixture, value))
		written, err := encodeProject(value)
		d.check(err)
		var want, got any
		d.check(json.Unmarshal(fixture, &want))
		d.check(json.Unmarshal(written, &got))
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s is now written as\n%s", name, written)
		}
	}
}
