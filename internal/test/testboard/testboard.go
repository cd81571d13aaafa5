// Package testboard has calibration boards for package testvideo to render, lenses to see them through, and
// a hand that waves them about.
//
// It may import anything. Start with [Chessboard] and [Hand].
package testboard

import (
	"math"
	"math/rand/v2"

	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// Square is the side of a chessboard's squares, in metres.
const Square = 0.024

// Chessboard returns a board with so many inner corners, and a white margin. It lies as the default board
// does: centred on the origin, with +Y out of the paper and -Z to the top of the page. If marker is not zero,
// each light square holds a marker of that share of its width, as on a ChArUco board.
func Chessboard(columns, rows int, marker float64) []testvideo.Panel {
	const margin = 0.5 // in squares
	width, height := float64(columns+1), float64(rows+1)
	var patterns [][][]bool
	for id := range (columns + 1) * (rows + 1) {
		patterns = append(patterns, tracker.Dictionary("5X5_1000").Cells(id%1000))
	}
	right, down := motion.Vec3{X: (width + 2*margin) * Square}, motion.Vec3{Z: (height + 2*margin) * Square}
	return []testvideo.Panel{{Origin: right.Add(down).Scale(-0.5), Right: right, Down: down, Shade: func(u, v float64) float64 {
		x, y := u*(width+2*margin)-margin, v*(height+2*margin)-margin
		if x < 0 || y < 0 || x >= width || y >= height {
			return testvideo.Paper
		}
		column, row := int(x), int(y)
		if (column+row)%2 == 0 {
			return testvideo.Ink
		}
		x, y = x-float64(column)-0.5, y-float64(row)-0.5
		cells := patterns[row*(columns+1)+column]
		if n := float64(len(cells)); 2*max(x, -x, y, -y) < marker && !cells[int((y/marker+0.5)*n)][int((x/marker+0.5)*n)] {
			return testvideo.Ink
		}
		return testvideo.Paper
	}}}
}

// Corners returns the inner corners of a [Chessboard], row by row.
func Corners(columns, rows int) (corners []motion.Vec3) {
	for i := range columns * rows {
		corners = append(corners, motion.Vec3{X: float64(i%columns) - float64(columns-1)/2, Z: float64(i/columns) - float64(rows-1)/2}.Scale(Square))
	}
	return corners
}

// Wide returns a lens of about 95° across, with strong barrel distortion of the usual model.
func Wide(width, height int) tracker.Camera {
	camera := testvideo.Webcam(width, height)
	camera.Fx, camera.Fy = 0.56*float64(width), 0.56*float64(width)
	camera.Distortion = [8]float64{-0.27, 0.09, 0.001, -0.0007, -0.012}
	return camera
}

// Fisheye returns an equidistant lens of about 135° across.
func Fisheye(width, height int) tracker.Camera {
	camera := testvideo.Webcam(width, height)
	camera.Fx, camera.Fy = 0.43*float64(width), 0.43*float64(width)
	camera.Fisheye, camera.Distortion = true, [8]float64{-0.02, 0.01, -0.004, 0.001}
	return camera
}

// Hand returns a board's pose in the camera's frame at each time, as a hand moves it for a calibration. It
// goes round the picture in about four seconds, tilts each way, and trembles. Each seed gives another path.
func Hand(camera tracker.Camera, seed uint64) func(time float64) motion.Pose {
	random := rand.New(rand.NewPCG(seed, 0))
	wave := func(hertz float64) func(float64) float64 {
		phase, rate := 2*math.Pi*random.Float64(), 2*math.Pi*hertz*(0.9+0.2*random.Float64())
		return func(t float64) float64 { return math.Sin(rate*t + phase) }
	}
	across, down, depth, pitch, yaw, roll := wave(0.25), wave(0.37), wave(0.17), wave(0.43), wave(0.31), wave(0.2)
	tremor := [3]func(float64) float64{wave(3), wave(5), wave(8)}
	width, height := float64(camera.Width), float64(camera.Height)
	return func(t float64) motion.Pose {
		sight := camera.Ray(tracker.Point{X: width * (0.5 + 0.3*across(t)), Y: height * (0.5 + 0.26*down(t))}).Unit()
		position := sight.Scale((0.56 + 0.08*depth(t)) * camera.Fx / width)
		tilt := motion.Exp(motion.Vec3{X: 0.55 * pitch(t), Y: 0.55 * yaw(t), Z: 0.3 * roll(t)})
		return motion.Pose{
			Position: position.Add(motion.Vec3{X: 0.0005 * tremor[0](t), Y: 0.0003 * tremor[1](t), Z: 0.0002 * tremor[2](t)}),
			Rotation: testvideo.LookAt(motion.Vec3{}, sight).Rotation.Mul(tilt).Mul(motion.Exp(motion.Vec3{X: math.Pi / 2})),
		}
	}
}

// LensError returns the root mean square distance, in pixels, between where two cameras show the same rays,
// over a grid that covers the middle four fifths of the picture each way.
func LensError(got, want tracker.Camera) float64 {
	var sum float64
	for i := range 81 {
		pixel := tracker.Point{X: float64(want.Width*(1+i%9)) / 10, Y: float64(want.Height*(1+i/9)) / 10}
		at, _ := got.Project(want.Ray(pixel))
		sum += math.Pow(math.Hypot(at.X-pixel.X, at.Y-pixel.Y), 2)
	}
	return math.Sqrt(sum / 81)
}
