package svg

import (
	"strconv"

	"github.com/kiseki-mr/kiseki/content/vector"
)

// namer gives an id to every shape that has none. If the shape matches one on the previous page, it gets
// that shape's id.
type namer struct {
	// given holds all the ids that the namer has generated.
	given map[string]bool
	// before holds the shapes with generated ids on the previous page, by their parent's id.
	before map[string][]*vector.Shape
	// taken holds the ids in use on the current page.
	taken map[string]bool
}

func (n *namer) page(shapes []vector.Shape) []vector.Shape {
	n.taken = map[string]bool{}
	if n.given == nil {
		n.given = map[string]bool{}
	}
	walk(shapes, "", func(s *vector.Shape, _ string) { n.taken[s.ID] = true })
	n.name(shapes, "")
	n.before = map[string][]*vector.Shape{}
	walk(shapes, "", func(s *vector.Shape, parent string) {
		if n.given[s.ID] {
			n.before[parent] = append(n.before[parent], s)
		}
	})
	return shapes
}

// name pairs unnamed siblings with those of the previous page, in order. If their number has changed, order
// is unreliable, so it first pairs shapes with the same outline, and then shapes with the same colours.
func (n *namer) name(shapes []vector.Shape, parent string) {
	before, unnamed := n.before[parent], 0
	for i := range shapes {
		if shapes[i].ID == "" {
			unnamed++
		}
	}
	keyFuncs := []func(*vector.Shape) any{outlineOf, colorsOf, func(s *vector.Shape) any { return len(s.Path) > 0 }}
	if unnamed == len(before) {
		keyFuncs = keyFuncs[2:]
	}
	for _, keyOf := range keyFuncs {
		waiting := map[any][]string{}
		for _, s := range before {
			if !n.taken[s.ID] {
				waiting[keyOf(s)] = append(waiting[keyOf(s)], s.ID)
			}
		}
		for i := range shapes {
			if s, key := &shapes[i], keyOf(&shapes[i]); s.ID == "" && len(waiting[key]) > 0 {
				s.ID, waiting[key] = waiting[key][0], waiting[key][1:]
				n.taken[s.ID] = true
			}
		}
	}
	for i := range shapes {
		s := &shapes[i]
		for number := len(n.given); s.ID == ""; number++ {
			if id := "_" + strconv.FormatInt(int64(number), 36); !n.taken[id] && !n.given[id] {
				s.ID, n.given[id], n.taken[id] = id, true, true
			}
		}
		n.name(s.Children, s.ID)
	}
}

func firstPath(s *vector.Shape) *vector.Shape {
	for len(s.Path) == 0 && len(s.Children) > 0 {
		s = &s.Children[0]
	}
	return s
}

func outlineOf(s *vector.Shape) any {
	outline := vector.Shape{Path: firstPath(s).Path}
	return [3]any{len(s.Children), CountVertices(outline.Path), bounds(&outline)}
}

func colorsOf(s *vector.Shape) any {
	return [3]any{len(s.Path) > 0, firstPath(s).Fill.Color, firstPath(s).Stroke.Color}
}
