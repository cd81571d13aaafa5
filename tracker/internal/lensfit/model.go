// Package lensfit fits a camera to the corners of a flat board in several pictures.
//
// It starts from a closed form, and then adjusts the lens, the shutter and every view's pose together. It
// works in the frame that calibrating tools use: X to the right, Y down, and Z along the optical axis.
//
// It may import motion and tracker/internal/distortion. Start with [Fit].
package lensfit

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/distortion"
)

// Corner is one sighting of a point of the board.
type Corner struct {
	// X and Y are its place on the board, in any unit, and U and V are the pixel that shows it.
	X, Y, U, V float64
	// Time is that of its frame, in seconds after the view's own frame.
	Time float64
	// Right and Down are the pixel's distance from the middle of the picture, as shares of the picture's
	// width and height. A rolling shutter exposes it later in proportion to one of them.
	Right, Down float64
}

// View is the board in one picture.
type View struct {
	Corners []Corner
	// Neighbours are the corners in the frames just before and after. They tell how the board moves.
	Neighbours []Corner
}

// These index the unknowns that all views share.
const (
	fx = iota
	fy
	cx
	cy
	k1
	k2
	// The next two are p1 and p2 of a pinhole, or k3 and k4 of a fisheye.
	third
	fourth
	pinholeK3
	readoutDown
	readoutRight
	// A board of paper is seldom flat. Its height is a quadratic form of X and Y, with these coefficients.
	bendXX
	bendXY
	bendYY
	sharedCount
)

// model holds the unknowns that all views share.
type model struct {
	values  [sharedCount]float64
	fisheye bool
}

func (m *model) coefficients() (k [8]float64) {
	copy(k[:], m.values[k1:pinholeK3+1])
	return k
}

// project returns the pixel of a point in the camera's frame, as a complex number. It is not a number for a
// point behind a pinhole.
func (m *model) project(p motion.Vec3) complex128 {
	k := m.coefficients()
	x, y := math.NaN(), math.NaN()
	if m.fisheye {
		x, y = distortion.Fisheye(&k, p.X, p.Y, p.Z)
	} else if p.Z > 0 {
		x, y = distortion.Pinhole(&k, p.X/p.Z, p.Y/p.Z)
	}
	return complex(m.values[fx]*x+m.values[cx], m.values[fy]*y+m.values[cy])
}

// delay returns the time at which a corner was exposed, after the middle of its view's own frame.
func (m *model) delay(c *Corner) float64 {
	return c.Time + m.values[readoutDown]*c.Down + m.values[readoutRight]*c.Right
}

// onBoard returns a corner's place in the board's frame.
func (m *model) onBoard(c *Corner) motion.Vec3 {
	return motion.Vec3{X: c.X, Y: c.Y, Z: m.values[bendXX]*c.X*c.X + m.values[bendXY]*c.X*c.Y + m.values[bendYY]*c.Y*c.Y}
}

// maxTerms is the most terms that a path has: the pose, the velocity and the acceleration.
const maxTerms = 3

// path is the board's motion round the time of one view, as a Taylor series.
type path struct {
	rotation motion.Quat
	// shift holds the position and its derivatives. spin holds the angular velocity and acceleration at the
	// same indices, and nothing at index 0.
	shift, spin [maxTerms]motion.Vec3
	// terms is the number of terms that are fitted. It is the number of frames in which the board was seen.
	terms int
}

// at returns the board's pose at a time.
func (p *path) at(t float64) motion.Pose {
	if p.terms == 1 {
		return motion.Pose{Position: p.shift[0], Rotation: p.rotation}
	}
	return motion.Pose{
		Position: p.shift[0].Add(p.shift[1].Scale(t)).Add(p.shift[2].Scale(t * t / 2)),
		Rotation: motion.Exp(p.spin[1].Scale(t).Add(p.spin[2].Scale(t * t / 2))).Mul(p.rotation),
	}
}

// moved returns the path after a step, which has a rotation and a translation for each term.
func (p path) moved(step []float64) path {
	for i := range p.terms {
		s := step[6*i:]
		spin := motion.Vec3{X: s[0], Y: s[1], Z: s[2]}
		if i == 0 {
			p.rotation = motion.Exp(spin).Mul(p.rotation).Unit()
		} else {
			p.spin[i] = p.spin[i].Add(spin)
		}
		p.shift[i] = p.shift[i].Add(motion.Vec3{X: s[3], Y: s[4], Z: s[5]})
	}
	return p
}

// miss returns how far a corner lies from where the model and the path put it, in pixels.
func (m *model) miss(p *path, c *Corner) complex128 {
	return complex(c.U, c.V) - m.project(p.at(m.delay(c)).Apply(m.onBoard(c)))
}

// derivatives fills row with the derivatives of a corner's pixel: first by the path's terms, and then by the
// shared unknowns that are free. It returns the corner's miss. The lens is differentiated by forward
// differences, so that one piece of code serves both models.
func (m *model) derivatives(p *path, c *Corner, free []int, row []complex128) complex128 {
	const h = 1e-7
	t := m.delay(c)
	pose := p.at(t)
	arm := pose.Rotation.Rotate(m.onBoard(c))
	point := arm.Add(pose.Position)
	pixel := m.project(point)
	along := func(direction motion.Vec3) complex128 {
		return times(m.project(point.Add(direction.Scale(h)))-pixel, 1/h)
	}
	x, y, z := along(motion.Vec3{X: 1}), along(motion.Vec3{Y: 1}), along(motion.Vec3{Z: 1})
	moving := func(v motion.Vec3) complex128 { return times(x, v.X) + times(y, v.Y) + times(z, v.Z) }

	byPose := [6]complex128{times(z, arm.Y) - times(y, arm.Z), times(x, arm.Z) - times(z, arm.X), times(y, arm.X) - times(x, arm.Y), x, y, z}
	factors := [maxTerms]float64{1, t, t * t / 2}
	for i := range 6 * p.terms {
		row[i] = times(byPose[i%6], factors[i/6])
	}
	byTime := moving(p.spin[1].Add(p.spin[2].Scale(t)).Cross(arm).Add(p.shift[1]).Add(p.shift[2].Scale(t)))
	byHeight := moving(pose.Rotation.Rotate(motion.Vec3{Z: 1}))
	for i, unknown := range free {
		entry := &row[6*p.terms+i]
		switch unknown {
		case readoutDown:
			*entry = times(byTime, c.Down)
		case readoutRight:
			*entry = times(byTime, c.Right)
		case bendXX, bendXY, bendYY:
			*entry = times(byHeight, [...]float64{c.X * c.X, c.X * c.Y, c.Y * c.Y}[unknown-bendXX])
		default:
			changed := *m
			changed.values[unknown] += h
			*entry = times(changed.project(point)-pixel, 1/h)
		}
	}
	return complex(c.U, c.V) - pixel
}

func times(p complex128, s float64) complex128 { return complex(real(p)*s, imag(p)*s) }
func dot(p, q complex128) float64              { return real(p)*real(q) + imag(p)*imag(q) }
