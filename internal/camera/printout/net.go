package printout

import (
	"fmt"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

const tabDepth, pieceGap = 8.0, 3.0 // millimetres

// side is a face of the cube as it lies on the page. normal is its outward normal, and down is the
// direction that runs down the page. Both are in the cube's frame.
type side struct{ normal, down motion.Vec3 }

// strips make up the cube's net. A 70 mm cube in one piece would not fit on A4 or Letter, so the net is two
// strips of three faces. Each folds into a U, and the two interlock.
var strips = [][]side{
	strip(side{motion.Vec3{Y: 1}, motion.Vec3{Z: 1}}),
	strip(side{motion.Vec3{X: -1}, motion.Vec3{Z: -1}}),
}

// strip returns a face and the two that follow it down the page.
func strip(first side) []side {
	sides := []side{first}
	for _, i := range []int{0, 1} {
		sides = append(sides, side{sides[i].down, sides[i].normal.Scale(-1)})
	}
	return sides
}

// net draws a cube's faces in turn. A seam is an edge of the cube at which two faces are glued. The first
// of the two faces to be drawn gets the tab.
type net struct {
	*document
	cube tracker.Target
	edge float64 // millimetres
	// seams are those that have a tab so far. Each is identified by the sum of its two faces' normals.
	seams []motion.Vec3
}

// drawCube lays the net out on as many pages as it needs. If the strips do not fit, each face is a piece of
// its own.
func drawCube(d *document, cube tracker.Target) error {
	n := net{document: d, cube: cube, edge: 1000 * cubeEdge(cube)}
	pieces, width := strips, n.edge+2*tabDepth
	if 3*n.edge+2*tabDepth > d.area.y || 2*width+pieceGap > d.area.x {
		pieces = slices.Collect(slices.Chunk(slices.Concat(strips...), 1))
	}
	height := float64(len(pieces[0]))*n.edge + 2*tabDepth
	columns := min(int((d.area.x+pieceGap)/(width+pieceGap)), 2)
	if columns == 0 {
		return fmt.Errorf("a face of the cube does not fit this paper, on which the cube can be at most %.0f mm", d.area.x-2*tabDepth)
	}
	rows := min(int((d.area.y+pieceGap)/(height+pieceGap)), len(pieces)/columns)
	for i, piece := range pieces {
		if i%(rows*columns) == 0 {
			d.page(fmt.Sprintf("Kiseki cube: %.4g mm, with %s", n.edge, describe(cube)),
				"Print on matt card. Cut along the solid lines, and score and fold along the dashed ones, with the markers outside.",
				"Glue each tab under the edge that has its letter. Then measure the cube: mrrecord measure --help")
		}
		n.piece(piece, point{
			(float64(i%columns) - float64(columns-1)/2) * (width + pieceGap),
			(float64(i/columns%rows) - float64(rows-1)/2) * (height + pieceGap),
		})
	}
	return nil
}

// piece draws a strip of faces, centred on middle.
func (n *net) piece(sides []side, middle point) {
	for i, s := range sides {
		centre := middle.plus(point{0, n.edge}, float64(i)-float64(len(sides)-1)/2)
		right := s.normal.Cross(s.down)
		for _, marker := range n.cube.Markers {
			if marker.Centre().Unit().Dot(s.normal) > 0.5 {
				n.marker(marker, n.cube.Dictionary, func(p motion.Vec3) point { return centre.plus(point{p.Dot(right), p.Dot(s.down)}, 1000) })
			}
		}
		for _, out := range []point{{0, -1}, {-1, 0}, {1, 0}, {0, 1}} {
			at, along := centre.plus(out, n.edge/2), point{out.y, out.x}
			if neighbour := i + int(out.y); out.y == 0 || neighbour < 0 || neighbour == len(sides) {
				n.seam(s.normal.Add(right.Scale(out.x)).Add(s.down.Scale(out.y)), at, out)
			} else if out.y > 0 {
				n.dashes(at.plus(along, -n.edge/2), at.plus(along, n.edge/2))
			}
		}
	}
}

// seam draws one side of a seam: a lettered tab the first time, and a cut with the same letter the second
// time. at is the middle of the edge, and out points away from the face.
func (n *net) seam(seam motion.Vec3, at, out point) {
	along := point{out.y, out.x}
	from, to := at.plus(along, -n.edge/2), at.plus(along, n.edge/2)
	if i := slices.Index(n.seams, seam); i >= 0 {
		n.line(grey, from, to)
		// The letter is small, faint and at the very edge, because the marker's margin must stay white.
		n.text(at.plus(out, -n.edge/55), n.edge/12, 150, string(rune('A'+i)))
		return
	}
	depth := min(tabDepth, n.edge/4)
	n.dashes(from, to)
	n.line(grey, from, from.plus(out, depth).plus(along, 1.1*depth), to.plus(out, depth).plus(along, -1.1*depth), to)
	n.text(at.plus(out, depth/2), 1.2*depth, grey, string(rune('A'+len(n.seams))))
	n.seams = append(n.seams, seam)
}
