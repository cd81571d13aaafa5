package vector

import (
	"math"
	"slices"
)

// outline is a contour that has been cut open and measured for matching. Its points are relative to its
// centre and divided by its radius, so that matching compares form and ignores position and size.
type outline struct {
	points []Point
	// along is the length from the start to each point, as a fraction of the whole length.
	along []float64
	// centre is the centroid of the curve, and radius the root mean square distance from it.
	centre         Point
	radius, length float64
}

// measureOutline opens a contour at the vertex start and measures it. It approximates each segment by four
// chords, which is accurate enough to choose between matches.
func measureOutline(c Contour, start int, reversed bool) outline {
	vertices := slices.Clone(c.Vertices)
	if c.Closed {
		vertices = slices.Concat(c.Vertices[start:], c.Vertices[:start+1])
	}
	if reversed {
		slices.Reverse(vertices)
		for i, v := range vertices {
			vertices[i].In, vertices[i].Out = v.Out, v.In
		}
	}
	const least = 1e-12 // keeps a contour of no length from dividing by zero
	origin := vertices[0].At
	o := outline{points: []Point{{}}, along: []float64{0}}
	var last Point
	var moment float64
	for i, b := range vertices[1:] {
		a := vertices[i]
		for _, t := range [...]float64{0.25, 0.5, 0.75, 1} {
			s := 1 - t
			p := a.At.sub(origin).add(b.At.sub(a.At).times(t * t * (3 - 2*t))).
				add(a.Out.times(3 * s * s * t)).add(b.In.times(3 * s * t * t))
			chord, middle := math.Sqrt(p.sub(last).squared())+least, p.add(last).times(0.5)
			o.length, o.centre, last = o.length+chord, o.centre.add(middle.times(chord)), p
			moment += chord * (middle.squared() + chord*chord/12)
		}
		o.points, o.along = append(o.points, last), append(o.along, o.length)
	}
	o.centre = o.centre.times(1 / o.length)
	o.radius = math.Sqrt(max(moment/o.length-o.centre.squared(), least))
	for i, p := range o.points {
		o.points[i], o.along[i] = p.sub(o.centre).times(1/o.radius), o.along[i]/o.length
	}
	o.centre = o.centre.add(origin)
	return o
}

// align chooses the link's starts and cuts, and returns their cost. It subtracts the work of its search
// from budget.
func (l *link) align(from, to Contour, budget *int) float64 {
	// The contour with fewer segments gets subdivided, and each of its vertices maps to a vertex of the
	// other. So try the start vertices of the contour with more segments. If only one of the two is closed,
	// try that one's.
	turnFrom := from.Closed && (!to.Closed || from.segments() > to.segments())
	starts := to.starts()
	if turnFrom {
		starts = from.starts()
	}
	m, n := min(from.segments(), to.segments()), max(from.segments(), to.segments())
	cells := m*(n-m+1) + 20*(m+n)
	tries := min(starts, *budget/8/cells)
	*budget -= tries * cells

	least := math.Inf(1)
	for try := range max(tries, 1) {
		fromStart, toStart := 0, try*starts/max(tries, 1)
		if turnFrom {
			fromStart, toStart = toStart, 0
		}
		few, many := measureOutline(from, fromStart, false), measureOutline(to, toStart, l.reversed)
		if from.segments() > to.segments() {
			few, many = many, few
		}
		partners := byLength(few, many)
		if tries > 0 {
			partners = byDistance(few, many)
		}
		cost := 0.0
		for i, j := range partners {
			cost += mismatch(few, many, i, j) / float64(len(partners))
		}
		// A contour of two vertices matches equally well in both directions, so also penalise opposite
		// winding.
		cost += float64(bit(from.Closed && to.Closed && twiceSignedArea(few)*twiceSignedArea(many) < 0))
		if try == 0 || cost < least-1e-9 {
			least, l.fromStart, l.toStart, l.cuts = cost, fromStart, toStart, cuts(many, partners)
		}
	}
	return least
}

// twiceSignedArea uses the shoelace formula. Its sign gives the outline's winding.
func twiceSignedArea(o outline) (twice float64) {
	for i, q := range o.points[1:] {
		twice += o.points[i][0]*q[1] - o.points[i][1]*q[0]
	}
	return twice
}

// mismatch is the cost of pairing point i of few with point j of many. It grows with their distance, and
// with the difference in how far along their outlines they lie.
func mismatch(few, many outline, i, j int) float64 {
	alongDifference := few.along[i] - many.along[j]
	return few.points[i].sub(many.points[j]).squared() + 4*alongDifference*alongDifference
}

// byDistance pairs each point of few with a point of many, and returns the indices into many. The pairs
// keep their order, the ends pair with each other, and the total mismatch is minimal. The method is dynamic
// programming over the number of points of many that have been skipped.
func byDistance(few, many outline) []int {
	m, spare := len(few.points)-1, len(many.points)-len(few.points)
	// cost[k] is the least cost of the points so far, with at most k points skipped.
	cost := make([]float64, spare+1)
	chosen := make([]int32, m*(spare+1))
	for i := 1; i < m; i++ {
		least, at := math.Inf(1), 0
		for skipped := range cost {
			if c := cost[skipped] + mismatch(few, many, i, i+skipped); c < least {
				least, at = c, skipped
			}
			cost[skipped], chosen[i*(spare+1)+skipped] = least, int32(at)
		}
	}
	partners := make([]int, m+1)
	partners[m] = m + spare
	for i, skipped := m-1, spare; i > 0; i-- {
		skipped = int(chosen[i*(spare+1)+skipped])
		partners[i] = i + skipped
	}
	return partners
}

// byLength is a cheap replacement for byDistance. It pairs points only by how far along their outlines they
// lie.
func byLength(few, many outline) []int {
	m, spare := len(few.points)-1, len(many.points)-len(few.points)
	partners := make([]int, m+1)
	for i := 1; i < m; i++ {
		j, _ := slices.BinarySearch(many.along, few.along[i])
		partners[i] = min(max(j, partners[i-1]+1), i+spare)
	}
	partners[m] = m + spare
	return partners
}

// cuts returns the value of link.cuts for a pairing. The unpaired points of many divide the matching
// segment of the other contour in the same proportions as they divide their own.
func cuts(many outline, partners []int) (result []byte) {
	for i, last := range partners[1:] {
		first := partners[i]
		for j := first + 1; j < last; j++ {
			share := (many.along[j] - many.along[first]) / max(many.along[last]-many.along[first], 1e-300)
			result = append(result, byte(min(max(math.Round(share*256), 1), 255)))
		}
		result = append(result, 0)
	}
	return result
}
