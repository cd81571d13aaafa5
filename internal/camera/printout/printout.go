// Package printout draws targets as true-scale PDF files: the cube's net, the anchor sheet, the calibration
// board and a room's sheets. Each drawing is made from its [tracker.Target], so that the two cannot disagree.
//
// It may import tracker and internal/format, and so motion. Start with [Make].
package printout

import (
	"cmp"
	"fmt"

	"github.com/kiseki-mr/kiseki/tracker"
)

// Order says what to print. Only Kind is required. The other fields default to A4 and the built-in targets.
type Order struct {
	// Kind is "cube", "anchor", "board" or "room", and Paper is "a4", "letter" or "a3".
	Kind, Paper string
	// Size is the cube's edge and Marker a marker's width, in metres.
	Size, Marker float64
	Dictionary   tracker.Dictionary
	// FirstID is the id of the first marker, from which the others count up.
	FirstID *int
}

// Printout is a PDF file and the target that it shows. A room's sheets have no target.
type Printout struct {
	PDF    []byte
	Target tracker.Target
}

var kinds = map[string]struct {
	standard func() tracker.Target
	draw     func(*document, tracker.Target) error
}{
	"cube":   {tracker.DefaultCube, drawCube},
	"anchor": {tracker.DefaultAnchor, drawAnchor},
	"board":  {tracker.DefaultBoard, drawBoard},
}

// Make draws an order, and returns the PDF with the target that it shows.
func Make(order Order) (Printout, error) {
	if order.Kind == "room" {
		return makeRoom(order)
	}
	kind, known := kinds[order.Kind]
	if !known {
		return Printout{}, fmt.Errorf("%q is none of cube, anchor, board and room", order.Kind)
	}
	target := kind.standard()
	if err := order.resize(&target); err != nil {
		return Printout{}, err
	}
	if err := order.renumber(&target); err != nil {
		return Printout{}, err
	}
	doc, err := newDocument(cmp.Or(order.Paper, "a4"))
	if err != nil {
		return Printout{}, err
	}
	if err := kind.draw(doc, target); err != nil {
		return Printout{}, err
	}
	pdf, err := doc.bytes()
	return Printout{pdf, target}, err
}

// resize scales the target to the ordered size. On a cube, the markers can be scaled apart from the cube
// itself.
func (o Order) resize(target *tracker.Target) error {
	if o.Size != 0 && o.Kind != "cube" {
		return fmt.Errorf("the %s's size follows from its markers': set that instead", o.Kind)
	}
	markerScale := o.Marker / markerWidth(*target)
	scale := cmp.Or(o.Size/cubeEdge(*target), markerScale, 1)
	markerScale = cmp.Or(markerScale, scale)
	if !(markerScale*markerWidth(*target) >= 0.005) {
		return fmt.Errorf("markers of %.3g mm are too small to print: make them at least 5 mm", 1000*markerScale*markerWidth(*target))
	}
	if markerScale > 1.0001*scale {
		return fmt.Errorf("markers need a white margin: on this cube they can be at most %.4g mm", 1000*scale*markerWidth(*target))
	}
	for i, marker := range target.Markers {
		for j, corner := range marker.Corners {
			target.Markers[i].Corners[j] = marker.Centre().Scale(scale).Add(corner.Sub(marker.Centre()).Scale(markerScale))
		}
	}
	for i, point := range target.Points {
		target.Points[i].Position = point.Position.Scale(scale)
	}
	return nil
}

// renumber gives the target the ordered dictionary and ids.
func (o Order) renumber(target *tracker.Target) error {
	target.Dictionary = cmp.Or(o.Dictionary, target.Dictionary)
	first, most := target.Markers[0].ID, target.Dictionary.Len()-len(target.Markers)
	if o.FirstID != nil {
		first = *o.FirstID
	} else if first > most {
		first = 0
	}
	if first < 0 || first > most {
		return fmt.Errorf("the %s takes %d ids of %s, so the first must lie from 0 to %d", o.Kind, len(target.Markers), target.Dictionary, most)
	}
	for i := range target.Markers {
		target.Markers[i].ID = first + i
	}
	return nil
}

func markerWidth(target tracker.Target) float64 {
	right, _ := target.Markers[0].Axes()
	return right.Len()
}

func cubeEdge(cube tracker.Target) float64 { return 2 * cube.Markers[0].Centre().Len() }

func describe(target tracker.Target) string {
	first := target.Markers[0].ID
	return fmt.Sprintf("%.4g mm markers %d to %d of %s", 1000*markerWidth(target), first, first+len(target.Markers)-1, target.Dictionary)
}
