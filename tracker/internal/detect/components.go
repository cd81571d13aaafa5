package detect

import (
	"math/bits"

	"github.com/kiseki-mr/kiseki/tracker/internal/word"
)

// run is a stretch of set pixels in one row of a mask, from left up to but not including right.
type run struct {
	left, right, y int32
	// parent is an earlier run of the same component, or the run itself if it is the first.
	parent int32
	// next is the component's next run, row by row, or 0 after the last.
	next int32
}

// labeller finds the 4-connected components of a mask, by union-find on its runs.
type labeller struct {
	runs []run
	// lefts and rights are the ends of one component's rows.
	lefts, rights []int32
}

// label finds the runs, and links those of each component into a list.
func (l *labeller) label(m *mask) {
	l.runs = l.runs[:0]
	above := 0
	for y := range m.height {
		first := len(l.runs)
		l.addRuns(m, y)
		l.join(above, first)
		above = first
	}
	runs := l.runs
	for i := range runs {
		runs[i].parent = runs[runs[i].parent].parent
	}
	for i := len(runs) - 1; i >= 0; i-- {
		if parent := int(runs[i].parent); parent != i {
			root := &runs[parent]
			runs[i].next, root.next = root.next, int32(i)
		}
	}
}

// addRuns appends the runs of one row. It jumps from one change of value to the next. It leaves out specks
// of noise: the pixels with nothing above or below them that also lack a neighbour to one side.
func (l *labeller) addRuns(m *mask, y int) {
	above, row, below := m.row(y-1), m.row(y), m.row(y+1)
	runs, left, carry := l.runs, int32(0), uint64(0)
	for i := 0; i < len(row); i += 8 {
		eight := word.Eight(row, i)
		eight &= word.Eight(above, i) | word.Eight(below, i) | (eight<<1|1)&(eight>>1|1<<63)
		for changes := eight ^ (eight<<1 | carry); changes != 0; changes &= changes - 1 {
			x := int32(8*i + bits.TrailingZeros64(changes))
			if eight&changes&-changes != 0 {
				left = x
			} else {
				runs = append(runs, run{left: left, right: x, y: int32(y), parent: int32(len(runs))})
			}
		}
		carry = eight >> 63
	}
	l.runs = runs
}

// join unites the runs of the last row, which start at first, with those that they touch in the row above.
func (l *labeller) join(above, first int) {
	runs := l.runs
	a := above
	for b := first; b < len(runs); b++ {
		r := &runs[b]
		for a < first && runs[a].right <= r.left {
			a++
		}
		for touching := a; touching < first && runs[touching].left < r.right; touching++ {
			root := l.root(int32(touching))
			runs[max(root, r.parent)].parent = min(root, r.parent)
			r.parent = min(root, r.parent)
		}
	}
}

// root returns the first run of a run's component, and halves the path to it.
func (l *labeller) root(i int32) int32 {
	for runs := l.runs; runs[i].parent != i; i = runs[i].parent {
		runs[i].parent = runs[runs[i].parent].parent
	}
	return i
}

// silhouette is a component as seen from the left and from the right: where each of its rows starts and ends.
type silhouette struct {
	top           int32
	lefts, rights []int32
	// gaps counts the gaps between the runs of a row, over all rows.
	gaps int
}

// components yields each component that is at least size pixels wide and high. A silhouette is valid only
// until the next.
func (l *labeller) components(size int, yield func(silhouette)) {
	for i := range l.runs {
		r := &l.runs[i]
		if int(r.parent) != i || r.next == 0 {
			continue
		}
		top, left, right, runs := r.y, r.left, r.right, 1
		lefts, rights := append(l.lefts[:0], left), append(l.rights[:0], right)
		for ; r.next != 0; runs++ {
			r = &l.runs[r.next]
			if int(r.y-top) == len(lefts) {
				lefts, rights = append(lefts, r.left), append(rights, 0)
			}
			rights[r.y-top] = r.right
			left, right = min(left, r.left), max(right, r.right)
		}
		l.lefts, l.rights = lefts, rights
		if len(lefts) >= size && int(right-left) >= size {
			yield(silhouette{top, lefts, rights, runs - len(lefts)})
		}
	}
}

// area returns the number of pixels between the ends of the rows.
func (s silhouette) area() (area int) {
	for row, left := range s.lefts {
		area += int(s.rights[row] - left)
	}
	return area
}

// hull appends the corners of the convex hull of the pixels' centres to an empty slice, clockwise. The rows
// are already in order, so Andrew's monotone chain needs no sorting.
func (s silhouette) hull(hull []Point) []Point {
	add := func(floor int, x int32, row int) {
		p := Point{float64(x), float64(int(s.top) + row)}
		for n := len(hull); n >= floor+2 && hull[n-1].sub(hull[n-2]).cross(p.sub(hull[n-1])) <= 0; n-- {
			hull = hull[:n-1]
		}
		hull = append(hull, p)
	}
	// Only a row that sticks out between its neighbours can be a corner.
	last := len(s.lefts) - 1
	for row, right := range s.rights {
		if row == 0 || row == last || 2*right > s.rights[row-1]+s.rights[row+1] {
			add(0, right-1, row)
		}
	}
	for floor, row := len(hull), last; row >= 0; row-- {
		if row == 0 || row == last || 2*s.lefts[row] < s.lefts[row-1]+s.lefts[row+1] {
			add(floor, s.lefts[row], row)
		}
	}
	return hull
}
