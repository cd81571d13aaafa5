package tracker

import "github.com/kiseki-mr/kiseki/motion"

// face is a marker prepared for fitting. Positions on it are counted in cells from origin, its top left
// corner.
type face struct {
	Marker
	cells          [][]bool
	origin         motion.Vec3
	axes           [2]motion.Vec3 // one cell to the right, and one down
	centre, normal motion.Vec3
	edges          []edge
	// blur is the standard deviation of the image's blur along each axis, in pixels, as last measured. The
	// two differ under motion blur.
	blur [2]float64
	// skipped keeps the face from being measured. A [Locator] sets it to save time.
	skipped bool
}

// edge is the side that a black cell shares with a white cell, or with the marker's white margin.
type edge struct {
	middle motion.Vec3
	axis   int     // the axis that crosses it
	sign   float64 // +1 where white lies further along that axis
	// black and white are the distances to the next edge on each side, in cells.
	black, white float64
	// outer says that the edge is part of the marker's outline.
	outer bool
}

func newFace(marker Marker, dictionary Dictionary) face {
	cells := dictionary.Cells(marker.ID)
	right, down := marker.Axes()
	n := len(cells)
	f := face{
		Marker: marker, cells: cells, blur: [2]float64{1, 1},
		origin: marker.Centre().Sub(right.Lerp(down, 0.5)),
		axes:   [2]motion.Vec3{right.Scale(1 / float64(n)), down.Scale(1 / float64(n))},
		centre: marker.Centre(), normal: down.Cross(right).Unit(),
	}
	for lane := range n {
		f.addEdges(0, lane, func(i int) bool { return f.white(i, lane) })
		f.addEdges(1, lane, func(i int) bool { return f.white(lane, i) })
	}
	return f
}

// addEdges adds the edges in one row (axis 0) or one column (axis 1) of cells. lane is its index, and white
// gives the colour of each cell along it.
func (f *face) addEdges(axis, lane int, white func(int) bool) {
	n := len(f.cells)
	run := func(from, step int) (length float64) {
		for i := from; white(i) == white(from) && length < float64(n); i += step {
			length++
		}
		return length
	}
	for i := range n + 1 {
		if white(i-1) == white(i) {
			continue
		}
		e := edge{axis: axis, sign: 1, black: run(i-1, -1), white: run(i, 1), outer: i == 0 || i == n}
		if !white(i) {
			e.sign, e.black, e.white = -1, e.white, e.black
		}
		e.middle = f.origin.Add(f.axes[axis].Scale(float64(i))).Add(f.axes[1-axis].Scale(float64(lane) + 0.5))
		f.edges = append(f.edges, e)
	}
}

// white reports whether a cell is white. The margin round the marker counts as white.
func (f *face) white(column, row int) bool {
	n := len(f.cells)
	return column < 0 || row < 0 || column >= n || row >= n || f.cells[row][column]
}

// at converts a position in cells to the target's frame.
func (f *face) at(column, row float64) motion.Vec3 {
	return f.origin.Add(f.axes[0].Scale(column)).Add(f.axes[1].Scale(row))
}

// facing returns the cosine of the angle between the face's normal and the direction to the camera.
func (f *face) facing(p *poseMatrix) float64 {
	return -p.rotate(f.normal).Dot(p.apply(f.centre).Unit())
}

// poseMatrix is a pose as the columns of a matrix, which is quicker than a quaternion to apply to many
// points.
type poseMatrix struct{ x, y, z, position motion.Vec3 }

func matrixOf(pose motion.Pose) *poseMatrix {
	q := pose.Rotation
	return &poseMatrix{q.Rotate(motion.Vec3{X: 1}), q.Rotate(motion.Vec3{Y: 1}), q.Rotate(motion.Vec3{Z: 1}), pose.Position}
}

func (p *poseMatrix) rotate(v motion.Vec3) motion.Vec3 {
	return motion.Vec3{
		X: p.x.X*v.X + p.y.X*v.Y + p.z.X*v.Z,
		Y: p.x.Y*v.X + p.y.Y*v.Y + p.z.Y*v.Z,
		Z: p.x.Z*v.X + p.y.Z*v.Y + p.z.Z*v.Z,
	}
}

func (p *poseMatrix) rotateInverse(v motion.Vec3) motion.Vec3 {
	return motion.Vec3{X: p.x.Dot(v), Y: p.y.Dot(v), Z: p.z.Dot(v)}
}

func (p *poseMatrix) apply(v motion.Vec3) motion.Vec3 { return p.rotate(v).Add(p.position) }
