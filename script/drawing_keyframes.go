package script

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/kiseki-mr/kiseki/content/vector"
	"github.com/kiseki-mr/kiseki/internal/content/svg"
	lua51 "github.com/kiseki-mr/kiseki/internal/lua"
	lua "github.com/yuin/gopher-lua"
)

const (
	maxDrawingDepth = 16
	// maxDrawingValues bounds the size of a drawing as it is read. A small script can describe a huge one,
	// by sharing or inheriting the same tables many times.
	maxDrawingValues = 4_000_000
)

var shapeFields = slices.Concat(outlineFields, []string{
	"id", "closed", "fill", "fill_rule", "stroke", "width", "cap", "join", "dash", "dash_offset", "opacity",
	"position", "rotation", "scale", "origin", "ease", "shapes", "clip",
})

// keyframeReader reads a drawing's keyframes from Lua tables.
type keyframeReader struct {
	// known holds the fields that each shape last had. The key is made of the ids of its ancestors and its
	// own.
	known  map[string]map[string]lua.LValue
	values int
}

// items returns the entries of a list. Errors refer to each by the noun and its number, as in "shape 2".
func (a arg) items(noun string) (items []arg) {
	t := a.table()
	for range lua51.Entries(t) {
		v := t.RawGetInt(len(items) + 1)
		if v == lua.LNil {
			a.fail("%s must be a list, with no named fields and no nil among its values", a.what)
		}
		items = append(items, arg{a.call, fmt.Sprint(noun, " ", len(items)+1), v})
	}
	return items
}

// drawing reads a list of keyframes. If page is zero, the size is that of the first SVG file, or else 100
// by 100.
func (a arg) drawing(page vector.Point) *vector.Drawing {
	var d vector.Drawing
	var pages []*svg.Page
	var drawn []int // for each page, the index of its keyframe
	k := keyframeReader{known: map[string]map[string]lua.LValue{}}
	for i, item := range a.items("keyframe") {
		item.table()
		item.name += ", " + item.what
		item.options("time", "ease", "svg", "shapes")
		var key vector.Keyframe
		if i > 0 {
			key.Time = d.Keyframes[i-1].Time + 1
		}
		if file := item.field("svg"); file.given() {
			p := file.svgPage()
			pages, drawn = append(pages, p), append(drawn, i)
			key.Time, key.Ease, page = *cmp.Or(p.Time, &key.Time), *cmp.Or(p.Ease, &key.Ease), cmp.Or(page, p.Size)
		} else if !item.field("shapes").given() {
			item.fail("give it shapes or svg (an empty keyframe has shapes = {})")
		}
		key.Time = item.field("time").numberOr(key.Time, 0, maxSeconds)
		key.Ease = *cmp.Or(item.field("ease").ease(), &key.Ease)
		key.Shapes = k.shapes(item.field("shapes"), "", 0)
		d.Keyframes = append(d.Keyframes, key)
	}
	page = cmp.Or(page, vector.Point{100, 100})
	d.Width, d.Height = page[0], page[1]
	under, notes := svg.Link(pages, page)
	a.s.warnOnce(notes)
	for j, i := range drawn {
		d.Keyframes[i].Shapes = slices.Concat(under[j], d.Keyframes[i].Shapes)
	}
	return &d
}

func (a arg) ease() *vector.Ease {
	if !a.given() {
		return nil
	}
	if a.v.Type() == lua.LTTable {
		return &vector.Ease{Curve: a.components(4, "a name or {x1, y1, x2, y2}")}
	}
	ease, err := svg.ParseEase(a.text(maxName))
	if err != nil {
		a.fail("%v", err)
	}
	return &ease
}

// shapes reads a list of shapes. chain identifies their parent, by the ids of all their ancestors.
func (k *keyframeReader) shapes(list arg, chain string, depth int) (shapes []vector.Shape) {
	if !list.given() {
		return nil
	}
	if depth == maxDrawingDepth {
		list.fail("shapes can be nested %d deep at most", maxDrawingDepth)
	}
	unnamed := 0
	for _, item := range list.items("shape") {
		id, fields := k.inherit(item, chain)
		link := fmt.Sprintf("%s%q", chain, id)
		if id == "" {
			unnamed++
			link = fmt.Sprint(chain, "#", unnamed)
		} else {
			item.what = fmt.Sprintf("shape %q", id)
		}
		item.name += ", " + item.what
		get := func(name string) arg { return arg{item.call, name, cmp.Or(fields[name], lua.LNil)} }

		s := vector.NewShape(id)
		s.Path = readOutline(get)
		s.Children = k.shapes(get("shapes"), link+"/", depth+1)
		if clip := get("clip"); clip.v != lua.LFalse {
			s.Clip = k.shapes(clip, link+"|", depth+1)
		}
		if !get("shapes").given() && !slices.ContainsFunc(outlineFields, func(name string) bool { return fields[name] != nil }) {
			item.fail("there is nothing to draw: give one of %q, or shapes, or the id of a shape in an earlier keyframe", outlineFields)
		}
		readPaints(&s, get)
		readTransform(&s, get)
		k.values += 20 + len(s.Pen.Dash) + svg.CountVertices(s.Path)
		if k.values > maxDrawingValues {
			item.fail("the drawing has too many shapes or points")
		}
		shapes = append(shapes, s)
	}
	return shapes
}

// inherit returns a shape's id and fields. Fields that it does not give keep the values that they had in
// the last keyframe with that id.
func (k *keyframeReader) inherit(item arg, chain string) (id string, fields map[string]lua.LValue) {
	if item.v.Type() == lua.LTString {
		return item.label(), k.known[chain+item.label()]
	}
	if item.v.Type() != lua.LTTable {
		item.want("a table, or the id of a shape in an earlier keyframe")
	}
	item.name += ", " + item.what
	item.options(shapeFields...)
	fields = map[string]lua.LValue{}
	if item.field("id").given() {
		id = item.field("id").label()
		maps.Copy(fields, k.known[chain+id])
		k.known[chain+id] = fields
	}
	outlines := slices.DeleteFunc(slices.Clone(outlineFields), func(name string) bool { return !item.field(name).given() })
	if len(outlines) > 1 {
		item.fail("a shape has one outline, but this has both %s and %s", outlines[0], outlines[1])
	}
	if len(outlines) == 1 {
		maps.DeleteFunc(fields, func(name string, _ lua.LValue) bool { return slices.Contains(outlineFields, name) })
	}
	for name, value := range lua51.Entries(item.table()) {
		fields[name.String()] = value
	}
	return id, fields
}

// readTransform reads a shape's position, rotation, scale and origin, and also its opacity and ease.
func readTransform(s *vector.Shape, get func(string) arg) {
	t := &s.Transform
	s.Opacity, s.Ease = get("opacity").numberOr(1, 0, 1), get("ease").ease()
	t.Angle, t.Origin = get("rotation").numberOr(0, -1e6, 1e6), svg.Centre(s)
	if position := get("position"); position.given() {
		t.Move = position.point()
	}
	if origin := get("origin"); origin.given() {
		t.Origin = origin.point()
	}
	if scale := get("scale"); scale.v.Type() == lua.LTNumber {
		t.Scale = vector.Point{scale.number(), scale.number()}
	} else if scale.given() {
		t.Scale = scale.point()
	}
}

func (a arg) point() vector.Point {
	v := a.components(2, "{x, y}")
	return vector.Point{v[0], v[1]}
}
