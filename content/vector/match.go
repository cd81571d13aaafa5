package vector

import (
	"cmp"
	"math"
	"slices"
)

// matchEffort bounds the searches for one drawing, in table cells, to a fraction of a second.
// After that, paths are matched in order and by their share of the length.
const matchBudget = 20_000_000

// link says how one contour turns into another. Where from or to is -1, the other one grows from
// its centre or shrinks into it.
type link struct {
	from, to int
	// A closed contour is opened at its start. The second may also be run backwards.
	fromStart, toStart int
	reversed           bool
	// cuts has a byte for each segment of the contour that has more. It gives the point of the
	// other's present segment that this one's end goes to, in 256ths, or zero for its end.
	cuts []byte
}

func sameCounts(a, b []Contour) bool {
	return slices.EqualFunc(a, b, func(a, b Contour) bool {
		return a.Closed == b.Closed && len(a.Vertices) == len(b.Vertices)
	})
}

// pairsInOrder says whether b can be taken for a with its points moved. A rectangle and an ellipse
// both have four, but start at different places.
func pairsInOrder(a, b []Contour) bool {
	all := func(c Contour, handles byte) bool {
		return !slices.ContainsFunc(c.Vertices, func(v Vertex) bool { return v.handles() != handles })
	}
	return sameCounts(a, b) && slices.EqualFunc(a, b, func(a, b Contour) bool {
		unlike := all(a, 0) && all(b, 3) || all(a, 3) && all(b, 0)
		return !unlike
	})
}

// starts returns at how many vertices a contour can be opened.
func (c Contour) starts() int {
	if c.Closed {
		return len(c.Vertices)
	}
	return 1
}

// matchPaths links every contour of two paths. All run in the same direction or all are reversed,
// since to reverse only some would fill their holes.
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

// pairContours pairs contours greedily, the most alike in place and size first.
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

// outlines measures each contour against the whole path, so that moving it changes no pairing.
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
