// Package distortion has the formulas of the two lens models, so that tracking and calibrating use the
// same ones. Its points are normalised image coordinates: pixels of a camera with a focal length of 1,
// counted from the principal point.
//
// It may import nothing of ours. Start with [Pinhole] and [Fisheye].
package distortion

import "math"

// Pinhole distorts a point by the Brown-Conrady model with a rational radial term. The coefficients are
// k1, k2, p1, p2, k3, k4, k5 and k6.
func Pinhole(k *[8]float64, x, y float64) (float64, float64) {
	r2 := x*x + y*y
	radial := (1 + r2*(k[0]+r2*(k[1]+r2*k[4]))) / (1 + r2*(k[5]+r2*(k[6]+r2*k[7])))
	return x*radial + 2*k[2]*x*y + k[3]*(r2+2*x*x), y*radial + 2*k[3]*x*y + k[2]*(r2+2*y*y)
}

// Fisheye returns the point that shows a direction, by the equidistant model of Kannala and Brandt with the
// coefficients k1 to k4. The direction's depth is along the optical axis.
func Fisheye(k *[8]float64, x, y, depth float64) (float64, float64) {
	r := math.Sqrt(x*x + y*y)
	if r == 0 {
		return 0, 0
	}
	scale := fisheyeRadius(k, math.Atan2(r, depth)) / r
	return x * scale, y * scale
}

func fisheyeRadius(k *[8]float64, angle float64) float64 {
	a2 := angle * angle
	return angle * (1 + a2*(k[0]+a2*(k[1]+a2*(k[2]+a2*k[3]))))
}

func fisheyeSlope(k *[8]float64, angle float64) float64 {
	a2 := angle * angle
	return 1 + a2*(3*k[0]+a2*(5*k[1]+a2*(7*k[2]+a2*9*k[3])))
}

// FisheyeAngle returns the angle from the optical axis that a fisheye shows at a radius. If no angle up to
// limit is shown that far out, it returns limit, or the angle at which the polynomial stops rising.
//
// It is Newton's method inside a bracket, with bisection whenever a step would leave the bracket.
func FisheyeAngle(k *[8]float64, radius, limit float64) float64 {
	low, high, angle := 0.0, limit, min(radius, limit/2)
	for range 50 {
		miss, slope := radius-fisheyeRadius(k, angle), fisheyeSlope(k, angle)
		if slope > 0 && math.Abs(miss) < 1e-12 {
			return angle
		}
		if slope > 0 && miss > 0 {
			low = angle
		} else {
			high = angle
		}
		angle += miss / slope
		if !(slope > 0 && angle > low && angle < high) {
			angle = (low + high) / 2
		}
	}
	return low
}
