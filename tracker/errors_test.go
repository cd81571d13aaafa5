package tracker_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/tracker"
)

func TestAFaultInAFileGivesTheFileAndTheLine(t *testing.T) {
	camera := func(path string) error { _, err := tracker.LoadCamera(path); return err }
	target := func(path string) error { _, err := tracker.LoadTarget(path); return err }
	path := filepath.Join(t.TempDir(), "file")
	for _, c := range []struct {
		load          func(string) error
		text, message string
	}{
		{camera, "fx: 1\nfx: 2", "line 2 gives fx a second time: keep one camera's, once"},
		{camera, "fx: 1\nradial: {a: 1}", "line 2: write radial as distortion_coefficients: [k1, k2, p1, p2, k3]"},
		{camera, "<a>\n</b>", "XML syntax error on line 2: element <a> closed by </b>"},
		{target, "{\n]", "line 2 is not valid JSON: invalid character ']' looking for beginning of object key string"},
		{target, "{\n\"version\": true}", `line 2: "version" cannot hold a JSON bool`},
	} {
		if err := os.WriteFile(path, []byte(c.text), 0o666); err != nil {
			t.Fatal(err)
		}
		err := c.load(path)
		got, ok := errors.AsType[*fileerr.Error](err)
		if !ok || got.File != path || got.Line != 2 || err.Error() != path+": "+c.message {
			t.Errorf("%q: got %v (%#v)", c.text, err, got)
		}
	}
}
