// Package svg converts SVG files to keyframes of vector drawings, and back. It draws what Chromium draws,
// and adds a note for anything that it leaves out.
//
// It may import motion and internal/format. Unlike the rest of internal/content it also imports
// content/vector, because it builds that package's Drawing. Start with [Read], and then read [Sequence].
package svg

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/kiseki-mr/kiseki/content/vector"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

// Page is the content of one SVG file.
type Page struct {
	Name   string
	Size   vector.Point
	Shapes []vector.Shape
	// Time, Ease and Scale come from the root element's data-time, data-ease and data-scale. Each is nil if
	// its attribute is absent.
	Time, Scale *float64
	Ease        *vector.Ease
	// Notes describe what is not drawn as a browser would draw it. Each starts with the file and the line.
	Notes []string
}

// reader holds the state of one call of Read.
type reader struct {
	name     string
	elements []*element
	ids      map[string]*element
	sheet    sheet
	// drawing holds the elements that are being drawn, so that none is drawn inside itself.
	drawing map[*element]bool
	// named counts the shapes that have had each id.
	named map[string]int

	// drawn and vertices are the totals of countWork.
	drawn, vertices int
	notes           []string
	noted           map[string]bool
	err             error
}

// Read reads an SVG file, which may be gzipped. name appears in errors and notes. Errors are of type
// *fileerr.Error.
func Read(name string, data []byte) (*Page, error) {
	r := &reader{
		name: name, ids: map[string]*element{}, sheet: sheet{byClass: map[string][]rule{}},
		drawing: map[*element]bool{}, named: map[string]int{}, noted: map[string]bool{},
	}
	text, err := plainText(data)
	if err != nil {
		return nil, fileerr.In(name, err)
	}
	if err := r.parse(text); err != nil {
		return nil, err
	}
	r.indexElements()
	page := r.page(r.elements[0])
	if r.err != nil {
		return nil, r.err
	}
	page.Notes = r.notes
	return page, nil
}

// indexElements records the elements' ids, reads the style sheets, and adds notes for scripts and
// animations.
func (r *reader) indexElements() {
	for _, e := range r.elements {
		if id := e.attrs["id"]; id != "" && r.ids[id] == nil {
			r.ids[id] = e
		}
		switch e.tag {
		case "style":
			r.addSheet(e)
		case "animate", "animateTransform", "animateMotion", "set":
			r.unsupported(e, "animation by <"+e.tag+">", "save each keyframe as a file of its own")
		case "script":
			r.unsupported(e, "<script>", "save the drawing as the script leaves it")
		}
	}
}

func (r *reader) page(root *element) *Page {
	page := &Page{Name: r.name, Time: r.setting(root, "data-time"), Scale: r.setting(root, "data-scale"), Ease: r.ease(root)}
	view, hasView := r.viewBox(root)
	page.Size = r.pageSize(root, view, hasView)
	inner := context{view: page.Size}
	fit := identity
	if hasView {
		// The page uses the units of the view box, because those are the units that the author drew in.
		fit = fitView(root, view, page.Size)
		unit := 1 / min(fit[0], fit[3])
		page.Size, fit, inner.view = times(page.Size, unit), scaling(unit, unit).after(fit), view.size()
	}
	if root.attrs["transform"] != "" {
		r.unsupported(root, "a transform on the outermost <svg>", "move it to a group")
	}
	inner.style = r.cascade(root, nil)
	all := group(fit, r.children(root, inner)...)
	for _, name := range []string{"clip-path", "mask"} {
		if inner.style.get(name) != "none" {
			r.unsupported(root, name+" on the outermost <svg>", "move it to a group")
		}
	}
	if background := inner.style.color(inner.style.get("background"), 1); background[3] > 0 {
		all = group(identity, filled(Rect(vector.Point{}, page.Size, vector.Point{}), background), all)
	}
	r.composite(&all, root, inner.style)
	if inner.style.get("display") != "none" {
		page.Shapes = []vector.Shape{all}
	}
	return page
}

