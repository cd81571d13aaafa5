package check

import (
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestMain(m *testing.M) {
	Main()
	os.Exit(m.Run())
}

func folderWith(t *testing.T, files map[string]string) string {
	dir := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func TestRunReportsPrintsAndErrors(t *testing.T) {
	scenes, err := Find(folderWith(t, map[string]string{"a.lua": `print("hello") scene.spawn{ shape = "box" }`, "b.lua": "\nnothing()"}))
	if err != nil || len(scenes) != 2 {
		t.Fatalf("found %v, %v", scenes, err)
	}
	var printed, failures []string
	out := Output{
		Print: func(line string) { printed = append(printed, line) },
		Error: func(line string) { failures = append(failures, line) },
		Stuck: func(err error) { t.Error(err) },
	}
	good := scenes[0].Run(t.Context(), time.Second, out)
	if !good.OK || good.Steps != 60 || good.Objects != 1 || !slices.Equal(printed, []string{"hello"}) {
		t.Errorf("got %+v, and it printed %q", good, printed)
	}
	bad := scenes[1].Run(t.Context(), time.Second, out)
	if bad.OK || len(failures) != 1 || !strings.Contains(failures[0], "b.lua:2") {
		t.Errorf("got %+v, with the errors %q", bad, failures)
	}
}

func TestAStartListsTheVisibleObjects(t *testing.T) {
	dir := folderWith(t, map[string]string{
		"a_module.lua": "return {}",
		"garden.lua":   `scene.spawn{ name = "cup", shape = "box", parent = scene.spawn{ name = "table" } } scene.spawn{ shape = "box", visible = false }`,
	})
	data, err := Starter()(t.Context(), filepath.Join(dir, MainScript(dir)))
	var shot struct{ Objects []struct{ Family []string } }
	if err := errors.Join(err, json.Unmarshal(data, &shot)); err != nil {
		t.Fatal(err)
	}
	if len(shot.Objects) != 2 || !slices.Equal(shot.Objects[1].Family, []string{"cup", "table"}) {
		t.Errorf("got %s", data)
	}
}

func TestOnlyNamedAssetsOpen(t *testing.T) {
	open := Assets(folderWith(t, map[string]string{"a.png": "12", "b.png": ""}), func() []string { return []string{"a.png"} })
	file, info, err := open("a.png")
	if err != nil || info.Size() != 2 {
		t.Fatalf("got %v, %v", info, err)
	}
	defer file.Close()
	if _, _, err := open("b.png"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}
