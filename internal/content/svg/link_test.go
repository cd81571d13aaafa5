package svg

import (
	"fmt"
	"io/fs"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/kiseki-mr/kiseki/content/vector"
)

func link(t *testing.T, insides ...string) ([][]vector.Shape, []string) {
	t.Helper()
	var pages []*Page
	for _, inside := range insides {
		pages = append(pages, read(t, file(inside)))
	}
	return Link(pages, vector.Point{100, 100})
}

func ids(shapes []vector.Shape) (result []string) {
	for _, s := range shapes {
		result = append(result, s.ID)
	}
	return result
}

func TestShapesAreFollowedAcrossLayersAndExports(t *testing.T) {
	keys, notes := link(t,
		`<g id="back" transform="translate(5)"><circle id="sun_00000012345678901234567890123456_" r="1"/></g><circle id="a" r="1"/><circle id="a" r="2"/>`,
		`<circle id="a" r="1"/><g><circle id="a" r="2"/><circle id="sun_00000098765432109876543210987654_" r="1"/></g>`)
	if got := fmt.Sprint(ids(keys[0]), ids(keys[1]), keys[0][0].Transform.Move, notes); got != "[sun a a~2] [a a~2 sun] [5 0] []" {
		t.Error(got)
	}
}

func TestUnnamedShapesKeepTheirPartnersWhenOneIsAdded(t *testing.T) {
	keys, _ := link(t,
		`<circle r="1"/><circle r="2" fill="red"/>`,
		`<circle r="9"/><circle r="3" fill="red"/><circle r="1"/>`)
	if a, b := ids(keys[0]), ids(keys[1]); b[2] != a[0] || b[1] != a[1] || slices.Contains(a, b[0]) {
		t.Errorf("%q became %q", a, b)
	}
}

func TestAShapeThatChangesGroupIsNamed(t *testing.T) {
	_, notes := link(t, `<circle id="a" r="1"/>`, `<g opacity=".5"><circle id="a" r="1"/></g>`)
	if len(notes) != 1 || !strings.Contains(notes[0], `"a" is in another group`) {
		t.Error(notes)
	}
}

func TestTurnsHaveTheOriginAndAngleThatWereMeant(t *testing.T) {
	for name, c := range map[string]struct {
		transforms []string
		origin     vector.Point
		degrees    float64
	}{
		"a hinge at one end":   {[]string{"", "matrix(0 1 -1 0 60 40)"}, vector.Point{10, 50}, 90},
		"turning on the way":   {[]string{"", "translate(200) rotate(90 30 50)"}, vector.Point{30, 50}, 90},
		"an orbit":             {[]string{"", "rotate(120 0 -90)", "rotate(-120 0 -90)"}, vector.Point{0, -90}, 240},
		"the short way":        {[]string{"rotate(170 30 50)", "rotate(-170 30 50)"}, vector.Point{30, 50}, 190},
		"whole turns":          {[]string{"", "rotate(720 15 50)"}, vector.Point{15, 50}, 720},
		"an origin spelt out":  {[]string{"", "translate(7 7) rotate(30) translate(-1 -2)"}, vector.Point{1, 2}, 30},
		"a mirror, not a turn": {[]string{"", "matrix(-1 0 0 1 60 0)"}, vector.Point{30, 50}, 0},
	} {
		var files []string
		for _, transform := range c.transforms {
			files = append(files, `<rect id="arm" x="10" y="48" width="40" height="4" transform="`+transform+`"/>`)
		}
		keys, _ := link(t, files...)
		for _, key := range keys {
			if got := key[0].Transform.Origin; norm(sub(got, c.origin)) > 1e-3 {
				t.Errorf("%s: the origin is %v, want %v", name, got, c.origin)
			}
		}
		if got := keys[len(keys)-1][0].Transform.Angle / math.Pi * 180; math.Abs(got-c.degrees) > 1e-6 {
			t.Errorf("%s: the angle is %g, want %g", name, got, c.degrees)
		}
	}
}

func TestWrittenKeyframesAreReadBack(t *testing.T) {
	pack := func(pages ...*Page) *vector.Drawing {
		d, notes, err := Sequence(pages, 1, vector.Ease{})
		if err != nil || len(notes) > 0 {
			t.Fatal(err, notes)
		}
		data, err := vector.Encode(d, 0)
		if err == nil {
			d, err = vector.Decode(data)
		}
		if err != nil {
			t.Fatal(err)
		}
		return d
	}
	want := pack(
		read(t, `<svg viewBox="0 0 9 5" data-time=".5" data-ease="back" data-scale=".01"><path id="a&amp;b" d="M1 1h3q1 1 0 2z" data-ease="hold"/></svg>`),
		read(t, `<svg viewBox="0 0 9 5" data-ease="cubic-bezier(0, 1, .5, 2)"><path id="a&amp;b" d="M1 1h4" stroke="#f008" transform="rotate(400 2 1)"/></svg>`))
	if got := pack(read(t, string(Write(want, 0))), read(t, string(Write(want, 1)))); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
	if first := want.Keyframes[0]; first.Time != 0.5 || want.Keyframes[1].Time != 1.5 || first.Ease != eases["back"] || want.Scale != 0.01 {
		t.Errorf("got %+v", want)
	}
}

func TestFilesAreInNaturalOrder(t *testing.T) {
	folder := fstest.MapFS{"a10.svg": {}, "a2.SVG": {}, "a.svg": {}, "A03.svgz": {}, "._a2.svg": {}, "a1.png": {}, "a4.svg/x": {}}
	entries, err := fs.ReadDir(folder, ".")
	if got := fmt.Sprint(Names(entries), err); got != "[a.svg a2.SVG A03.svgz a10.svg] <nil>" {
		t.Error(got)
	}
}
