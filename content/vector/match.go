package vector

import (
	"cmp"
	"math"
	"slices"
)

// matchBudget limits the searches for the best match in one drawing to a fraction of a second. It counts
// cells of the dynamic programming tables. Once it is spent, contours are paired in order, and their points
// by how far along the contour they lie.
const matchBudget = 20_000_000

// link says how one contour turns into another. from and to are indices into the old and the new path. If
// from is -1, the new contour grows from its centre. If to is -1, the old one shrinks into its centre.
type link struct {
	from, to int
	// fromStart and toStart are the vertices at which closed contours are cut open. If reversed is set, the
	// new contour is traversed backwards.
	fromStart, toStart int
	reversed           bool
	// cuts has one byte for each segment of the contour with more segments. The byte says where that
	// segment's end lies on the other contour's current segment, in 256ths. Zero means its end, after which
	// the next segment becomes current.
	cuts []byte
}

func sameCounts(a, b []Contour) bool {
	return slices.EqualFunc(a, b, func(a, b Contour) bool {
		return a.Closed == b.Closed && len(a.Vertices) == len(b.Vertices)
	})
}

// pairsInOrder reports whether b is just a with its points moved, so that no links are needed. Equal vertex
// counts are not enough: a rectangle and an ellipse both have four vertices, but start at different places.
// So an all-straight contour never pairs in order with an all-curved one.
func pairsInOrder(a, b []Contour) bool {
	all := func(c Contour, handles byte) bool {
		return !slices.ContainsFunc(c.Vertices, func(v Vertex) bool { return v.handles() != handles })
	}
	return sameCounts(a, b) && slices.EqualFunc(a, b, func(a, b Contour) bool {
		unlike := all(a, 0) && all(b, 3) || all(a, 3) && all(b, 0)
		return !unlike
	})
}

// starts returns the number of vertices at which the contour can be cut open.
func (c Contour) starts() int {
	if c.Closed {
		return len(c.Vertices)
	}
	return 1
}

// matchPaths links all the contours of two paths. Either all the new contours are reversed or none is,
// because reversing only some would fill holes under the non-zero rule.
func matchPaths(from, to []Contour, budget *int) []link {
	pairs := pairContours(from, to, budget)
	var best []link
	least := math.Inf(1)
	for _, reversed := range []bool{false, true} {
		links, total := slices.Clone(pairs), 0.0
		for i := range links {
			if l := &links[i]; l.from >= 0 && l.to >= 0 {
				l.reversed = reversed
				total += l.align(from[l.from], to[l.to], budget)
			}
		}
		if best == nil || total < least-1e-9 {
			best, least = links, total
		}
	}
	return best
}

// pairContours pairs contours greedily, starting with those most alike in position and size.
func pairContours(from, to []Contour, budget *int) (links []link) {
	type candidate struct {
		from, to int
		cost     float64
	}
	var candidates []candidate
	if cells := 20 * len(from) * len(to); cells <= *budget {
		*budget -= cells
		a, b := outlines(from), outlines(to)
		for i := range a {
			for j := range b {
				size := a[i].radius - b[j].radius
				candidates = append(candidates, candidate{i, j, a[i].centre.sub(b[j].centre).squared() + 2*size*size})
			}
		}
		slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(a.cost, b.cost) })
	} else {
		for i := range min(len(from), len(to)) {
			candidates = append(candidates, candidate{from: i, to: i})
		}
	}
	for i := range from {
		links = append(links, link{from: i, to: -1})
	}
	taken := make([]bool, len(to))
	for _, c := range candidates {
		if links[c.from].to < 0 && !taken[c.to] {
			links[c.from].to, taken[c.to] = c.to, true
		}
	}
	for j := range to {
		if !taken[j] {
			links = append(links, link{from: -1, to: j})
		}
	}
	return links
}

// outlines measures each contour of a path. Centres and radii are relative to the whole path, so that
// moving or scaling the path does not change the pairing.
func outlines(path []Contour) []outline {
	result := make([]outline, len(path))
	var centre Point
	var length, size float64
	for i, c := range path {
		result[i] = measureOutline(c, 0, false)
		centre, length = centre.add(result[i].centre.times(result[i].length)), length+result[i].length
		size = max(size, result[i].radius)
	}
	for i := range result {
		result[i].centre = result[i].centre.sub(centre.times(1 / length)).times(1 / size)
		result[i].radius /= size
	}
	return result
}
