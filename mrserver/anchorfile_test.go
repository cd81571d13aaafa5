package mrserver_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/kiseki-mr/kiseki/internal/app/access"
	"github.com/kiseki-mr/kiseki/mrserver"
)

func TestOnlyTheScenesAdministratorChangesItsAnchor(t *testing.T) {
	t.Parallel()
	dir := folder(t, "room.lua", namesRoom, "hall.lua", namesRoom, "yard.lua", "", "room.json", sheet(1))
	s := alone(t, mrserver.Config{Scenes: []string{dir}, TokenSecret: secret})
	as := func(role access.Role, scenes ...string) []string {
		return []string{"Authorization", "Bearer " + token(t, role, time.Hour, scenes...)}
	}
	for _, scene := range []string{"room", "hall", "yard"} {
		s.anchors(t, scene, token(t, access.Watch, time.Hour, scene))
	}
	for _, path := range []string{"PUT " + anchorPath, "POST " + anchorPath + "/restore"} {
		s.refuses(t, 401, "needs a token", path, sheet(2))
		s.refuses(t, 403, `needs "administer"`, path, sheet(2), as(access.Participate, "*")...)
		s.refuses(t, 403, "not for the scene", path, sheet(2), as(access.Administer, "hall")...)
		s.refuses(t, 409, "also the anchor of a scene that the token is not for", path, sheet(2), as(access.Administer, "room")...)
	}
	s.refuses(t, 404, "no scene", "PUT /scenes/attic/anchor", sheet(2), as(access.Administer, "*")...)
	s.refuses(t, 401, "needs a token", anchorPath, "")
	if state := s.anchorCall(t, anchorPath, "", as(access.Participate, "*")...); state != (anchorState{}) {
		t.Errorf("a visitor is told %+v", state)
	}
	holds(t, dir, "room.lua", namesRoom, "hall.lua", namesRoom, "yard.lua", "", "room.json", sheet(1))

	s.anchorCall(t, "PUT "+anchorPath, sheet(2), as(access.Administer, "room", "hall")...)
	s.anchors(t, "hall", token(t, access.Watch, time.Hour, "hall"))(sheet(2))
}

func TestWithoutTokensOnlyThisMachinesOwnPagesChangeAnAnchor(t *testing.T) {
	t.Parallel()
	const friend = "https://friend.example"
	dir := folder(t, "main.lua", "")
	s := alone(t, mrserver.Config{Scenes: []string{dir}, AllowOrigins: []string{friend}, AllowHosts: []string{"proxy.example"}})
	s.anchors(t, "room", "")
	for _, path := range []string{"PUT " + anchorPath, "POST " + anchorPath + "/restore"} {
		s.refuses(t, 403, "may not call", path, sheet(2), "Origin", "https://other.example")
		s.refuses(t, 403, "own pages", path, sheet(2), "Origin", friend)
		s.refuses(t, 403, "own machine", path, sheet(2), "Host", "proxy.example")
		s.refuses(t, 403, "own machine", path, sheet(2), "X-Forwarded-For", "192.0.2.7")
	}
	if s.anchorCall(t, anchorPath, "", "Host", "proxy.example").Administer {
		t.Error("a visitor from afar is offered a survey")
	}
	holds(t, dir, "main.lua", "")
	s.anchorCall(t, "PUT "+anchorPath, sheet(2), "Origin", s.http, "Sec-Fetch-Site", "same-origin")
}

func TestWhatIsNoTargetIsNotSaved(t *testing.T) {
	t.Parallel()
	dir := folder(t, "main.lua", "")
	s := alone(t, mrserver.Config{Scenes: []string{dir}})
	s.anchors(t, "room", "")
	for body, says := range map[string]string{
		"":            "line 1",
		"{}":          `"dictionary" must be`,
		sheet(2)[:99]: "line 5",
		strings.Replace(sheet(2), `"id": 17`, `"id": 16`, 1):         "listed twice",
		strings.Replace(sheet(2), `"version": 1`, `"version": 2`, 1): "version 2",
		strings.Replace(sheet(2), "-0.085", "1e308", 1):              "flat square",
		sheet(2) + strings.Repeat(" ", 1<<20):                        "1 MiB",
	} {
		s.refuses(t, 400, says, "PUT "+anchorPath, body)
	}
	holds(t, dir, "main.lua", "")
}

func TestAnObstacleToSavingIsNamedBeforehand(t *testing.T) {
	t.Parallel()
	outside := folder(t, "room.json", sheet(1))
	readOnly, linked := folder(t, "main.lua", namesRoom, "room.json", sheet(1)), folder(t, "main.lua", `scene.anchor{ target = "out/new.json" }`)
	must(t, os.Chmod(filepath.Join(readOnly, "room.json"), 0o400))
	must(t, os.Symlink(outside, filepath.Join(linked, "out")))
	check := func(s *served, scene, says string) {
		t.Helper()
		path := "/scenes/" + scene + "/anchor"
		s.anchors(t, scene, "")
		if state := s.anchorCall(t, path, ""); !state.Administer || !strings.Contains(state.Obstacle, says) {
			t.Errorf("in place of %q, the answer is %+v", says, state)
		}
		s.refuses(t, 409, says, "PUT "+path, sheet(2))
	}
	check(alone(t, mrserver.Config{}), "demo", "mrserver new")
	check(throughAnotherNode(t, room(t, "")), "room", "on every node")
	check(alone(t, room(t, "oops(")), "room", "mend the script")
	check(alone(t, room(t, `scene.anchor{ target = "main.lua" }`)), "room", "ends in .json")
	check(alone(t, mrserver.Config{Scenes: []string{readOnly}}), "room", "read-only")
	check(alone(t, mrserver.Config{Scenes: []string{linked}}), "room", "escapes")
	holds(t, outside, "room.json", sheet(1))
}

func TestAFolderThatCannotBeWrittenKeepsItsAnchor(t *testing.T) {
	t.Parallel()
	// No user can make a folder where a link leads nowhere.
	broken := folder(t, "main.lua", `scene.anchor{ target = "site/room.json" }`)
	must(t, os.Symlink("site/gone", filepath.Join(broken, "site")))
	s := alone(t, mrserver.Config{Scenes: []string{broken}})
	s.anchors(t, "room", "")
	s.refuses(t, 409, "site", "PUT "+anchorPath, sheet(2))

	dir := folder(t, "main.lua", namesRoom, "room.json", sheet(1))
	must(t, os.Chmod(dir, 0o500))
	t.Cleanup(func() { must(t, os.Chmod(dir, 0o700)) })
	if err := os.Mkdir(filepath.Join(dir, "probe"), 0o700); err == nil {
		t.Skip("this user can write to a read-only folder")
	}
	s = alone(t, mrserver.Config{Scenes: []string{dir}})
	s.anchors(t, "room", "")
	s.refuses(t, 409, "permission denied: let the server's user write there", "PUT "+anchorPath, sheet(2))
	holds(t, dir, "main.lua", namesRoom, "room.json", sheet(1))
}
