package studio

import (
	"bytes"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

func TestForeignHostsAndOriginsAreRefused(t *testing.T) {
	d := newTestStudio(t, nil)
	for _, c := range []struct {
		host, origin string
		want         int
	}{
		{"studio.example:7490", "", http.StatusForbidden},
		{"studio.example:7490", "http://studio.example:7490", http.StatusForbidden},
		{"127.0.0.1:7490", "https://site.example", http.StatusForbidden},
		{"127.0.0.1:7490", "http://127.0.0.1:7480", http.StatusForbidden},
		{"127.0.0.1:7490", "null", http.StatusForbidden},
		{"localhost:7490", "http://localhost:7490", http.StatusOK},
	} {
		w, r := httptest.NewRecorder(), httptest.NewRequest("POST", "http://"+c.host+"/api/takes", strings.NewReader(helixTake()))
		r.Header.Set("Origin", c.origin)
		d.ServeHTTP(w, r)
		if w.Code != c.want {
			t.Errorf("%+v: status %d", c, w.Code)
		}
	}
	if entries := d.library(); len(entries) != 1 {
		t.Errorf("the takes are %v", entries)
	}
}

func TestToken(t *testing.T) {
	s, err := New(testConfig(t.TempDir(), "right"))
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	get := func(path string, cookies ...*http.Cookie) *http.Response {
		w, r := httptest.NewRecorder(), httptest.NewRequest("GET", "http://127.0.0.1"+path, nil)
		for _, cookie := range cookies {
			r.AddCookie(cookie)
		}
		s.ServeHTTP(w, r)
		return w.Result()
	}
	cookies := get("/?token=right").Cookies()
	if status := get("/api/library", cookies...).StatusCode; status != http.StatusOK {
		t.Fatalf("with the cookie: status %d", status)
	}
	cookies[0].Value = "wrong"
	for _, answer := range []*http.Response{get("/"), get("/api/library?token=wrong"), get("/api/library", cookies...)} {
		if answer.StatusCode != http.StatusUnauthorized {
			t.Errorf("without the token: status %d", answer.StatusCode)
		}
	}
}

func TestATakeAndItsEditOutliveTheStudio(t *testing.T) {
	d := newTestStudio(t, nil)
	take := d.upload(url.QueryEscape("My take (2).csv"))
	take.Edit.Settings.Scale = 3
	d.call("PUT", "takes/"+take.ID, take.Edit, nil)
	want := d.fit(take).Lua
	d.restart()
	var again draft
	d.call("GET", "takes/"+d.library()[0].ID, nil, &again)
	if again.Edit.Name != "My_take_2" || d.fit(again).Lua != want {
		t.Errorf("after a restart the take is %+v", again)
	}
	d.call("DELETE", "takes/"+take.ID, nil, nil)
	d.refused("GET", "takes/"+take.ID, nil, "no longer in the folder")
}

func TestOnlySavedDraftsAreEverPruned(t *testing.T) {
	d := newTestStudio(t, nil)
	saved, unsaved := d.upload("a.csv"), d.upload("b.csv")
	d.save(saved, nil)
	for _, each := range d.folder.drafts() {
		each.Modified = each.Modified.Add(-2 * keepSaved)
		data, err := encodeProject(each)
		d.check(err)
		d.put(draftFile(each.ID, ".json"), string(data))
	}
	d.restart()
	if left := d.folder.drafts(); len(left) != 1 || left[0].ID != unsaved.ID {
		t.Errorf("the drafts left are %v", left)
	}
}

func TestBadTakesAreExplainedAndNotKept(t *testing.T) {
	d := newTestStudio(t, nil)
	d.refused("POST", "takes?name=empty.csv", "", "empty.csv")
	d.refused("POST", "takes?name=one.csv", "t,x,y,z\n0,1,2,3\n", "one.csv")
	hands := "t,left_x,left_y,left_z,right_x,right_y,right_z\n0,0,0,0,1,1,1\n0.1,0,0,0,1.1,1,1\n0.2,0,0,0,1.2,1,1\n"
	if p := d.refused("POST", "takes?name=hands.csv", hands, "--body"); p.File != "hands.csv" || !slices.Equal(p.Options, []string{"body"}) {
		t.Errorf("the refusal is %+v", p)
	}
	if p := d.refused("POST", "takes?name=a.csv", "t,x,y,z\n0,0,0,0\n1,0,oops,0\n", "a.csv: line 3: "); p.Line != 3 || p.Options != nil {
		t.Errorf("the refusal is %+v", p)
	}
	if p := d.refused("POST", "takes?name=a.bin", "\x00\x00\x01\x02binary", "save it as .mp4"); p.Action != fileerr.TrackVideo {
		t.Errorf("the refusal is %+v", p)
	}
	if entries := d.library(); len(entries) > 0 {
		t.Errorf("the takes are %v", entries)
	}
	var take draft
	d.call("POST", "takes?name=hands.csv&read="+url.QueryEscape(`{"body":"right"}`), hands, &take)
	if origin := d.fit(take).Origin; origin.Y != 1 {
		t.Errorf("the right hand starts at %v", origin)
	}
	take.Edit.Settings.From = 9
	d.refused("POST", "takes/"+take.ID+"/fit", take.Edit, "the take runs from 0 s to 0.2 s")
}

type sceneAnswer struct {
	Error   string
	Objects []struct {
		Name     string
		Position vector
	}
	Anchor []any
	Models []string
}

func TestTheSceneIsShownOrItsFaultIs(t *testing.T) {
	d := newTestStudio(t, map[string]string{
		"main.lua":    `scene.anchor{ target = "anchor.json" } scene.spawn{ name = "table", shape = "box", position = {1, 2, 3} }`,
		"anchor.json": string(tracker.Target{Dictionary: "4X4_50", Markers: tracker.DefaultAnchor().Markers[:2]}.JSON()),
	})
	look := func() (answer sceneAnswer) {
		d.call("POST", "scene", nil, &answer)
		return answer
	}
	d.scriptLimit = time.Minute
	if got := look(); got.Error != "" || len(got.Objects) != 1 || got.Objects[0].Position != (vector{1, 2, 3}) || len(got.Anchor) != 2 {
		t.Errorf("the scene is %+v", got)
	}
	d.put("main.lua", "\nnothing()")
	if got := look(); !strings.Contains(got.Error, "main.lua:2") {
		t.Errorf("the error is %q", got.Error)
	}
	d.put("main.lua", "while true do end")
	d.scriptLimit = 300 * time.Millisecond
	if got := look(); !strings.Contains(got.Error, "a loop that never ends") || len(got.Anchor) != 6 {
		t.Errorf("the scene is %+v", got)
	}
}

func TestOnlyModelsAreServed(t *testing.T) {
	d := newTestStudio(t, map[string]string{"notes.txt": "private", "a/b.gltf": `{"buffers":[{"uri":"b.bin"}]}`, "a/b.bin": "data"})
	d.call("POST", "models/My%20bird.glb", "glTF one", nil)
	d.refused("POST", "models/My%20bird.glb", "glTF two", "would overwrite My_bird.glb")
	d.refused("POST", "models/other.glb", "text", "not a binary glTF")
	for name, want := range map[string]string{"My_bird.glb": "glTF one", "a/b.bin": "data"} {
		if got := d.call("GET", "assets/"+name, nil, nil); string(got) != want {
			t.Errorf("%s is %q", name, got)
		}
	}
	d.refused("GET", "assets/notes.txt", nil, "not exist")
}

func TestWithoutFFmpegOnlyVideosAreRefused(t *testing.T) {
	if opencv.Available {
		t.Skip("skipped: this build decodes videos with OpenCV")
	}
	d := newTestStudio(t, nil)
	t.Setenv("PATH", "")
	var state struct{ Unavailable string }
	d.call("GET", "camera", nil, &state)
	if !strings.Contains(state.Unavailable, "ffmpeg") {
		t.Errorf("the page is told %q", state.Unavailable)
	}
	d.refused("POST", "films?name=a.mp4", "video", "needs the program ffmpeg")
	var capture struct{ ID string }
	d.call("POST", "captures", nil, &capture)
	d.call("POST", "captures/"+capture.ID+"/frames?width=64&t=0", make([]byte, 64*48), nil)
}

func TestPrintingAndCameraFiles(t *testing.T) {
	d := newTestStudio(t, nil)
	if pdf := d.call("GET", "print/cube?paper=letter", nil, nil); !bytes.HasPrefix(pdf, []byte("%PDF")) {
		t.Errorf("the cube's sheet starts with %.20q", pdf)
	}
	var state struct{ Lens lens }
	d.call("PUT", "camera", tracker.CameraFromFOV(640, 480, 1).YAML(), &state)
	if l := state.Lens; l.Width != 640 || l.FOV < 0.999 || l.FOV > 1.001 {
		t.Errorf("the lens is %+v", l)
	}
	d.refused("PUT", "camera", tracker.CameraFromFOV(640, 480, 1.2).YAML(), "would overwrite camera.yml")
	d.refused("PUT", "camera", "a: 1", "not a camera file")
	d.put(cameraFile, "a: 1")
	var broken struct{ Error string }
	d.call("GET", "camera", nil, &broken)
	if broken.Error != "camera.yml: it has no camera_matrix of nine numbers: calibrate the camera under Record" {
		t.Errorf("the error is %q", broken.Error)
	}
}
