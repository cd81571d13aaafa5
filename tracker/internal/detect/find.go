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

// pass is one thresholding of one level of the pyramid, with the arguments of [thresholder.dark].
type pass struct {
	level         int
	tenths, depth uint64
}

// passes go from fine to coarse. The coarse levels show large markers that are blurred, faint or noisy. The
// passes that keep only much darker pixels part a marker from a shadow's edge, and from a black square that
// touches its corner.
var passes = [...]pass{{0, 10, 3}, {0, 7, 0}, {1, 10, 1}, {1, 7, 0}, {2, 10, 1}, {3, 10, 1}}

// minSize is the least width and height of a marker, or of a picture to search, in pixels of its level.
const minSize = 8

// search is one call of [Find]. Later calls use its buffers again.
type search struct {
	books []*Codebook
	found []Marker
	// pyramid is the picture at its full size, at half of it, and so on.
	pyramid [4]*picture

	reduced     [4]picture
	thresholder thresholder
	labeller    labeller
	reader      reader
	hull        []Point
}

var searches = sync.Pool{New: func() any { return new(search) }}

// Find returns the markers of the codebooks in a frame, which it searches at 1/shrink of its resolution.
// Corners are in the frame's own coordinates. It is safe for concurrent use.
func Find(frame *image.Gray, shrink int, books ...*Codebook) []Marker {
	whole := picture{frame.Pix, frame.Rect.Dx(), frame.Rect.Dy(), frame.Stride}
	shrink = max(shrink, 1)
	if min(whole.width, whole.height)/shrink < minSize {
		return nil
	}
	s := searches.Get().(*search)
	defer searches.Put(s)
	s.books, s.found, s.pyramid[0] = books, nil, &whole
	if shrink > 1 {
		s.pyramid[0] = &s.reduced[0]
		s.pyramid[0].reduce(&whole, shrink)
	}
	for level := 1; level < len(s.pyramid); level++ {
		s.pyramid[level] = &s.reduced[level]
		s.pyramid[level].reduce(s.pyramid[level-1], 2)
	}
	for i, pass := range passes {
		p := s.pyramid[pass.level]
		if min(p.width, p.height) < minSize {
			break
		}
		if i == 0 || pass.level != passes[i-1].level {
			s.thresholder.load(p)
		}
		s.labeller.label(s.thresholder.dark(pass.tenths, pass.depth))
		s.labeller.components(minSize, func(c silhouette) { s.examine(c, pass.level) })
	}
	whole.pix = nil // the pool must not keep the frame alive
	for i := range s.found {
		for j, p := range quad(s.found[i].Corners).scaled(float64(shrink)) {
			s.found[i].Corners[j] = p.add(Point{float64(frame.Rect.Min.X), float64(frame.Rect.Min.Y)})
		}
	}
	return s.found
}

// examine decodes a component of one level of the pyramid, if it has the shape of a marker.
func (s *search) examine(c silhouette, level int) {
	// A marker's white cells make gaps in its rows.
	if c.gaps*5 < len(c.lefts) {
		return
	}
	s.hull = c.hull(s.hull[:0])
	rough, hullArea := inscribe(s.hull)
	if rough.area() < 0.72*hullArea || float64(c.area()) < 0.75*hullArea || !rough.convex() || rough.thickness() < 5 {
		return
	}
	rough = rough.scaled(float64(int(1) << level))
	if s.known(&rough) {
		return
	}
	// Read it at the level where its cells are a few pixels wide, so that each sample averages much of a cell.
	best := 0
	for best+1 < len(s.pyramid) && rough.thickness() > float64(int(44)<<best) {
		best++
	}
	p, scale := s.pyramid[best], float64(int(1)<<best)
	fitted, ok := fitOutline(p, rough.scaled(1/scale), 1.5*max(float64(int(1)<<level)/scale, 1))
	if !ok {
		return
	}
	before := len(s.found)
	var overexposed [maxCells + 1]bool
	for n := minCells; n <= maxCells; n++ {
		overexposed[n] = s.decode(p, &fitted, n, scale)
	}
	// In an overexposed picture white bleeds into the border, so a marker is larger than its outline.
	for n := minCells; n <= maxCells && len(s.found) == before; n++ {
		if overexposed[n] {
			s.decode(p, fitted.grown(0.25/float64(n)), n, scale)
		}
	}
}

// decode looks an outline's pattern up in the codebooks of markers with n × n cells. If it is in several, it
// keeps those that it matches with the fewest errors. The picture is 1/scale of the pyramid's largest.
// It reports signs of overexposure: clipped whites, or an exact code that the picture did not confirm.
func (s *search) decode(p *picture, o *outline, n int, scale float64) (overexposed bool) {
	fits := func(book *Codebook) bool { return book.side+2 == n }
	if !slices.ContainsFunc(s.books, fits) {
		return false
	}
	if !s.reader.start(p, o, n) {
		return s.reader.clipped()
	}
	first, fewest := len(s.found), n*n
	for i, book := range s.books {
		if !fits(book) {
			continue
		}
		index, errors, ok := s.reader.decode(book)
		if !ok || errors > fewest {
			continue
		}
		if errors < fewest {
			s.found, fewest = s.found[:first], errors
		}
		q := o.scaled(scale)
		s.found = append(s.found, Marker{i, index / 4, quad{q[index%4], q[(index+1)%4], q[(index+2)%4], q[(index+3)%4]}})
	}
	return s.reader.refused || s.reader.clipped()
}

// known reports whether a quad is a marker that was already found, or a part of one.
func (s *search) known(q *quad) bool {
	centre := q.centre()
	return slices.ContainsFunc(s.found, func(m Marker) bool {
		other := quad(m.Corners)
		return other.contains(centre) && q.area() < 4*other.area()
	})
}
