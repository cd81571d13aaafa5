package plot

import (
	"bytes"
	"fmt"
	"html"
	"math"
)

type point struct{ x, y float64 }

// panel is one chart. Its position and size are in pixels. low and high are its corners in the data's
// units.
type panel struct {
	out                      *bytes.Buffer
	left, top, width, height float64
	low, high                point
}

// frame sets the panel's range to cover the points, and draws its grid and labels. If equal is set, both
// axes get the same scale.
func (p *panel) frame(title string, points []point, equal bool) {
	p.low, p.high = points[0], points[0]
	for _, q := range points {
		p.low, p.high = point{min(p.low.x, q.x), min(p.low.y, q.y)}, point{max(p.high.x, q.x), max(p.high.y, q.y)}
	}
	centre := point{(p.low.x + p.high.x) / 2, (p.low.y + p.high.y) / 2}
	size := point{max(p.high.x-p.low.x, 1e-3) * 1.04, max(p.high.y-p.low.y, 1e-3) * 1.12}
	if equal {
		scale := max(size.x*1.08/p.width, size.y/p.height)
		size = point{scale * p.width, scale * p.height}
	}
	p.low, p.high = point{centre.x - size.x/2, centre.y - size.y/2}, point{centre.x + size.x/2, centre.y + size.y/2}

	fmt.Fprintf(p.out, `<text x="%g" y="%g" class="title">%s</text>`+"\n", p.left, p.top-7, html.EscapeString(title))
	for _, x := range ticks(p.low.x, p.high.x, p.width/70) {
		at := p.pixel(point{x, 0}).x
		fmt.Fprintf(p.out, `<path class="grid" d="M%.1f %gv%g"/><text x="%.1f" y="%g" text-anchor="middle">%.6g</text>`, at, p.top, p.height, at, p.top+p.height+14, x)
	}
	for _, y := range ticks(p.low.y, p.high.y, max(p.height/60, 3)) {
		at := p.pixel(point{0, y}).y
		fmt.Fprintf(p.out, `<path class="grid" d="M%g %.1fh%g"/><text x="%g" y="%.1f" text-anchor="end">%.6g</text>`, p.left, at, p.width, p.left-5, at+4, y)
	}
	fmt.Fprintf(p.out, `<rect class="frame" x="%g" y="%g" width="%g" height="%g"/>`+"\n", p.left, p.top, p.width, p.height)
}

// ticks returns at most about count round numbers from low to high.
func ticks(low, high, count float64) (values []float64) {
	least := (high - low) / count
	step := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{2, 2.5, 2} {
		if step < least {
			step *= factor
		}
	}
	for i := 0.0; i <= count && (math.Ceil(low/step)+i)*step <= high; i++ {
		values = append(values, (math.Ceil(low/step)+i)*step)
	}
	return values
}

// pixel converts a point to pixels. A point outside the panel, such as an outlier, is clamped to its
// edge.
func (p *panel) pixel(q point) point {
	u, v := (q.x-p.low.x)/(p.high.x-p.low.x), (p.high.y-q.y)/(p.high.y-p.low.y)
	return point{p.left + p.width*min(max(u, 0), 1), p.top + p.height*min(max(v, 0), 1)}
}

// draw draws a line through the points if joined is set, and otherwise a dot for each. It skips a point
// that is less than a pixel from the last one drawn, to keep the file small.
func (p *panel) draw(class string, points []point, joined bool) {
	if len(points) == 0 {
		return
	}
	fmt.Fprintf(p.out, `<path class="%s" d="`, class)
	var last point
	for i, q := range points {
		q = p.pixel(q)
		switch {
		case i > 0 && math.Hypot(q.x-last.x, q.y-last.y) < 0.7:
			continue
		case !joined:
			fmt.Fprintf(p.out, "M%.1f %.1fh0", q.x, q.y)
		case i == 0:
			fmt.Fprintf(p.out, "M%.1f %.1f", q.x, q.y)
		default:
			fmt.Fprintf(p.out, "L%.1f %.1f", q.x, q.y)
		}
		last = q
	}
	p.out.WriteString("\"/>\n")
}
