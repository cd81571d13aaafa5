package mrserver_test

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	kisekiv1 "github.com/kiseki-mr/kiseki/api/kiseki/v1"
	"github.com/kiseki-mr/kiseki/mrserver"
	"github.com/kiseki-mr/kiseki/tracker"
)

const (
	anchorPath = "/scenes/room/anchor"
	namesRoom  = `scene.anchor{ target = "room.json" }`
)

func sheet(number int) string { return string(tracker.RoomSheet(number).JSON()) }

type anchorState struct {
	Administer                        bool
	Obstacle, File, Previous, Version string
}

// anchorCall makes a request that must succeed.
func (s *served) anchorCall(t *testing.T, path, body string, headers ...string) (state anchorState) {
	t.Helper()
	response, text := s.send(t, path, body, headers...)
	if response.StatusCode != http.StatusOK {
		t.Fatalf("%s gives %d: %s", path, response.StatusCode, text)
	}
	must(t, json.Unmarshal([]byte(text), &state))
	return state
}

// refuses makes a request that must fail with a status, and say why.
func (s *served) refuses(t *testing.T, status int, says, path, body string, headers ...string) {
	t.Helper()
	if response, text := s.send(t, path, body, headers...); response.StatusCode != status || !strings.Contains(text, says) {
		t.Errorf("%s %v gives %d: %s", path, headers, response.StatusCode, text)
	}
}

// anchors joins a scene, which has loaded by the time that it returns. Each call of its result waits until the
// server has sent the given anchor, which for the default sheet is "".
func (s *served) anchors(t *testing.T, scene, token string) func(want string) {
	t.Helper()
	stream, err := kisekiv1.NewSceneServiceClient(s.connect(t, token)).Watch(t.Context(), &kisekiv1.WatchRequest{Scene: scene})
	must(t, err)
	push, err := stream.Recv()
	must(t, err)
	return func(want string) {
		t.Helper()
		until(t, "the client got the anchor", func() bool {
			if push.GetWelcome() != nil && push.GetWelcome().GetAnchor() == want {
				return true
			}
			push, err = stream.Recv()
			must(t, err)
			return false
		})
	}
}

// holds checks that a folder has just these files, each given as its name and its content.
func holds(t *testing.T, dir string, files ...string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	must(t, err)
	if len(entries) != len(files)/2 {
		t.Errorf("the folder holds %v", entries)
	}
	for pair := range slices.Chunk(files, 2) {
		if data, err := os.ReadFile(filepath.Join(dir, pair[0])); err != nil || string(data) != pair[1] {
			t.Errorf("%s holds %.80q, %v", pair[0], data, err)
		}
	}
}

func TestASavedAnchorReachesVisitorsAndOutlastsTheServer(t *testing.T) {
	t.Parallel()
	printed := string(tracker.DefaultAnchor().JSON())
	for script, file := range map[string]string{"main.lua": "main.anchor", "room.lua": "room.anchor"} {
		dir := folder(t, script, "")
		config := mrserver.Config{Scenes: []string{filepath.Join(dir, script)}}
		s := alone(t, config)
		gets := s.anchors(t, "room", "")
		gets("")
		s.refuses(t, 409, "no earlier anchor", "POST "+anchorPath+"/restore", "")
		loose := "\uFEFF" + strings.ReplaceAll(sheet(2), "\n", "\r\n\t")
		state := s.anchorCall(t, "PUT "+anchorPath, loose)
		if state.File != file+".json" || state.Previous != file+".old-1.json" || state != s.anchorCall(t, anchorPath, "") {
			t.Errorf("the answer is %+v", state)
		}
		gets(sheet(2))
		holds(t, dir, script, "", file+".json", sheet(2), file+".old-1.json", printed)

		s.stop()
		s = alone(t, config)
		gets = s.anchors(t, "room", "")
		gets(sheet(2))
		s.anchorCall(t, "POST "+anchorPath+"/restore", "")
		gets(printed)
	}
}

func TestTheFileThatAScriptNamesIsReplacedAndKept(t *testing.T) {
	t.Parallel()
	const script = `scene.anchor{ target = "site/room.json" }`
	typed := " " + sheet(3)
	dir := folder(t, "main.lua", script, "site/room.json", typed, "site/room.old-9.json", "mine", "site/room.old-x.json", "mine")
	s := alone(t, mrserver.Config{Scenes: []string{dir}})
	gets := s.anchors(t, "room", "")
	s.refuses(t, 409, "site/room.old-9.json cannot be brought back", "POST "+anchorPath+"/restore", "")
	s.anchorCall(t, "PUT "+anchorPath, sheet(4))
	gets(sheet(4))
	s.anchorCall(t, "POST "+anchorPath+"/restore", "")
	gets(sheet(3))
	holds(t, filepath.Join(dir, "site"), "room.json", typed,
		"room.old-9.json", "mine", "room.old-x.json", "mine", "room.old-10.json", typed, "room.old-11.json", sheet(4))
}

func TestASaveMendsAnAnchorThatKeepsTheScriptFromLoading(t *testing.T) {
	t.Parallel()
	for _, files := range [][]string{
		{"main.lua", namesRoom},
		{"main.lua", namesRoom, "room.json", "{"},
		{"main.lua", "", "main.anchor.json", "{"},
	} {
		s := alone(t, mrserver.Config{Scenes: []string{folder(t, files...)}})
		gets := s.anchors(t, "room", "")
		s.anchorCall(t, "PUT "+anchorPath, sheet(2))
		gets(sheet(2))
	}
}

func TestAFileThatIsMissingIsMadeEvenForTheDefaultSheetAndInANewFolder(t *testing.T) {
	t.Parallel()
	dir := folder(t, "main.lua", `scene.anchor{ target = "site/room.json" }`)
	s := alone(t, mrserver.Config{Scenes: []string{dir}})
	s.anchors(t, "room", "")
	s.anchorCall(t, "PUT "+anchorPath, string(tracker.DefaultAnchor().JSON()))
	_, err := tracker.LoadTarget(filepath.Join(dir, "site", "room.json"))
	must(t, err)
}

func TestOfAdministratorsWhoSaveAtOnceOneWins(t *testing.T) {
	t.Parallel()
	dir := folder(t, "main.lua", namesRoom, "room.json", sheet(1))
	s := alone(t, mrserver.Config{Scenes: []string{dir}})
	gets := s.anchors(t, "room", "")
	version := s.anchorCall(t, anchorPath, "").Version
	var saving sync.WaitGroup
	statuses := make([]int, 5)
	for i := range statuses {
		saving.Go(func() {
			response, _ := s.send(t, "PUT "+anchorPath, sheet(2+i), "If-Match", version)
			statuses[i] = response.StatusCode
		})
	}
	saving.Wait()
	if !slices.Equal(slices.Sorted(slices.Values(statuses)), []int{200, 412, 412, 412, 412}) {
		t.Fatalf("the statuses are %v", statuses)
	}
	winner := sheet(2 + slices.Index(statuses, 200))
	gets(winner)
	s.anchorCall(t, "PUT "+anchorPath, winner, "If-Match", version) // as after a lost answer
	s.refuses(t, 412, "someone else", "POST "+anchorPath+"/restore", "", "If-Match", version)
	holds(t, dir, "main.lua", namesRoom, "room.json", winner, "room.old-1.json", sheet(1))
}
