package roomreport

import (
	"bytes"
	"fmt"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// The drawing is at most side pixels wide and high, within a margin that has room for the labels.
const side, margin = 640, 110

const good, bad, faint = "#14532d", "#b91c1c", "#7b93b3"

// plan draws a room as it looks from one direction.
type plan struct {
	bytes.Buffer
	// up points at the viewer. right and down are the page's axes in the room.
	up, right, down motion.Vec3
	// left and top are the least coordinates along those, and scale is in pixels a metre.
	left, top, scale float64
}

// Plan returns a room from above, as SVG: each sheet with its number, the way that it faces and its uncertainty, the
// camera's way, and a scale bar. followed joins the camera's places by a line.
func Plan(room tracker.Room, followed bool) []byte {
	p := &plan{up: upOf(room), right: motion.Vec3{X: 1}}
	if p.up.X != 0 {
		p.right = motion.Vec3{Z: 1}
	}
	p.down = p.right.Cross(p.up)
	width, height := p.fit(room)
	fmt.Fprintf(p, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %.0f %.0f" width="%[1]g" height="%[2]g" font-family="sans-serif" font-size="13">`+"\n", width, height)
	fmt.Fprintf(p, `<title>Plan of the room</title>`+"\n"+`<rect width="%g" height="%g" fill="white"/>`+"\n", width, height)
	p.path(room.Path, followed)
	for i, sheet := range room.Sheets {
		note, colour := uncertainty(sheet), good
		if i == room.Origin {
			note = "origin"
		}
		if sheet.State != tracker.SheetDone {
			note, colour = fault(sheet), bad
		}
		for _, other := range sheet.Elsewhere {
			// The two places of a sheet that has only slipped have one label.
			p.sheet(room, sheet, other.Pose, note, colour, other.Position.Dist(sheet.Position)*p.scale > 40)
		}
		p.sheet(room, sheet, sheet.Pose, note, colour, true)
	}
	p.legend(room, height, followed)
	p.WriteString("</svg>\n")
	return p.Bytes()
}

// upOf returns the axis of the room that points up. The origin may hang on a wall, and the way that the camera was
// held tells that. Sheets that all lie in one plane are best seen from the front.
func upOf(room tracker.Room) motion.Vec3 {
	y := motion.Vec3{Y: 1}
	if !slices.ContainsFunc(room.Sheets, func(s tracker.SurveyedSheet) bool { return s.Rotation.Rotate(y).Y < 0.9 }) {
		return y
	}
	var held motion.Vec3
	for _, sample := range room.Path {
		held = held.Add(sample.Rotation.Rotate(y))
	}
	up, most := y, 2*held.Y
	for _, axis := range []motion.Vec3{{X: 1}, {X: -1}, {Y: -1}, {Z: 1}, {Z: -1}} {
		if held.Dot(axis) > most {
			up, most = axis, held.Dot(axis)
		}
	}
	return up
}

// fit chooses the scale, and returns the size of the page.
func (p *plan) fit(room tracker.Room) (width, height float64) {
	var xs, ys []float64
	add := func(point motion.Vec3) { xs, ys = append(xs, point.Dot(p.right)), append(ys, point.Dot(p.down)) }
	for _, sample := range room.Path {
		add(sample.Position)
	}
	for _, sheet := range room.Sheets {
		for _, corner := range outline(room, sheet) {
			add(sheet.Apply(corner))
		}
		for _, other := range sheet.Elsewhere {
			add(other.Position)
		}
	}
	wide, high := slices.Max(xs)-slices.Min(xs), slices.Max(ys)-slices.Min(ys)
	p.scale = side / max(wide, high, 0.1)
	p.left, p.top = slices.Min(xs)-(side/p.scale-wide)/2, slices.Min(ys)
	return side + 2*margin, math.Round(high*p.scale) + 2*margin
}

// outline returns the corners of a sheet's paper, or of a loose marker, in its own frame.
func outline(room tracker.Room, sheet tracker.SurveyedSheet) []motion.Vec3 {
	x, z := 0.105*sheet.Scale, 0.1485*sheet.Scale
	if sheet.Number == 0 {
		x = 0.01
		if markers := room.Target.Markers; len(markers) > 0 {
			// The loose markers come last.
			right, _ := markers[len(markers)-1].Axes()
			x = right.Len() / 2
		}
		z = x
	}
	return []motion.Vec3{{X: -x, Z: -z}, {X: x, Z: -z}, {X: x, Z: z}, {X: -x, Z: z}}
}

func (p *plan) at(point motion.Vec3) (x, y float64) {
	return margin + (point.Dot(p.right)-p.left)*p.scale, margin + (point.Dot(p.down)-p.top)*p.scale
}

// points writes an element that has a list of points.
func (p *plan) points(element, style string, points []motion.Vec3) {
	fmt.Fprintf(p, `<%s %s stroke-linejoin="round" points="`, element, style)
	for _, point := range points {
		x, y := p.at(point)
		fmt.Fprintf(p, "%.1f,%.1f ", x, y)
	}
	p.WriteString("\"/>\n")
}

// path draws the walk, which is broken where the camera was lost, or else a dot for each photo.
func (p *plan) path(path []motion.Sample, followed bool) {
	const gap = 1
	var stretch []motion.Vec3
	for i, sample := range path {
		if i == 0 || !followed {
			x, y := p.at(sample.Position)
			fmt.Fprintf(p, `<circle cx="%.1f" cy="%.1f" r="3" fill="%s"/>`+"\n", x, y, faint)
		}
		stretch = append(stretch, sample.Position)
		if followed && (i == len(path)-1 || path[i+1].Time > sample.Time+gap) {
			p.points("polyline", `fill="none" stroke-width="1.5" stroke="`+faint+`"`, stretch)
			stretch = nil
		}
	}
}

// sheet draws a sheet at a pose. One that stands has an arrow the way that it faces, and its label behind it.
func (p *plan) sheet(room tracker.Room, sheet tracker.SurveyedSheet, pose motion.Pose, note, colour string, labelled bool) {
	corners := outline(room, sheet)
	for i, corner := range corners {
		corners[i] = pose.Apply(corner)
	}
	p.points("polygon", fmt.Sprintf(`fill="%s" fill-opacity="0.15" stroke="%[1]s" stroke-width="2.5"`, colour), corners)
	normal := pose.Rotation.Rotate(motion.Vec3{Y: 1})
	x, y := p.at(pose.Position)
	numberY, noteY := y+5, y+16
	for _, corner := range corners {
		_, cornerY := p.at(corner)
		noteY = max(noteY, cornerY+15)
	}
	if facing := normal.Sub(p.up.Scale(normal.Dot(p.up))); facing.Len() > 0.5 {
		ahead := facing.Unit().Scale(1 / p.scale)
		across, tip := ahead.Cross(p.up), pose.Position.Add(ahead.Scale(24))
		barb := func(side float64) motion.Vec3 { return tip.Sub(ahead.Scale(7)).Add(across.Scale(side)) }
		p.points("polyline", `fill="none" stroke-width="1.5" stroke="`+colour+`"`, []motion.Vec3{pose.Position, tip, barb(5), tip, barb(-5)})
		x, y = x-48*facing.Unit().Dot(p.right), y-26*facing.Unit().Dot(p.down)
		numberY, noteY = y-1, y+14
	}
	if labelled {
		fmt.Fprintf(p, `<text x="%.1f" y="%.1f" text-anchor="middle" font-size="15" font-weight="bold" fill="%s">%s</text>`+"\n", x, numberY, colour, label(sheet))
		fmt.Fprintf(p, `<text x="%.1f" y="%.1f" text-anchor="middle" font-size="11" fill="%s">%s</text>`+"\n", x, noteY, colour, note)
	}
}

// legend draws the scale bar, and says what the picture shows.
func (p *plan) legend(room tracker.Room, height float64, followed bool) {
	// The bar is 1, 2 or 5 times a power of ten, and at most a third of the drawing.
	most := side / 3 / p.scale
	length := math.Pow(10, math.Floor(math.Log10(most)))
	for _, factor := range []float64{5, 2} {
		if factor*length <= most {
			length *= factor
			break
		}
	}
	fmt.Fprintf(p, `<path d="M20 %g v6 h%.1f v-6" fill="none" stroke="black" stroke-width="1.5"/>`+"\n", height-28, length*p.scale)
	fmt.Fprintf(p, `<text x="%.1f" y="%g">%.3g m</text>`+"\n", 28+length*p.scale, height-20, length)
	camera := "Dots are where the pictures were taken."
	if followed {
		camera = "The walk starts at the dot."
	}
	fmt.Fprintf(p, `<text x="20" y="26">Seen from %s, with %s to the right. Arrows show which way sheets face. %s</text>`+"\n", axisName(p.up), axisName(p.right), camera)
	for _, group := range room.Apart[:min(len(room.Apart), 1)] {
		fmt.Fprintf(p, `<text x="20" y="44" fill="%s">Some are not joined to these, such as %s.</text>`+"\n", bad, name(group.Sheets[0]))
	}
}

func axisName(axis motion.Vec3) string {
	return map[motion.Vec3]string{{X: 1}: "+X", {X: -1}: "-X", {Y: 1}: "+Y", {Y: -1}: "-Y", {Z: 1}: "+Z", {Z: -1}: "-Z"}[axis]
}
