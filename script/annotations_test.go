package script

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testdir"
)

func readAll(t *testing.T, pattern string) string {
	names, _ := filepath.Glob(testdir.Root(t, pattern))
	var all strings.Builder
	for _, name := range names {
		text, err := os.ReadFile(name)
		if err != nil {
			t.Fatal(err)
		}
		all.Write(text)
	}
	return all.String()
}

// realAPI returns the members of each annotated class, as the running code has them.
func realAPI(t *testing.T) map[string][]string {
	api := map[string][]string{
		"Client": clientClass.names(), "Task": taskClass.names(), "Vector": vectorClass.names(), "Quaternion": quatClass.names(),
		"Description": spawnOnly,
	}
	for _, l := range libraries {
		api[l.name] = l.names()
	}
	for _, kind := range shapes {
		api["Object"] = append(api["Object"], kind.names()...)
		api["Properties"] = append(api["Properties"], kind.settable...)
	}
	// An unknown option is refused with a list of the known ones.
	for class, code := range map[string]string{
		"Settings":     `scene.configure(bad)`,
		"Anchor":       `scene.anchor(bad)`,
		"Zone":         `scene.spawn{}:on_near(bad)`,
		"TweenOptions": `scene.spawn{}:tween({}, 1, bad)`,
		"ClipOptions":  `scene.spawn{}:play({ duration = 1, sample = print }, bad)`,
		"PlayOptions":  `scene.spawn{ shape = "model", asset = "m.gltf" }:play(bad)`,
	} {
		_, err := loadRig(t, folder(`bad = { ["????????"] = 1 } `+code, "m.gltf", `{"asset":{"version":"2.0"}}`), Options{})
		_, known, _ := strings.Cut(err.Error(), "choose from ")
		api[class] = strings.Split(known, ", ")
	}
	return api
}

func TestAnnotationsMatchTheAPI(t *testing.T) {
	annotated, class := map[string][]string{}, ""
	declaration := regexp.MustCompile(`(?m)^---@class (?:kiseki\.)?(\w+)|^---@field (\w+)|^function (\w+)[.:](\w+)`)
	for _, m := range declaration.FindAllStringSubmatch(readAll(t, "examples/starter/types/*.lua"), -1) {
		switch {
		case m[1] != "":
			class = m[1]
		case m[2] != "":
			annotated[class] = append(annotated[class], m[2])
		default:
			annotated[m[3]] = append(annotated[m[3]], m[4])
		}
	}
	missing := func(from, in []string) []string {
		return slices.Compact(slices.DeleteFunc(slices.Sorted(slices.Values(from)), func(name string) bool { return slices.Contains(in, name) }))
	}
	for class, members := range realAPI(t) {
		if names := missing(members, annotated[class]); len(names) > 0 {
			t.Errorf("examples/starter/types lacks %s's %v", class, names)
		}
		if names := missing(annotated[class], members); len(names) > 0 {
			t.Errorf("examples/starter/types gives %s %v, which it does not have", class, names)
		}
	}
}

func TestDocsNameTheWholeAPI(t *testing.T) {
	words := map[string]bool{}
	for _, code := range regexp.MustCompile("(?s)```.*?```|`[^`]+`").FindAllString(readAll(t, "docs/*.md"), -1) {
		for _, word := range regexp.MustCompile(`\w+`).FindAllString(code, -1) {
			words[word] = true
		}
	}
	for _, name := range slices.Concat(append(slices.Collect(maps.Values(realAPI(t))), spawnable(), easingNames())...) {
		if !words[name] {
			words[name] = true
			t.Errorf("no page under docs/ mentions `%s`", name)
		}
	}
}
