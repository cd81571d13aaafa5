package printout

import (
	"fmt"
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// sheetToPage converts a point in a sheet's frame to the page. +Y points out of the paper, and -Z to its
// top.
func sheetToPage(p motion.Vec3) point { return point{1000 * p.X, 1000 * p.Z} }

func drawSheet(d *document, name string, target tracker.Target, instructions ...string) error {
	var fill float64
	for _, marker := range target.Markers {
		for _, corner := range marker.Corners {
			p := sheetToPage(corner)
			fill = max(fill, 2*math.Abs(p.x)/d.area.x, 2*math.Abs(p.y)/(d.area.y-8))
		}
	}
	if fill > 1 {
		return fmt.Errorf("the %s does not fit this paper, on which its markers can be at most %.0f mm", name, math.Floor(1000*markerWidth(target)/fill))
	}
	d.page("Kiseki "+name+": "+describe(target), instructions...)
	for _, marker := range target.Markers {
		d.marker(marker, target.Dictionary, sheetToPage)
	}
	return nil
}

func drawBoard(d *document, board tracker.Target) error {
	return drawSheet(d, "calibration board", board,
		"Fix this sheet to something flat and stiff. Record it slowly, tilted by up to 45 degrees each way,",
		"and bring it into every corner of the picture. Then run: mrrecord calibrate VIDEO -o camera.yml")
}

func drawAnchor(d *document, anchor tracker.Target) error {
	err := drawSheet(d, "anchor", anchor,
		"Tape this sheet flat where the shared space has its origin, and point cameras at it.",
		"The origin is at the centre, and +Y points out of the paper. When a tablet asks, touch the marks A and B.")
	if err != nil {
		return err
	}
	drawOriginAndMarks(d, anchor)
	return nil
}

// drawOriginAndMarks draws an anchor's axes, and the points that a visitor touches.
func drawOriginAndMarks(d *document, anchor tracker.Target) {
	unit := 1000 * markerWidth(anchor) / 60
	for name, axis := range map[string]point{"+X": {unit, 0}, "+Z": {0, unit}} {
		tip, side := point{}.plus(axis, 11), point{axis.y, axis.x}
		d.line(grey, point{}, tip)
		d.line(grey, tip.plus(axis, -2).plus(side, 1), tip, tip.plus(axis, -2).plus(side, -1))
		d.text(tip.plus(axis, 3), 8*unit, grey, name)
	}
	for _, mark := range anchor.Points {
		at := sheetToPage(mark.Position)
		for _, arm := range []point{{unit, 0}, {0, unit}} {
			d.line(black, at.plus(arm, -6), at.plus(arm, 6))
		}
		d.pdf.Circle(d.centre.x+at.x, d.centre.y+at.y, 4*unit, "D")
		d.pdf.Circle(d.centre.x+at.x, d.centre.y+at.y, unit, "F")
		d.text(at.plus(point{0, -math.Copysign(unit, at.y)}, 12), 22*unit, black, mark.Name)
	}
}
