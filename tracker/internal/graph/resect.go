package graph

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
	"github.com/kiseki-mr/kiseki/tracker/internal/six"
)

// Match says that a landmark is at a spot of the frame whose pose is sought.
type Match struct {
	Landmark *Landmark
	Spot     Spot
	// Sigma is the standard deviation of the spot, and DepthSigma that of the landmark's inverse depth.
	Sigma, DepthSigma float64
	// Vote is the match's weight, from 0 to 1.
	Vote float64
	// Misfit is set by [Resect]. It is the residual in standard deviations, allowing for the doubt about the depth.
	Misfit float64
}

// Resect fits one frame's pose to landmarks that stay as they are. The frame's present pose is the start. The
// expected one is the prior, with the given standard deviations of its rotation and of its position. It returns the
// covariance of the result.
//
// Many matches may be false. So the width of Cauchy's loss starts at widest standard deviations, and is halved at
// each step (graduated non-convexity).
func Resect(n *Node, matches []Match, expected motion.Pose, turnSigma, shiftSigma, widest float64) (covariance six.Matrix) {
	prior := value{pose: expected}
	for width, left := widest, 2; left > 0; width /= 2 {
		if width <= robustWidth {
			width, left = robustWidth, left-1
		}
		var normal six.Matrix
		var gradient six.Vector
		n.since(prior, gradient[:])
		for i := range gradient {
			sigma := [2]float64{turnSigma, shiftSigma}[i/3]
			normal[i][i], gradient[i] = 1/(sigma*sigma), gradient[i]/(sigma*sigma)
		}
		for i := range matches {
			m := &matches[i]
			rows, residuals := m.linearise(n)
			weight := m.Vote / (1 + m.Misfit*m.Misfit/(width*width))
			for j := range gradient {
				a, b := weight*rows[0][j], weight*rows[1][j]
				gradient[j] += a*residuals[0] + b*residuals[1]
				for k := range j + 1 {
					normal[j][k] += a*rows[0][k] + b*rows[1][k]
				}
			}
		}
		// The prior makes the matrix positive definite.
		covariance, _ = normal.Mirrored().Inverse()
		step := six.Vector{}.Plus(-1, covariance.Apply(gradient))
		n.add(step[:])
	}
	Judge(n, matches)
	return covariance
}

// Judge sets the misfit of each match for a frame's present pose.
func Judge(n *Node, matches []Match) {
	for i := range matches {
		matches[i].linearise(n)
	}
}

// linearise sets the match's misfit. It returns its residuals along and across the line on which an error of the
// depth would move it, and their derivatives by the frame's pose.
func (m *Match) linearise(n *Node) (rows [2]six.Vector, residuals [2]float64) {
	l := m.Landmark
	r := l.ray()
	inRoom, v := l.from(&r, n, m.Spot.Place)
	if !inFront(v) {
		m.Misfit = math.MaxFloat32
		return rows, residuals
	}
	at, b := project(v), n.matrix().unrotate(l.Host.Position.Sub(n.Position))
	slide := plane.Point{X: b.X + at.X*b.Z + 1e-12, Y: b.Y + at.Y*b.Z}.Scale(-1 / v.Z)
	length := slide.Len()
	along, doubt := slide.Scale(1/length), length*m.DepthSigma*exp(-l.Host.Scale.Values[0])
	miss := at.Sub(n.Camera.Correct(m.Spot.At))
	for i, w := range [2]plane.Point{along.Scale(1 / math.Sqrt(m.Sigma*m.Sigma+doubt*doubt)), {X: -along.Y / m.Sigma, Y: along.X / m.Sigma}} {
		g := n.matrix().rotate(motion.Vec3{X: w.X, Y: w.Y, Z: w.Dot(at)}.Scale(-1 / v.Z))
		rows[i], residuals[i] = six.Motion(g.Cross(inRoom), g.Scale(-r.nearness)), w.Dot(miss)
	}
	m.Misfit = math.Sqrt(residuals[0]*residuals[0] + residuals[1]*residuals[1])
	return rows, residuals
}
