// Package marionette implements the potential-based inverse kinematics of Mochizuki and others. An arm of
// three bones hangs between the shoulder and the fingertip, in the pose of least potential energy.
//
// It may import motion and internal/format. Start with [Arm.Follow].
package marionette

import "math"

// Masses are the masses of the upper arm, the forearm and the hand, in per cent of an adult's body mass.
var Masses = [3]float64{2.8, 1.6, 0.6}

// point is a position in the arm's vertical plane. The real part points outwards and the imaginary part up.
type point = complex128

func length(p point) float64 { return math.Sqrt(real(p)*real(p) + imag(p)*imag(p)) }

// triangleAngle returns the angle between the sides a and b of a triangle, by the law of cosines. If no
// such triangle exists, it returns 0 or π, whichever is nearer.
func triangleAngle(a, b, opposite float64) float64 {
	return math.Acos(min(max((a*a+b*b-opposite*opposite)/(2*a*b), -1), 1))
}

// leastEnergyPose returns the elbow and the wrist in the pose of least energy. The tip must be in reach.
//
// With the shoulder and the tip fixed, the only degree of freedom is the angle of the hand. The upper arm
// and the forearm then form a triangle, so the tip is met exactly. The energy can have several local minima
// over that angle, so the whole range is sampled and each minimum is refined by golden-section search.
func leastEnergyPose(bones [3]float64, tip point) (elbow, wrist point) {
	reach := length(tip)
	// Limit the hand's angle to the range in which the upper arm and the forearm can reach the wrist.
	least := triangleAngle(reach, bones[2], math.Abs(bones[0]-bones[1]))
	most := triangleAngle(reach, bones[2], bones[0]+bones[1])
	lowest := math.Inf(1)
	for _, side := range []float64{1, -1} {
		// u runs from 0 to π. Its cosine puts more samples near the ends of the range, where the elbow
		// moves fastest. As a side effect, energy records the best pose that it has seen.
		energy := func(u float64) float64 {
			sin, cos := math.Sincos(side * (least + (most-least)*(1-math.Cos(u))/2))
			w := tip - tip*complex(cos*bones[2]/reach, sin*bones[2]/reach)
			e := lowerElbow(bones, w)
			value := (Masses[0]+Masses[1])*imag(e) + (Masses[1]+Masses[2])*imag(w)
			if value < lowest {
				lowest, elbow, wrist = value, e, w
			}
			return value
		}
		const samples, step = 16, math.Pi / 16
		before, here := math.Inf(1), energy(0)
		for i := range samples + 1 {
			after := math.Inf(1)
			if i < samples {
				after = energy(float64(i+1) * step)
			}
			if here < before && here <= after {
				goldenSection(energy, max(float64(i-1)*step, 0), min(float64(i+1)*step, math.Pi))
			}
			before, here = here, after
		}
	}
	return elbow, wrist
}

// lowerElbow returns the lower of the two elbow positions that put the wrist at the given point.
func lowerElbow(bones [3]float64, wrist point) point {
	span := length(wrist)
	if span < 1e-12 {
		return complex(0, -bones[0])
	}
	cos := min(max((span*span+bones[0]*bones[0]-bones[1]*bones[1])/(2*span*bones[0]), -1), 1)
	sin := math.Copysign(math.Sqrt(1-cos*cos), -real(wrist))
	return wrist * complex(cos*bones[0]/span, sin*bones[0]/span)
}

// goldenSection searches for a minimum of f between a and b. It returns nothing: f must record the best
// point itself.
func goldenSection(f func(float64) float64, a, b float64) {
	const golden = math.Phi - 1
	left, right := b-golden*(b-a), a+golden*(b-a)
	atLeft, atRight := f(left), f(right)
	for range 30 {
		if atLeft < atRight {
			b, right, atRight = right, left, atLeft
			left = b - golden*(b-a)
			atLeft = f(left)
		} else {
			a, left, atLeft = left, right, atRight
			right = a + golden*(b-a)
			atRight = f(right)
		}
	}
}