// pageSize returns the size that the file has as an image. If its width or height is missing, it returns
// the size of the view box, which has the right proportions.
func (r *reader) pageSize(root *element, view box, hasView bool) (size vector.Point) {
	for axis, name := range []string{"width", "height"} {
		text, em := strings.CutSuffix(root.attrs[name], "em") // icon sets often give their size in em
		if l, ok := parseLength(text); ok && !l.relative && l.value > 0 {
			size[axis] = l.value
			if em {
				size[axis] *= 16
			}
		}
	}
	switch {
	case size[0] > 0 && size[1] > 0:
		return size
	case hasView:
		return view.size()
	}
	r.note(root, "the <svg> has neither a viewBox nor a width and a height, so its page is cut as in a browser, at 300 by 150: add a viewBox")
	for axis, usual := range (vector.Point{300, 150}) {
		if size[axis] == 0 {
			size[axis] = usual
		}
	}
	return size
}

func (r *reader) setting(e *element, name string) *float64 {
	text, ok := e.attrs[name]
	if !ok {
		return nil
	}
	value, err := strconv.ParseFloat(strings.TrimSuffix(text, "s"), 64)
	if err != nil || !(value >= 0) {
		r.fail(e, fmt.Errorf("%s is %.40q", name, text), "give a number from zero, such as 1.5")
	}
	return &value
}

func (r *reader) ease(e *element) *vector.Ease {
	text, ok := e.attrs["data-ease"]
	if !ok {
		return nil
	}
	ease, err := ParseEase(text)
	if err != nil {
		r.fail(e, fmt.Errorf("data-ease: %w", err), "")
	}
	return &ease
}

// Illustrator makes ids unique with a long number, which differs from one export to the next.
var exportNumber = regexp.MustCompile(`_0000\d{20,}_$`)

// id returns an id for an element's shape that is unique on the page, or "" if the shape gets none.
func (r *reader) id(e *element, c context) string {
	id := exportNumber.ReplaceAllString(e.attrs["id"], "")
	if id == "" || c.unnamed || len(c.prefix+id) > 180 {
		return ""
	}
	id = c.prefix + id
	for r.named[id]++; r.named[id] > 1; r.named[id]++ {
		id += "~" + strconv.Itoa(r.named[id])
	}
	return id
}

// note adds a note, unless the same text has already been noted for another element.
func (r *reader) note(e *element, text string) {
	const most = 50
	switch {
	case r.noted[text]:
	case len(r.notes) < most:
		r.notes = append(r.notes, fmt.Sprintf("%s:%d: %s", r.name, e.line, text))
	case len(r.notes) == most:
		r.notes = append(r.notes, r.name+": there is more that is not supported")
	}
	r.noted[text] = true
}

func (r *reader) unsupported(e *element, feature, remedy string) {
	r.note(e, feature+" is not supported and is left out: "+remedy)
}

// fail records an error at an element, unless there is an earlier error. The remedy may be empty.
func (r *reader) fail(e *element, cause error, remedy string) {
	if r.err == nil {
		r.err = &fileerr.Error{File: r.name, Line: e.line, Err: cause, Remedy: remedy}
	}
}

var errTooLarge = fmt.Errorf("it draws more than %d elements or %d points", maxElements, maxVertices)

// countWork adds to the totals of what has been drawn, and fails if they pass the limits. A small file can
// draw one element a huge number of times through nested <use> elements.
func (r *reader) countWork(e *element, elements, vertices int) {
	r.drawn, r.vertices = r.drawn+elements, r.vertices+vertices
	if r.drawn > maxElements || r.vertices > maxVertices {
		r.fail(e, errTooLarge, "simplify the drawing")
	}
}

func group(m matrix, children ...vector.Shape) vector.Shape {
	g := vector.NewShape("")
	g.Transform, g.Children = m.transform(), slices.Clip(children)
	return g
}

func filled(path []vector.Contour, color vector.Color) vector.Shape {
	s := vector.NewShape("")
	s.Path, s.Fill.Color = path, color
	return s
}
