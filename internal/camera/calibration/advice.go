package calibration

import (
	"image"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/orient"
	"github.com/kiseki-mr/kiseki/tracker"
)

// advise adds advice for each weakness of the views. upright takes the sensor's picture to the one that the
// user saw, in which the advice names places.
func (r *Result) advise(views []tracker.BoardView, upright orient.Orientation) {
	add := func(format string, values ...any) { r.Advice = append(r.Advice, fileerr.Problemf(format, values...)) }
	if len(views) < 10 {
		add("there are only %d views: take 10 or more", len(views))
	}
	if gaps := missedRegions(views, r.Camera, upright); len(gaps) > 0 {
		add("the board did not reach the picture's %s, so the lens is only guessed there: bring it there too", strings.Join(gaps, ", "))
	}
	if tilt := maxTilt(views) * 180 / math.Pi; tilt < 15 || r.FocalError > 0.005*r.Camera.Fx {
		add("the focal length is uncertain by %.1f%%, with the board tilted by at most %.0f°: %s", 100*r.FocalError/r.Camera.Fx, tilt, tiltAdvice)
	}
	if r.Error > float64(max(r.Camera.Width, r.Camera.Height))/1200 {
		add("the error is large: keep the board flat, move it slowly, and turn off zoom, autofocus and stabilisation")
	}
}

// missedRegions names the edges and corners of the picture that the board did not reach.
func missedRegions(views []tracker.BoardView, camera tracker.Camera, upright orient.Orientation) (names []string) {
	// band is 0 in the first fifth of a length, 2 in the last fifth, and 1 between.
	band := func(x float64, length int) int { return int(x/float64(length)+0.8) + int(x/float64(length)+0.2) }
	var reached [9]bool
	size := image.Pt(camera.Width, camera.Height)
	for _, v := range views {
		for _, p := range v.Pixels {
			p, size := oriented(p, size, upright), upright.Size(size)
			reached[3*min(band(p.Y, size.Y), 2)+min(band(p.X, size.X), 2)] = true
		}
	}
	for i, name := range []string{"top left", "top", "top right", "left", "middle", "right", "bottom left", "bottom", "bottom right"} {
		if !reached[i] {
			names = append(names, name)
		}
	}
	return names
}

// maxTilt returns the largest tilt of the board in any view, in radians. It fits an affine map from the
// board to the pixels, and takes the ratio of the map's singular values as the tilt's cosine. That needs no
// camera, so it also works for views that would give a wrong calibration.
func maxTilt(views []tracker.BoardView) float64 {
	tilts := make([]float64, len(views))
	for i, v := range views {
		board, pixels := mat.NewDense(len(v.Board), 3, nil), mat.NewDense(len(v.Board), 2, nil)
		for j, p := range v.Board {
			board.SetRow(j, []float64{p.X, p.Y, 1})
			pixels.SetRow(j, []float64{v.Pixels[j].X, v.Pixels[j].Y})
		}
		var affine mat.Dense
		if affine.Solve(board, pixels) == nil {
			tilts[i] = math.Acos(1 / mat.Cond(affine.Slice(0, 2, 0, 2), 2))
		}
	}
	return slices.Max(tilts)
}

// shape describes where the board is in the picture, for comparing views: its centre, and its extent along
// both axes and both diagonals.
func (v *view) shape() (shape [6]float64) {
	n := float64(len(v.Pixels))
	var centre tracker.Point
	for _, p := range v.Pixels {
		centre = tracker.Point{X: centre.X + p.X/n, Y: centre.Y + p.Y/n}
	}
	shape[0], shape[1] = centre.X, centre.Y
	for _, p := range v.Pixels {
		x, y := p.X-centre.X, p.Y-centre.Y
		for i, reach := range []float64{x, y, x + y, x - y} {
			shape[2+i] += 2 * math.Abs(reach) / n
		}
	}
	return shape
}
