// Package marionette is the potential-based inverse kinematics of Mochizuki and others: an arm of
// three rods hangs between shoulder and fingertip in the pose of least potential energy.
package marionette

import "math"

// Masses are those of the upper arm, forearm and hand, in per cent of an adult's.
var Masses = [3]float64{2.8, 1.6, 0.6}

// point is a place in the arm's vertical plane, as a complex number: outwards, plus i times up.
type point = complex128

func length(p point) float64 { return math.Sqrt(real(p)*real(p) + imag(p)*imag(p)) }

// opening returns the angle of a triangle between the sides a and b, or the nearest that can be.
func triangleAngle(a, b, opposite float64) float64 {
	return math.Acos(min(max((a*a+b*b-opposite*opposite)/(2*a*b), -1), 1))
}

// hang returns the elbow and the wrist of the pose of least energy, for a tip that is in reach.
//
// With both ends fixed, one freedom is left: the angle of the hand. The rest is a triangle, so the
// tip is met exactly. The energy can have several dips along that angle, so it is sampled
// throughout, and each dip is narrowed by golden section.
func leastEnergyPose(bones [3]float64, tip point) (elbow, wrist point) {
	reach := length(tip)
	// The wrist must lie where the upper arm and forearm can bring it.
	least := triangleAngle(reach, bones[2], math.Abs(bones[0]-bones[1]))
	most := triangleAngle(reach, bones[2], bones[0]+bones[1])
	lowest := math.Inf(1)
	for _, side := range []float64{1, -1} {
		// The cosine spreads out the ends of the range, where the elbow moves fastest.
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

func lowerElbow(bones [3]float64, wrist point) point {
	span := length(wrist)
	if span < 1e-12 {
		return complex(0, -bones[0])
	}
	cos := min(max((span*span+bones[0]*bones[0]-bones[1]*bones[1])/(2*span*bones[0]), -1), 1)
	sin := math.Copysign(math.Sqrt(1-cos*cos), -real(wrist))
	return wrist * complex(cos*bones[0]/span, sin*bones[0]/span)
}

// narrow closes in on a minimum of f between a and b.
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
