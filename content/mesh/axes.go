package mesh

import "github.com/kiseki-mr/kiseki/motion"

// standUp turns positions from Z up to Y up, in place and without rounding.
func zUpToYUp(positions [][3]float64) {
	for i, p := range positions {
		positions[i] = [3]float64{p[0], p[2], 0 - p[1]} // which gives no negative zero
	}
}

// liesDown reports whether a cache's first frame is the model with Z up in place of Y, and nothing
// like the model otherwise. Blender writes MDD files so, beside OBJ files with Y up.
func cacheHasZUp(model, first [][3]float64) bool {
	a, b := centred(model), centred(first)
	var size, plain, turned float64
	for i, p := range b {
		size += a[i].Len()
		plain += a[i].Dist(p)
		turned += a[i].Dist(motion.Vec3{X: p.X, Y: p.Z, Z: -p.Y})
	}
	return plain > 0.2*size && turned < 0.02*size
}

// centred counts positions from their mean, since only one file may hold the object's place.
func centred(positions [][3]float64) []motion.Vec3 {
	points := make([]motion.Vec3, len(positions))
	var mean motion.Vec3
	for i, p := range positions {
		points[i] = motion.Vec3{X: p[0], Y: p[1], Z: p[2]}
		mean = mean.Add(points[i].Scale(1 / float64(len(points))))
	}
	for i := range points {
		points[i] = points[i].Sub(mean)
	}
	return points
}
