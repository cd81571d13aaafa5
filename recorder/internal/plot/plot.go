// Package plot draws a take and its fitted clip as an SVG picture.
//
// It may import motion. Start with [Fit.SVG].
package plot

import (
	"bytes"
	"cmp"
	"fmt"
	"html"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/kiseki-mr/kiseki/motion"
)

// Fit is what is drawn. Cleaned and Keys must not be empty.
type Fit struct {
	Title                  string
	Kept, Dropped, Cleaned []motion.Sample
	Keys                   motion.Curve
}

const head = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1200 720" width="1200" height="720" font-family="sans-serif" font-size="11" fill="#555">
<style>
path, .frame { fill: none; stroke-linecap: round; stroke-linejoin: round }
.grid { stroke: #eee } .frame { stroke: #bbb } .title { font-size: 13px; fill: #111 }
.input { stroke: #aaa; stroke-width: 4 } .dropped { stroke: #e69f00; stroke-width: 7 }
.cleaned { stroke: #e79ac4; stroke-width: 2.5 } .clip { stroke: #0072b2; stroke-width: 1.1 } .keys { stroke: #c22; stroke-width: 7 }
</style>
<rect width="1200" height="720" fill="#fff"/>
`

var axisNames = [3]string{"x", "y", "z"}

func along(s motion.Sample, axis int) float64 {
	return [3]float64{s.Position.X, s.Position.Y, s.Position.Z}[axis]
}

// SVG draws the path in the plane of its two longest axes. Beside that it draws each coordinate and both
// errors over time.
func (f Fit) SVG() []byte {
	out := bytes.NewBufferString(head)
	title := strings.Map(func(r rune) rune {
		if !unicode.IsPrint(r) {
			return ' '
		}
		return r
	}, f.Title)
	fmt.Fprintf(out, `<text x="60" y="28" class="title" font-weight="bold">%s</text>`+"\n", html.EscapeString(title))
	for i, class := range []string{"input", "dropped", "cleaned", "clip", "keys"} {
		length := map[string]int{"cleaned": 12, "clip": 12}[class]
		fmt.Fprintf(out, `<path class="%s" d="M%d 48h%d"/><text x="%d" y="52">%s</text>`+"\n", class, 74-length+90*i, length, 82+90*i, class)
	}

	across, up := f.plane()
	f.layers(&panel{out: out, left: 60, top: 90, width: 500, height: 595}, fmt.Sprintf("%s against %s (m)", axisNames[up], axisNames[across]), true,
		func(s motion.Sample) point { return point{along(s, across), along(s, up)} })
	strip := func(row int) *panel {
		return &panel{out: out, left: 630, top: 90 + 128*float64(row), width: 545, height: 83}
	}
	for axis, name := range axisNames {
		f.layers(strip(axis), name+" (m) over time (s)", false, func(s motion.Sample) point { return point{s.Time, along(s, axis)} })
	}
	errors := func(p *panel, title string, size func(a, b motion.Pose) float64) {
		points := project(f.Cleaned, func(s motion.Sample) point { return point{s.Time, size(s.Pose, f.Keys.At(s.Time))} })
		p.frame(title, append(points, point{0, 0}, point{0, 0.1}), false)
		p.draw("clip", points, true)
	}
	errors(strip(3), "error in position (mm)", func(a, b motion.Pose) float64 { return 1000 * a.Position.Dist(b.Position) })
	errors(strip(4), "error in rotation (°)", func(a, b motion.Pose) float64 { return a.Rotation.Angle(b.Rotation) * 180 / math.Pi })
	return append(out.Bytes(), "</svg>\n"...)
}

// plane returns the two axes along which the path moves most.
func (f Fit) plane() (across, up int) {
	var extents [3]float64
	for axis := range extents {
		order := func(a, b motion.Sample) int { return cmp.Compare(along(a, axis), along(b, axis)) }
		extents[axis] = along(slices.MaxFunc(f.Cleaned, order), axis) - along(slices.MinFunc(f.Cleaned, order), axis)
	}
	switch slices.Min(extents[:]) {
	case extents[2]:
		return 0, 1
	case extents[1]:
		return 0, 2
	}
	return 2, 1
}

// layers draws the samples, the cleaned path, the clip and the keys in one panel. view projects each
// sample.
func (f Fit) layers(p *panel, title string, equal bool, view func(motion.Sample) point) {
	p.frame(title, append(project(f.Cleaned, view), project(f.Kept, view)...), equal)
	p.draw("input", project(f.Kept, view), false)
	p.draw("cleaned", project(f.Cleaned, view), true)
	var curve, keys []point
	for i, key := range f.Keys {
		keys = append(keys, view(motion.Sample{Time: key.Time, Pose: key.Pose}))
		if i > 0 {
			const steps = 24
			for step := range steps + 1 {
				t := key.Time - (key.Time-f.Keys[i-1].Time)*max(float64(steps-step)/steps, 1e-6)
				curve = append(curve, view(motion.Sample{Time: t, Pose: f.Keys.At(t)}))
			}
		}
	}
	p.draw("clip", curve, true)
	p.draw("dropped", project(f.Dropped, view), false)
	p.draw("keys", keys, false)
}

func project(samples []motion.Sample, view func(motion.Sample) point) []point {
	points := make([]point, len(samples))
	for i, s := range samples {
		points[i] = view(s)
	}
	return points
}
