// Package warp maps a square marker into a picture without knowing the camera: by a homography, and by a
// polynomial correction to it that is fitted to the marker's edges.
//
// It may import nothing of ours. Start with [Homography] and [Fit].
package warp

// Homography maps the unit square to a quadrilateral, as any camera without distortion would.
type Homography struct{ x, y, w [3]float64 }

// FromCorners returns the homography that takes (0, 0), (1, 0), (1, 1) and (0, 1) to four points. It uses
// Heckbert's closed form.
func FromCorners[P ~struct{ X, Y float64 }](corners [4]P) Homography {
	var x, y [4]float64
	for i, corner := range corners {
		p := struct{ X, Y float64 }(corner)
		x[i], y[i] = p.X, p.Y
	}
	skewX, skewY := x[0]-x[1]+x[2]-x[3], y[0]-y[1]+y[2]-y[3]
	ax, ay, bx, by := x[1]-x[2], y[1]-y[2], x[3]-x[2], y[3]-y[2]
	g, h := (skewX*by-skewY*bx)/(ax*by-ay*bx), (ax*skewY-ay*skewX)/(ax*by-ay*bx)
	return Homography{
		[3]float64{x[1]*(1+g) - x[0], x[3]*(1+h) - x[0], x[0]},
		[3]float64{y[1]*(1+g) - y[0], y[3]*(1+h) - y[0], y[0]},
		[3]float64{g, h, 1},
	}
}

// At returns where a point of the square is seen.
func (m *Homography) At(u, v float64) (x, y float64) {
	scale := 1 / (m.w[0]*u + m.w[1]*v + m.w[2])
	return (m.x[0]*u + m.x[1]*v + m.x[2]) * scale, (m.y[0]*u + m.y[1]*v + m.y[2]) * scale
}
