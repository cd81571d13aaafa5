package svg

import (
	"fmt"
	"slices"

	"github.com/kiseki-mr/kiseki/content/vector"
)

// Link turns pages into keyframes. It fits each page to size, gives matching shapes the same id, and
// rewrites their transforms so that they interpolate well. It does not change the pages.
func Link(pages []*Page, size vector.Point) (keyframes [][]vector.Shape, notes []string) {
	var namer namer
	for _, page := range pages {
		notes = append(notes, page.Notes...)
		scale := min(size[0]/page.Size[0], size[1]/page.Size[1])
		margin := times(sub(size, times(page.Size, scale)), 0.5)
		all := group(translation(margin).after(scaling(scale, scale)), clone(page.Shapes)...)
		if norm(margin) > norm(size)/1000 {
			all.Clip = []vector.Shape{filled(Rect(vector.Point{}, page.Size, vector.Point{}), black)}
			notes = append(notes, fmt.Sprintf("%s: its page is %.6g by %.6g, and is fitted into the drawing's %.6g by %.6g",
				page.Name, page.Size[0], page.Size[1], size[0], size[1]))
		}
		keyframes = append(keyframes, namer.page([]vector.Shape{all}))
	}
	redundant := redundantGroups(keyframes)
	for i := range keyframes {
		keyframes[i] = flattenGroups(keyframes[i], redundant)
	}
	for _, track := range tracks(keyframes) {
		unifyOrigin(track)
	}
	if len(pages) == 1 {
		walk(keyframes[0], "", func(s *vector.Shape, _ string) {
			if namer.given[s.ID] {
				s.ID = ""
			}
		})
	}
	return keyframes, append(notes, regroupingNotes(pages, keyframes)...)
}

func clone(shapes []vector.Shape) []vector.Shape {
	shapes = slices.Clone(shapes)
	for i := range shapes {
		shapes[i].Children = clone(shapes[i].Children)
	}
	return shapes
}

func walk(shapes []vector.Shape, parent string, visit func(s *vector.Shape, parent string)) {
	for i := range shapes {
		visit(&shapes[i], parent)
		walk(shapes[i].Children, shapes[i].ID, visit)
	}
}

// tracks returns, for each id, that shape in every keyframe that has it.
func tracks(keyframes [][]vector.Shape) map[string][]*vector.Shape {
	result := map[string][]*vector.Shape{}
	for _, shapes := range keyframes {
		walk(shapes, "", func(s *vector.Shape, _ string) { result[s.ID] = append(result[s.ID], s) })
	}
	return result
}

// redundantGroups finds the groups that only hold children: they have no path or effects, and the same
// transform in every keyframe.
func redundantGroups(keyframes [][]vector.Shape) map[string]bool {
	redundant := map[string]bool{}
	for id, track := range tracks(keyframes) {
		redundant[id] = !slices.ContainsFunc(track, func(s *vector.Shape) bool {
			return len(s.Path)+len(s.Clip)+len(s.Mask) > 0 || s.Opacity != 1 || s.Blend != "" || s.Ease != nil ||
				s.Transform != track[0].Transform
		})
	}
	return redundant
}

// flattenGroups replaces redundant groups by their children, so that a shape still matches after it has
// been moved to another layer.
func flattenGroups(shapes []vector.Shape, redundant map[string]bool) (result []vector.Shape) {
	for _, s := range shapes {
		s.Children = flattenGroups(s.Children, redundant)
		if !redundant[s.ID] {
			result = append(result, s)
			continue
		}
		for _, child := range s.Children {
			result = append(result, withParentTransform(s.Transform, child))
		}
	}
	return result
}

// regroupingNotes returns a note for each shape whose parent changes between pages. Such a shape fades
// instead of moving.
func regroupingNotes(pages []*Page, keyframes [][]vector.Shape) (notes []string) {
	var before map[string]string
	for i, shapes := range keyframes {
		parents := map[string]string{}
		walk(shapes, "", func(s *vector.Shape, parent string) {
			if was, known := before[s.ID]; known && was != parent && len(notes) < 50 {
				notes = append(notes, fmt.Sprintf("%s: %.60q is in another group than in %s, so it fades over instead of moving: "+
					"keep it in one group", pages[i].Name, s.ID, pages[i-1].Name))
			}
			parents[s.ID] = parent
		})
		before = parents
	}
	return notes
}
