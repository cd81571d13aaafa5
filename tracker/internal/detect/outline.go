package detect

import "math"

// fitSides moves each side of a quad onto the nearest edge from dark inside to light outside. It reports
// false if a side has no such edge. slack is how far off the sides may be at least, in pixels.
func fitSides(p *picture, q quad, slack float64) (quad, bool) {
	var points, directions [4]Point
	area := q.area()
	for i := range q {
		side := q.side(i)
		length := side.len()
		normal := Point{side.Y, -side.X}.scale(1 / length)
		reach := max(0.09*area/length, slack)
		const count, taps = 8, 4
		var n, st, so, stt, sto float64
		for k := range count {
			t := 0.14 + 0.72*float64(k)/(count-1)
			var profile [2*taps + 3]float64
			for j := range profile {
				profile[j] = p.at(q[i].add(side.scale(t)).add(normal.scale(reach * float64(j-taps-1) / taps)))
			}
			best, offset := 2.0, math.NaN()
			for j := 2; j < len(profile)-2; j++ {
				before, here, after := profile[j]-profile[j-2], profile[j+1]-profile[j-1], profile[j+2]-profile[j]
				if here > best && here >= before && here > after {
					best, offset = here, (float64(j-taps-1)+(before-after)/(2*(before-2*here+after)))*reach/taps
				}
			}
			if offset == offset {
				n, st, so, stt, sto = n+1, st+t, so+offset, stt+t*t, sto+t*offset
			}
		}
		if n < count-3 {
			return q, false
		}
		slope := (n*sto - st*so) / (n*stt - st*st)
		points[i], directions[i] = q[i].add(normal.scale((so-slope*st)/n)), side.add(normal.scale(slope))
	}
	for i := range q {
		j := (i + 3) % 4
		q[i] = points[i].add(directions[i].scale(points[j].sub(points[i]).cross(directions[j]) / directions[i].cross(directions[j])))
	}
	return q, q.convex()
}
