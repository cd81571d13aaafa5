package svg

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/content/vector"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

// How files look is tested against Chromium, in web/test/vector.

func file(inside string) string {
	return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 100">` + "\n" + inside + "</svg>"
}

func read(t testing.TB, text string) *Page {
	t.Helper()
	page, err := Read("a.svg", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return page
}

func TestWhatIsLeftOutIsNamedOnce(t *testing.T) {
	const rect = `<rect width="5" height="5" `
	for want, inside := range map[string]string{
		"text (<text>)":                        `<text><tspan>a</tspan></text><text>b</text>`,
		"text (<flowRoot>)":                    `<flowRoot><flowPara>a</flowPara></flowRoot>`,
		"<image>":                              `<image href="a.png"/>`,
		"<foreignObject>":                      `<foreignObject/>`,
		"<script>":                             `<script>a()</script>`,
		"animation by <animate>":               rect + `><animate/></rect>`,
		"a filter (feGaussianBlur, feOffset)":  `<filter id="f"><feOffset/><feGaussianBlur/></filter>` + rect + `filter="url(#f)"/>`,
		"a filter (blur(2px))":                 rect + `style="filter:blur(2px)"/>`,
		"<pattern>":                            `<pattern id="p"/>` + rect + `fill="url(#p)"/>`,
		"<meshgradient>":                       `<meshgradient id="p"/>` + rect + `fill="url(#p)"/>`,
		`fill: "url(b.svg#p)"`:                 rect + `fill="url(b.svg#p)"/>`,
		`fill: "var(--a)"`:                     rect + `fill="var(--a)"/>`,
		`fill: "rgb(0,40%,200)"`:               rect + `fill="rgb(0,40%,200)"/>`,
		`vector-effect: "non-scaling-stroke"`:  rect + `vector-effect="non-scaling-stroke"/>`,
		`transform-origin: "center"`:           rect + `transform-origin="center"/>`,
		`clip-path: "circle(2px)"`:             rect + `style="clip-path:circle(2px)"/>`,
		`the CSS property "transform"`:         rect + `style="transform:scale(2)"/>`,
		`the CSS property "animation"`:         `<style>@keyframes a{to{opacity:0}} rect{animation:a 1s}</style>` + rect + `/>`,
		"the CSS rule @media":                  `<style>@media (min-width:1px){rect{fill:red}}</style>`,
		"the CSS rule @import":                 `<style>@import "a.css";</style>`,
		`the CSS selector "svg|rect"`:          `<style>svg|rect{fill:red}</style>`,
		`x="2em"`:                              rect + `x="2em"/>`,
		`transform="rotate(1turn)"`:            rect + `transform="rotate(1turn)"/>`,
		`<use> of "b.svg#a"`:                   `<use href="b.svg#a"/>`,
		"refers to itself":                     `<g id="g"><use href="#g"/></g>`,
		"mask names #m, which is no <mask>":    rect + `mask="url(#m)"/>`,
		`the path data is malformed at "L5 x"`: `<path d="M0 0h5v5L5 x"/>`,
	} {
		notes := read(t, file(inside)).Notes
		if len(notes) != 1 || !strings.HasPrefix(notes[0], "a.svg:2: ") || !strings.Contains(notes[0], want) {
			t.Errorf("%s\n got %q\nwant %s", inside, notes, want)
		}
	}
}

func TestBadFilesAreRefused(t *testing.T) {
	nestedUses := `<path id="0" d="M0 0h1` + strings.Repeat("x", 1<<18) + `"/>`
	for i := range 9 {
		nestedUses += fmt.Sprintf(`<g id="%d">%s</g>`, i+1, strings.Repeat(fmt.Sprintf(`<use href="#%d"/>`, i), 9))
	}
	for want, text := range map[string]string{
		"a.svg: not an SVG file":             "<html/>",
		"a.svg:3: not well-formed XML":       file("<g>\n"),
		"a.svg: not text":                    "\x89PNG\x00",
		"a.svg: not UTF-8":                   file("<!-- \xe9 -->"),
		"nested more than 64 deep":           file(strings.Repeat("<g>", 100)),
		"it draws more than":                 file(nestedUses),
		`a.svg:1: data-time is "soon"`:       `<svg data-time="soon"/>`,
		`data-ease: "quick" is no easing`:    `<svg data-ease="quick"/>`,
		"its entities unpack to more than 3": `<!DOCTYPE svg [<!ENTITY a "` + strings.Repeat("a", 9999) + `">]>` + file(strings.Repeat("&a;", 9999)),
	} {
		if _, err := Read("a.svg", []byte(text)); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestErrorsHoldTheFileTheLineAndTheRemedy(t *testing.T) {
	for _, c := range []struct {
		text, file string
		line       int
		remedy     string
	}{
		{file("<g>\n"), "xml.svg", 3, "mend it, or export it again"},
		{"\n<svg data-time='soon'/>", "time.svg", 2, "give a number from zero, such as 1.5"},
		{"\x89PNG\x00", "image.svg", 0, "save it as SVG in UTF-8"},
	} {
		_, err := Read(c.file, []byte(c.text))
		fault, ok := errors.AsType[*fileerr.Error](err)
		if !ok || fault.File != c.file || fault.Line != c.line || fault.Remedy != c.remedy {
			t.Errorf("got %#v, want the file %q, the line %d and the remedy %q", err, c.file, c.line, c.remedy)
		}
	}
}

func TestEncodingsGiveTheSamePage(t *testing.T) {
	text := file(`<rect id="é" width="5" height="5"/>`)
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(`<?xml version="1.0" encoding="UTF-16"?>` + text)
	latin, _ := charmap.ISO8859_1.NewEncoder().String(`<?xml version="1.0" encoding="iso-8859-1"?>` + text)
	var zipped bytes.Buffer
	zipper := gzip.NewWriter(&zipped)
	if _, err := zipper.Write([]byte(text)); err != nil {
		t.Fatal(err)
	}
	if err := zipper.Close(); err != nil {
		t.Fatal(err)
	}
	for _, variant := range []string{"\ufeff" + text, wide, latin, zipped.String()} {
		if got := read(t, variant); !reflect.DeepEqual(got, read(t, text)) {
			t.Errorf("%q gave %+v", variant, got)
		}
	}
}

// Whatever is read can be written and read again, and what is packed can be unpacked.
func FuzzRead(f *testing.F) {
	names, _ := filepath.Glob("testdata/*.svg")
	for _, name := range names {
		data, err := os.ReadFile(name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data)
	}
	other := read(f, file(`<g><path d="M0 0h9v9z"/><circle id="disc" r="5" transform="rotate(9)"/></g>`))
	f.Fuzz(func(t *testing.T, data []byte) {
		page, err := Read("a.svg", data)
		if err != nil {
			return
		}
		d, _, err := Sequence([]*Page{page, other}, 1, vector.Ease{})
		if err != nil {
			return
		}
		packed, err := vector.Encode(d, 0)
		if err != nil {
			return
		}
		d, err = vector.Decode(packed)
		if err != nil {
			t.Fatal(err)
		}
		read(t, string(Write(d, 0)))
	})
}
