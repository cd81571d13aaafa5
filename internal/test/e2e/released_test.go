//go:build linux && !race

package e2e

import (
	"flag"
	"io"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/kiseki-mr/kiseki/internal/test/testdir"
	"github.com/kiseki-mr/kiseki/script"
)

var release = flag.Bool("release", false, "add what this version offers to the lists in api/released")

// stillOffers fails the test for each line of a list in api/released that is not among those offered.
// With -release it then adds the new lines to the list. No line is ever taken out.
func stillOffers(t *testing.T, list string, offered []string) {
	t.Helper()
	path := testdir.Root(t, "api", "released", list)
	released := readList(t, list)
	for _, name := range released {
		if !slices.Contains(offered, name) {
			t.Errorf("%q was released, and is gone", name)
		}
	}
	if *release {
		all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(released, offered))))
		must(t, os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o666))
	}
}

func readList(t *testing.T, list string) []string {
	t.Helper()
	text, err := os.ReadFile(testdir.Root(t, "api", "released", list))
	must(t, err)
	lines := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' })
	if len(lines) == 0 {
		t.Fatalf("%s is empty", list)
	}
	return lines
}

func TestHeavyReleasedLuaNamesAreThere(t *testing.T) {
	t.Parallel()
	files := fstest.MapFS{}
	for name, path := range map[string]string{
		"main.lua": "internal/test/e2e/testdata/names.lua",
		"a.gltf":   "examples/demo/bird.gltf",
		"a.wav":    "examples/game/chime.wav",
		"a.khum":   "content/humanoid/testdata/v1.khum",
		"a.kmesh":  "content/mesh/testdata/v1-lossy.kmesh",
		"a.kvec":   "content/vector/testdata/v1.kvec",
	} {
		data, err := os.ReadFile(testdir.Root(t, path))
		must(t, err)
		files[name] = &fstest.MapFile{Data: data}
	}
	var offered []string
	scene, err := script.Load(t.Context(), script.Source{FS: files, Main: "main.lua"}, script.Options{
		Print:  func(line string) { offered = append(offered, line) },
		Report: func(err error) { t.Error(err) },
	})
	must(t, err)
	defer scene.Close()
	must(t, scene.Step(t.Context(), []script.Input{{Kind: script.Join, Client: "a", Name: "ann"}}))
	stillOffers(t, "lua.txt", offered)
}

var (
	// helpFlag matches a flag at the start of a line of help: its short form, its name, and "=" if it takes a value.
	helpFlag     = regexp.MustCompile(`(?m)^ {2,6}(?:(-\w), )?(--[\w-]+)(=?)`)
	helpVariable = regexp.MustCompile(`\(\$(\w+)\)`)
)

// completions returns what a command offers a shell for the next word of a line.
func completions(t *testing.T, line string) []string {
	t.Setenv("KISEKI_COMPLETE", line+" ")
	defer t.Setenv("KISEKI_COMPLETE", "")
	return strings.Fields(run(t, strings.Fields(line)[0]))
}

func TestHeavyReleasedFlagsAreThere(t *testing.T) {
	commands := map[string][]string{
		// These are named here because mrserver's help and completion show only "serve", its default.
		"mrserver": {"serve", "new", "check", "token", "store"},
		"mrclient": completions(t, "mrclient"),
		"mrrecord": completions(t, "mrrecord"),
	}
	var offered []string
	for program, names := range commands {
		for _, name := range names {
			command, help := program+" "+name, run(t, program, name, "--help")
			if !strings.HasPrefix(help, "Usage: "+command) {
				t.Errorf("%s is no command", command)
			}
			for _, match := range helpFlag.FindAllStringSubmatch(help, -1) {
				short, long, takesValue := match[1], match[2], match[3]
				offered = append(offered, command+" "+long+takesValue)
				if short != "" {
					offered = append(offered, command+" "+short+" for "+long)
				}
			}
			for _, match := range helpVariable.FindAllStringSubmatch(help, -1) {
				offered = append(offered, command+" $"+match[1])
			}
		}
	}
	stillOffers(t, "flags.txt", offered)
}

// Each line of routes.txt is a method, a path, and the content type that the answer starts with. New
// routes are added to it by hand.
func TestHeavyReleasedRoutesAnswer(t *testing.T) {
	t.Parallel()
	s := serve(t, "--lan", "--no-token", "--keys", t.TempDir())
	// An asset is served only once its scene has started and named it.
	run(t, "mrclient", "watch", s.grpc, "--scene", "demo", "--for", "1ms", "--ca", s.printed("certificate"))
	client := trusting(t, s.printed("certificate"))
	for _, line := range readList(t, "routes.txt") {
		words := strings.Fields(line)
		method, path, contentType := words[0], words[1], words[2]
		// The body is an empty gRPC-Web message. Any answer to it shows that the method exists.
		request, err := http.NewRequestWithContext(t.Context(), method, s.viewer+path[1:], strings.NewReader("\x00\x00\x00\x00\x00"))
		must(t, err)
		request.Header.Set("Content-Type", "application/grpc-web+proto")
		response, err := client.Do(request)
		must(t, err)
		const unimplemented = "12"
		got := response.Header.Get("Content-Type")
		if response.StatusCode != http.StatusOK || !strings.HasPrefix(got, contentType) || response.Header.Get("Grpc-Status") == unimplemented {
			t.Errorf("%s %s was released, and answers %s with %q", method, path, response.Status, got)
		}
		response.Body.Close()
	}
}

func TestHeavyReleasedMetricsAreThere(t *testing.T) {
	t.Parallel()
	s := serve(t, write(t, t.TempDir(), "count.lua", counter))
	number(t, join(t, s.grpc, ""), above(0))
	response, err := http.Get(s.viewer + "metrics")
	must(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(t, err)
	var offered []string
	for _, match := range regexp.MustCompile(`(?m)^# TYPE (kiseki_.*)`).FindAllSubmatch(text, -1) {
		offered = append(offered, string(match[1]))
	}
	stillOffers(t, "metrics.txt", offered)
}
