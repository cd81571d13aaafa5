package tracker

import (
	"image"
	"math"

	"github.com/kiseki-mr/kiseki/motion"
)

// Sharpen refines a detection's corners by fitting the edges of all the marker's cells, which is many times
// more exact than its outline. It reports false if the edges do not confirm the detection.
func Sharpen(frame *image.Gray, camera Camera, dictionary Dictionary, d Detection) (Detection, bool) {
	if d.ID < 0 || d.ID >= dictionary.Len() {
		return d, false
	}
	square := Marker{ID: d.ID, Corners: [4]motion.Vec3{{Y: 1}, {X: 1, Y: 1}, {X: 1}, {}}}
	r := refiner{camera: camera, faces: []face{newFace(square, dictionary)}}
	var best *fit
	for _, pose := range r.squarePoses(d) {
		if f := r.refine(frame, pose); f != nil && f.whole && (best == nil || weightedRMS(f.edges, f.estimate) < weightedRMS(best.edges, best.estimate)) {
			best = f
		}
	}
	// A marker with another number of cells can decode by chance, but its edges lie off the grid.
	if cell := math.Sqrt(d.area()) / float64(len(r.faces[0].cells)); best == nil || best.residual() > 0.2+0.05*cell {
		return d, false
	}
	for i, corner := range square.Corners {
		d.Corners[i], _ = camera.Project(best.Apply(corner))
	}
	return d, true
}
