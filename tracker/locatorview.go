package tracker

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

// cameraCovariance returns the covariance of the camera's rotation and translation at the middle row's moment,
// in its own axes. It reports false if the edges do not determine them.
//
// With a rolling shutter the velocity is an unknown too, and is eliminated by the Schur complement.
func (f *fit) cameraCovariance() (six.Matrix, bool) {
	// Neighbouring edges err together, so several count as one. No edge is placed better than leastError pixels.
	const correlated, leastError = 4, 0.02
	l, readout := linearise(f.edges, f.estimate, f.sweep.pivot), f.sweep.readout
	spread := max(l.width/lossWidthInSigmas, leastError)
	var pose, coupling, velocity six.Matrix
	for n := range f.edges {
		row, delay := &l.rows[n], readout.at(f.edges[n].place)
		weight := l.weights[n] / (correlated * spread * spread)
		for i := range pose {
			for j := range i + 1 {
				x := weight * row[i] * row[j]
				pose[i][j] += x
				coupling[i][j] += x * delay
				velocity[i][j] += x * delay * delay
			}
		}
	}
	for i, sigma := range f.trend(readout).sigma(f.Apply(f.sweep.pivot).Len()) {
		velocity[i][i] += 1 / (sigma * sigma)
	}
	inverse, ok := velocity.Mirrored().Inverse()
	if !ok {
		return six.Matrix{}, false
	}
	coupling = coupling.Mirrored()
	covariance, ok := pose.Mirrored().Plus(-1, coupling.Mul(inverse).Mul(coupling)).Inverse()
	change := f.toCameraAxes()
	return change.Mul(covariance).Mul(change.Transposed()), ok
}

// cameraSigma returns the standard deviation of the camera's position. It is infinite if the edges do not determine it.
func (f *fit) cameraSigma() float64 {
	if noise, ok := f.cameraCovariance(); ok {
		return math.Sqrt(noise[3][3] + noise[4][4] + noise[5][5])
	}
	return math.Inf(1)
}

// toCameraAxes returns the matrix that turns a small motion of the target, as the solver gives it, into the same
// motion about the camera and in the camera's axes.
func (f *fit) toCameraAxes() (m six.Matrix) {
	p, pivot := matrixOf(f.Pose), f.Apply(f.sweep.pivot)
	for i, axis := range [3]motion.Vec3{p.x, p.y, p.z} {
		m[i], m[3+i] = six.Motion(axis, pivot.Cross(axis)), six.Motion(motion.Vec3{}, axis)
	}
	return m.Transposed()
}

// pinhole returns the camera without distortion that shows a fit's edges, at the middle row's moment, most
// nearly where the given camera saw them. It is a linear least-squares fit. f may be nil.
func pinhole(camera Camera, f *fit) Camera {
	plain := Camera{Width: camera.Width, Height: camera.Height, Fx: camera.Fx, Fy: camera.Fy, Cx: camera.Cx, Cy: camera.Cy}
	if f == nil {
		return plain
	}
	edges, exposed, drawn := subsample(f.edges), matrixOf(f.Pose), matrixOf(f.middleRowPose())
	share := 1 / float64(len(edges))
	var meanAt, meanMiss Point
	var spread, stretch float64
	for i := range edges {
		q := ideal(drawn.apply(edges[i].rest))
		miss := camera.pixel(ideal(exposed.apply(edges[i].point))).sub(plain.pixel(q))
		at := Point{plain.Fx * q.X, plain.Fy * q.Y}
		meanAt, meanMiss = meanAt.add(at.scale(share)), meanMiss.add(miss.scale(share))
		spread, stretch = spread+share*at.dot(at), stretch+share*at.dot(miss)
	}
	// The scale holds for the whole picture, so an anchor that fills little of it may change it only a little.
	small := 0.04 * float64(max(plain.Width, plain.Height))
	zoom := (stretch - meanAt.dot(meanMiss)) / (spread - meanAt.dot(meanAt) + small*small)
	if !(math.Abs(zoom) < 0.5) {
		return plain // the camera is far from the true one, as with a wrong field of view
	}
	shift := meanMiss.sub(meanAt.scale(zoom))
	plain.Fx, plain.Fy, plain.Cx, plain.Cy = plain.Fx*(1+zoom), plain.Fy*(1+zoom), plain.Cx+shift.X, plain.Cy+shift.Y
	return plain
}
