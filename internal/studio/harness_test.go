package studio

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/app/access"
	"github.com/kiseki-mr/kiseki/internal/app/webbuild"
	"github.com/kiseki-mr/kiseki/internal/server/check"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/web"
)

func TestMain(m *testing.M) {
	check.Main()
	webbuild.Needed = false // so that no request runs npm where the pages are not built
	os.Exit(m.Run())
}

// testConfig wires a studio as cmd/mrrecord does.
func testConfig(dir, token string) Config {
	return Config{
		Dir: dir, Token: token, Pages: web.Handler(), Guard: access.Site{}.Guard,
		FindScript: check.MainScript, StartScript: check.Starter(), Assets: check.Assets,
	}
}

// testStudio is a studio in a temporary folder, with helpers that call it as its page does.
type testStudio struct {
	t   *testing.T
	dir string
	*Server
}

func newTestStudio(t *testing.T, files map[string]string) *testStudio {
	d := &testStudio{t: t, dir: t.TempDir()}
	for name, text := range files {
		d.put(name, text)
	}
	d.restart()
	t.Cleanup(func() { d.Close() })
	return d
}

func (d *testStudio) restart() {
	if d.Server != nil {
		d.check(d.Close())
	}
	var err error
	d.Server, err = New(testConfig(d.dir, ""))
	d.check(err)
}

func (d *testStudio) check(err error) {
	d.t.Helper()
	if err != nil {
		d.t.Fatal(err)
	}
}

func (d *testStudio) put(name, text string) {
	d.check(os.MkdirAll(filepath.Dir(filepath.Join(d.dir, name)), 0o777))
	d.check(os.WriteFile(filepath.Join(d.dir, name), []byte(text), 0o666))
}

// text returns a file's content, or "" where it is absent.
func (d *testStudio) text(name string) string {
	data, _ := os.ReadFile(filepath.Join(d.dir, name))
	return string(data)
}

// send makes a request. A string or bytes go as they are, and any other body as JSON.
func (d *testStudio) send(method, path string, body any) *httptest.ResponseRecorder {
	data, raw := body.([]byte)
	if text, ok := body.(string); ok {
		data = []byte(text)
	} else if !raw {
		data, _ = json.Marshal(body)
	}
	w := httptest.NewRecorder()
	d.ServeHTTP(w, httptest.NewRequest(method, "http://127.0.0.1:7490/api/"+path, bytes.NewReader(data)))
	return w
}

// call makes a request that must succeed.
func (d *testStudio) call(method, path string, body, answer any) []byte {
	d.t.Helper()
	w := d.send(method, path, body)
	if w.Code != http.StatusOK {
		d.t.Fatalf("%s %s: %d %s", method, path, w.Code, w.Body)
	}
	if answer != nil {
		d.check(json.Unmarshal(w.Body.Bytes(), answer))
	}
	return w.Body.Bytes()
}

// refused makes a request that must fail with a message that holds want.
func (d *testStudio) refused(method, path string, body any, want string) (p problem) {
	d.t.Helper()
	w := d.send(method, path, body)
	_ = json.Unmarshal(w.Body.Bytes(), &p)
	if w.Code < 400 || !strings.Contains(p.Message, want) {
		d.t.Fatalf("%s %s: %d %.200s, want a refusal with %q", method, path, w.Code, w.Body, want)
	}
	return p
}

// helix is the exact path that helixTake samples.
func helix(t float64) motion.Vec3 {
	return motion.Vec3{X: 0.3 * math.Cos(2*t), Y: 1 + 0.1*t, Z: 0.3 * math.Sin(2*t)}
}

// helixTake lasts 2 s.
func helixTake() string {
	text := "t,x,y,z\n"
	for i := range 61 {
		t := float64(i) / 30
		p := helix(t)
		text += fmt.Sprintf("%.6f,%.5f,%.5f,%.5f\n", t, p.X, p.Y, p.Z)
	}
	return text
}

func (d *testStudio) upload(name string) (made draft) {
	d.t.Helper()
	d.call("POST", "takes?name="+name, helixTake(), &made)
	return made
}

type saveAnswer struct {
	Saved            versions
	Line             string
	Played, Restyled bool
}

func saving(e edit, replace versions) any { return map[string]any{"edit": e, "replace": replace} }

func (d *testStudio) save(take draft, replace versions) (answer saveAnswer) {
	d.t.Helper()
	d.call("POST", "takes/"+take.ID+"/save", saving(take.Edit, replace), &answer)
	return answer
}

type fitAnswer struct {
	Keys    []key
	Origin  vector
	Lua     string
	Tables  []int
	Figures struct{ MaxError float64 }
}

func (d *testStudio) fit(take draft) (answer fitAnswer) {
	d.t.Helper()
	data := d.call("POST", "takes/"+take.ID+"/fit", take.Edit, nil)
	d.check(json.Unmarshal(data[4:][:binary.LittleEndian.Uint32(data)], &answer))
	return answer
}

func (d *testStudio) library() (entries []entry) {
	d.call("GET", "library", nil, &entries)
	return entries
}
