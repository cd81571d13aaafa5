package studio

import (
	"bytes"
	"fmt"
	"io/fs"
	"math"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/yuin/gopher-lua/parse"

	"github.com/kiseki-mr/kiseki/internal/format/text"
	"github.com/kiseki-mr/kiseki/recorder"
)

// look describes the object that plays a clip, both in the preview and in the line of Lua that the studio
// writes.
type look struct {
	Shape string `json:"shape"`
	// Asset is a model's file.
	Asset string  `json:"asset"`
	Size  float64 `json:"size"`
	Color string  `json:"color"`
	// Face and Loop are the options of the same names in Lua's object:play.
	Face bool `json:"face"`
	Loop bool `json:"loop"`
}

var hexColor = regexp.MustCompile(`^#[0-9a-fA-F]{6}$`)

// check returns an error for an invalid look. The fields are pasted into Lua, so it also makes sure that
// none can break out of its string.
func (l look) check() error {
	unsafe := func(r rune) bool { return r == '"' || r == '\\' || unicode.IsControl(r) }
	switch {
	case !slices.Contains([]string{"box", "sphere", "cylinder", "cone", "plane", "model"}, l.Shape):
		return refuse(http.StatusBadRequest, "%q is no shape: choose one under Preview", l.Shape)
	case l.Shape == "model" && (!fs.ValidPath(l.Asset) || strings.ContainsFunc(l.Asset, unsafe)):
		return refuse(http.StatusBadRequest, "a script cannot name the model %q: rename it", l.Asset)
	case !hexColor.MatchString(l.Color) || !(l.Size > 0 && l.Size <= 1e4):
		return refuse(http.StatusBadRequest, "the object needs a colour such as #ff8800 and a size above zero: set them under Preview")
	}
	return nil
}

// previewSize returns a round size, in metres, for the object on a path: large enough to see, and too small
// to hide the path. It is about a sixth of how far the path reaches from its middle sample.
func previewSize(take recorder.Take) float64 {
	reaches := make([]float64, len(take.Samples))
	for i, s := range take.Samples {
		reaches[i] = s.Position.Dist(take.Samples[len(reaches)/2].Position)
	}
	slices.Sort(reaches)
	return math.Min(math.Max(math.Round(reaches[len(reaches)*9/10]*16)/100, 0.03), 0.3)
}

// playLine returns the line of Lua that plays the clip, to be appended to script. The edit's name and look
// must have been checked.
func (e edit) playLine(script []byte) string {
	var name, object, options []string
	// Two objects cannot share a name. So leave the object unnamed if the script uses the name for
	// something other than this clip.
	if requires(script, e.Name) || !regexp.MustCompile(`["']`+e.Name+`["']`).Match(script) {
		name = []string{`name = "` + e.Name + `"`}
	}
	object = append(object, `shape = "`+e.Look.Shape+`"`, "size = "+strconv.FormatFloat(e.Look.Size, 'g', 4, 64))
	if e.Look.Shape == "model" {
		object = append(object, `asset = "`+e.Look.Asset+`"`)
	} else {
		object = append(object, `color = "`+e.Look.Color+`"`)
	}
	options = append(options, `place = "recorded"`)
	if e.Look.Loop {
		options = append(options, "loop = true")
	}
	if e.Look.Face {
		options = append(options, "face = true")
	}
	player := spawn(slices.Concat(name, object))
	if e.Look.Face && e.Look.Shape == "model" {
		// A glTF model faces +Z, but "face" points an object's -Z along the path. So a group plays the
		// clip, and the model is its child, rotated by 180°.
		player = spawn(append(object, "rotation = { 0, 1, 0, 0 }", "parent = "+spawn(name))) + ".parent"
	}
	return fmt.Sprintf(`%s:play(require("%s"), { %s })`, player, e.Name, strings.Join(options, ", "))
}

func spawn(fields []string) string { return "scene.spawn{ " + strings.Join(fields, ", ") + " }" }

// requires reports whether a script loads the named clip. It ignores what follows "--" on a line.
func requires(script []byte, name string) bool {
	return regexp.MustCompile(`(?m)^(?:[^-\n]|-[^-\n])*?\brequire\s*\(?\s*["']` + name + `(\.lua)?["']`).Match(script)
}

// addToScene appends the line that plays a saved clip to the scene's script. If there is no script, it
// creates one.
func (s *Server) addToScene(w http.ResponseWriter, _ *http.Request, d *draft) error {
	if _, saved := d.Saved[d.Edit.Name+".lua"]; !saved || checkName(d.Edit.Name) != nil {
		return refuse(http.StatusBadRequest, "save the clip first")
	}
	if err := d.Edit.Look.check(); err != nil {
		return err
	}
	name, old := s.script()
	if !requires(old, d.Edit.Name) {
		end := "\n"
		if bytes.Contains(old, []byte("\r\n")) {
			end = "\r\n"
		}
		edited := string(old)
		if edited != "" {
			edited = strings.TrimSuffix(edited, end) + end + end
		}
		edited += d.Edit.playLine(old) + end
		// Check that the result still parses. It does not if the script ends with a return statement, or if
		// it is in UTF-16, since the line is added in UTF-8.
		if _, err := parse.Parse(strings.NewReader(strings.TrimPrefix(edited, text.Mark)), name); err != nil {
			return fmt.Errorf("%s would not run with a line at its end, so it is unchanged: copy the line to where it belongs", name)
		}
		if info, err := s.folder.root.Lstat(name); err == nil && !info.Mode().IsRegular() {
			return fmt.Errorf("%s is a link, so it is unchanged: copy the line into it", name)
		}
		if _, err := s.folder.save(versions{name: version(old)}, file{name, []byte(edited)}); err != nil {
			return err
		}
	}
	return reply(w, map[string]string{"script": name})
}
