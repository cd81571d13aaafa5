package script

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/kiseki-mr/kiseki/motion"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// rig runs a scene for a test. The test fails if the scene reports an error that it does not check with
// reported.
type rig struct {
	*Scene
	t       testing.TB
	lines   []string
	reports []string
}

// folder makes a scene's folder from the text of main.lua and further files, given as name, text, name,
// text.
func folder(main string, more ...string) Source {
	files := fstest.MapFS{"main.lua": {Data: []byte(main)}}
	for pair := range slices.Chunk(more, 2) {
		files[pair[0]] = &fstest.MapFile{Data: []byte(pair[1])}
	}
	return Source{FS: files, Main: "main.lua"}
}

func loadRig(t testing.TB, source Source, options Options) (*rig, error) {
	r := &rig{t: t}
	options.Print = func(line string) { r.lines = append(r.lines, line) }
	options.Report = func(err error) { r.reports = append(r.reports, err.Error()) }
	var err error
	r.Scene, err = Load(t.Context(), source, options)
	if err == nil {
		t.Cleanup(func() {
			r.Close()
			if len(r.reports) > 0 {
				t.Errorf("errors were reported: %q", r.reports)
			}
		})
	}
	return r, err
}

func startRig(t testing.TB, source Source, options Options) *rig {
	t.Helper()
	r, err := loadRig(t, source, options)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// runScript loads a script, with more files as for folder.
func runScript(t testing.TB, main string, more ...string) *rig {
	t.Helper()
	return startRig(t, folder(main, more...), Options{})
}

// failsWith checks that a script does not load, and that its error contains some text.
func failsWith(t testing.TB, want, main string, more ...string) {
	t.Helper()
	if _, err := loadRig(t, folder(main, more...), Options{}); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("%s\n got: %v\nwant: %s", main, err, want)
	}
}

func (r *rig) step(inputs ...Input) {
	r.t.Helper()
	if err := r.Step(r.t.Context(), inputs); err != nil {
		r.t.Fatal(err)
	}
}

func (r *rig) steps(n int) {
	r.t.Helper()
	for range n {
		r.step()
	}
}

func (r *rig) find(name string) *Object {
	if i := slices.IndexFunc(r.State().Objects, func(o *Object) bool { return o.Name == name }); i >= 0 {
		return r.State().Objects[i]
	}
	return nil
}

func (r *rig) object(name string) *Object {
	r.t.Helper()
	if r.find(name) == nil {
		r.t.Fatalf("there is no object %q", name)
	}
	return r.find(name)
}

// at checks an object's position in the world, to a micrometre.
func (r *rig) at(name string, x, y, z float64) {
	r.t.Helper()
	if got := r.object(name).Pose.Position; !(got.Dist(motion.Vec3{X: x, Y: y, Z: z}) < 1e-6) {
		r.t.Errorf("at step %d %s is at %v, want {%g %g %g}", r.State().Step, name, got, x, y, z)
	}
}

// printed checks the lines printed since its last call, with spaces for tabs.
func (r *rig) printed(want ...string) {
	r.t.Helper()
	if got := strings.ReplaceAll(strings.Join(r.lines, "\n"), "\t", " "); got != strings.Join(want, "\n") {
		r.t.Errorf("by step %d it printed\n%s\nwant\n%s", r.State().Step, got, strings.Join(want, "\n"))
	}
	r.lines = nil
}

// reported checks that the errors reported since its last call each contain some text.
func (r *rig) reported(want ...string) {
	r.t.Helper()
	if !slices.EqualFunc(r.reports, want, strings.Contains) {
		r.t.Errorf("it reported %q, want %q", r.reports, want)
	}
	r.reports = nil
}

func poseAt(x, y, z float64) motion.Pose {
	return motion.Pose{Position: motion.Vec3{X: x, Y: y, Z: z}, Rotation: motion.Identity()}
}

// joins returns the input with which a client joins. Its id is "id-" followed by its name.
func joins(name string) Input { return Input{Kind: Join, Client: "id-" + name, Name: name} }

// does returns an input from a client that joined with joins. object is a name, or empty for none.
func (r *rig) does(client string, kind InputKind, object string, pose ...motion.Pose) Input {
	r.t.Helper()
	in := Input{Kind: kind, Client: "id-" + client, Pose: append(pose, poseAt(0, 0, 0))[0]}
	if object != "" {
		in.Object = r.object(object)
	}
	return in
}

type memoryStore struct {
	records map[string][]byte
	commits int
	broken  bool
}

func (m *memoryStore) Load() (map[string][]byte, error) { return maps.Clone(m.records), nil }

func (m *memoryStore) Commit(changes map[string][]byte) error {
	if m.broken {
		return errors.New("the disk is full")
	}
	m.commits++
	if m.records == nil {
		m.records = map[string][]byte{}
	}
	maps.Copy(m.records, changes)
	maps.DeleteFunc(m.records, func(_ string, value []byte) bool { return value == nil })
	return nil
}
