package mesh

import "github.com/kiseki-mr/kiseki/motion"

// zUpToYUp converts positions from Z up to Y up, in place and without rounding.
func zUpToYUp(positions [][3]float64) {
	for i, p := range positions {
		positions[i] = [3]float64{p[0], p[2], 0 - p[1]} // unlike -p[1], this never gives a negative zero
	}
}

// cacheHasZUp reports whether a cache's first frame matches the model after conversion from Z up to Y up,
// and clearly does not match without it. Blender exports MDD files with Z up next to OBJ files with Y up.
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

// centred returns the positions relative to their mean. The object's own translation may be included in
// only one of the two files that are compared.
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
