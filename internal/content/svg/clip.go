package svg

import (
	"fmt"

	"github.com/kiseki-mr/kiseki/content/vector"
)

// resource finds the element that a property such as clip-path refers to, and enters it. It returns that
// element, or nil, and the context for its children. The caller must call leave for the element. The shapes
// inside get no ids, because many elements can share them.
func (r *reader) resource(e *element, c context, property, tag string) (*element, context) {
	id, _, ok := parseReference(c.style.get(property))
	if !ok {
		return nil, c
	}
	found := r.byID(id)
	if found == nil || found.tag != tag {
		r.note(e, fmt.Sprintf("%s names #%.60s, which is no <%s> in this file, so it is left out", property, id, tag))
		return nil, c
	}
	if !r.enter(found) {
		return nil, c
	}
	return found, context{style: r.styleInPlace(found), view: c.view, unnamed: true, owner: c.style}
}

// hideAll returns a clip or a mask that hides everything. An empty list would mean no clipping.
func hideAll() []vector.Shape { return []vector.Shape{vector.NewShape("")} }

// clip returns the shapes of an element's clip path. extent returns the element's bounding box.
func (r *reader) clip(e *element, c context, extent func() box) []vector.Shape {
	path, inner := r.resource(e, c, "clip-path", "clipPath")
	if path == nil {
		return nil
	}
	defer r.leave(path)
	inner.clipping = true
	m := compose(r.transform(path, "transform"))
	if path.attrs["clipPathUnits"] == "objectBoundingBox" {
		if extent().flat() {
			return hideAll()
		}
		m = m.after(extent().fromUnit())
	}
	shapes := r.children(path, inner)
	if len(shapes) == 0 {
		return hideAll()
	}
	for i := range shapes {
		s := &shapes[i]
		// Illustrator wraps each outline in a <use>. Unwrap it, because clipping by a plain path is faster.
		if len(s.Path)+len(s.Clip) == 0 && len(s.Children) == 1 {
			*s = withParentTransform(s.Transform, s.Children[0])
		}
		*s = withParentTransform(m.transform(), *s)
	}
	if further := r.clip(path, inner, extent); further != nil {
		shapes = []vector.Shape{group(identity, shapes...)}
		shapes[0].Clip = further
	}
	return shapes
}

// withParentTransform returns s with its parent's transform combined into its own.
func withParentTransform(parent vector.Transform, s vector.Shape) vector.Shape {
	if m := compose(parent); m != identity {
		s.Transform = m.after(compose(s.Transform)).decompose(s.Transform.Origin, parent.Angle+s.Transform.Angle)
	}
	return s
}

// mask applies an element's mask to its shape. A luminance mask becomes s.Mask, and an alpha mask is added
// to s.Clip.
func (r *reader) mask(s *vector.Shape, e *element, c context, extent func() box) {
	mask, inner := r.resource(e, c, "mask", "mask")
	if mask == nil {
		return
	}
	defer r.leave(mask)
	regionSpace, contentSpace, view := identity, identity, c.view
	if mask.attrs["maskUnits"] != "userSpaceOnUse" {
		regionSpace, view = extent().fromUnit(), vector.Point{1, 1}
	}
	if mask.attrs["maskContentUnits"] == "objectBoundingBox" {
		contentSpace = extent().fromUnit()
	}
	before, across := length{-0.1, true}, length{1.2, true}
	corner := vector.Point{r.length(mask, "x", before, view[0]), r.length(mask, "y", before, view[1])}
	size := vector.Point{max(r.length(mask, "width", across, view[0]), 0), max(r.length(mask, "height", across, view[1]), 0)}

	all := group(identity, group(contentSpace, r.children(mask, inner)...))
	all.Clip = []vector.Shape{filled(Rect(regionSpace.apply(corner), regionSpace.applyLinear(size), vector.Point{}), black)}
	if inner.style.get("mask-type") == "luminance" {
		s.Mask = []vector.Shape{all}
		return
	}
	if s.Clip != nil {
		all = group(identity, all)
		all.Clip = s.Clip
	}
	s.Clip = []vector.Shape{all}
}
