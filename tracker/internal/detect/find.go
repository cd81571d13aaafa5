package detect

import (
	"image"
	"slices"
	"sync"
)

// Marker is a marker found in a picture.
type Marker struct {
	// Book is the index of its codebook, and ID that of its pattern there.
	Book, ID int
	// Corners go clockwise from the pattern's top left.
	Corners [4]Point
}

// search holds the buffers of one search, which later searches use again.
type search struct {
	levels      [4]picture
	thresholder thresholder
	labeller    labeller
	hull        []Point
}

var searches = sync.Pool{New: func() any { return new(search) }}

// Find returns the markers of the codebooks in a frame, which it searches at 1/shrink of its resolution.
// Corners are in the frame's own coordinates. It is safe for concurrent use.
func Find(frame *image.Gray, shrink int, books ...*Codebook) (found []Marker) {
	base := &picture{frame.Pix, frame.Rect.Dx(), frame.Rect.Dy(), frame.Stride}
	shrink = max(shrink, 1)
	if min(base.width, base.height)/shrink < 8 {
		return nil
	}
	s := searches.Get().(*search)
	defer searches.Put(s)
	if shrink > 1 {
		s.levels[0].reduce(base, shrink)
		base = &s.levels[0]
	}
	level := base
	for i := range s.levels {
		if i > 0 {
			s.levels[i].reduce(level, 2)
			level = &s.levels[i]
		}
		if min(level.width, level.height) < 8 {
			break
		}
		s.thresholder.load(level)
		s.labeller.label(s.thresholder.dark(2, 4))
		s.labeller.components(8, func(c silhouette) {
			s.hull = c.hull(s.hull[:0])
			q, share := inscribe(s.hull)
			q = q.scaled(float64(int(1) << i))
			if share < 0.75 || !q.convex() || slices.ContainsFunc(found, func(m Marker) bool { return (*quad)(&m.Corners).contains(q.centre()) }) {
				return
			}
			q, ok := fitSides(base, q, 2*float64(int(1)<<i))
			for j, book := range books {
				if !ok {
					break
				}
				if marker, ok := read(base, q, book); ok {
					marker.Book = j
					found = append(found, marker)
				}
			}
		})
	}
	for i := range found {
		for j, p := range quad(found[i].Corners).scaled(float64(shrink)) {
			found[i].Corners[j] = p.add(Point{float64(frame.Rect.Min.X), float64(frame.Rect.Min.Y)})
		}
	}
	return found
}
