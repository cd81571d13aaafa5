package tracker

import (
	"image"
	"math"

	"github.com/kiseki-mr/kiseki/motion"
)

// cellSample is the middle of a cell in the image. white is 1 for a white cell, and 0 for a black one.
type cellSample struct {
	pixel Point
	white float64
}

// shiftToMatch moves the pose across the view to where its cells correlate best with the frame, by template
// matching on a grid of shifts. It recovers from a sudden move of up to a marker's width, even if blur or a
// finger keeps the detector from decoding. It reports false if no shift matches.
func (r *refiner) shiftToMatch(frame *image.Gray, pose motion.Pose) (motion.Pose, bool) {
	samples, centre, cell := r.cellSamples(frame, pose)
	if len(samples) == 0 {
		return pose, false
	}
	const steps, stride = 12, 0.6 // cells
	var best Point
	bestScore := 0.3
	for y := -steps; y <= steps; y++ {
		for x := -steps; x <= steps; x++ {
			shift := Point{float64(x), float64(y)}.scale(stride * cell)
			if score := correlation(frame, samples, shift); score > bestScore {
				best, bestScore = shift, score
			}
		}
	}
	from, ok := r.camera.Project(centre)
	to := r.camera.Ray(from.add(best)).Scale(-centre.Z)
	pose.Position = pose.Position.Add(to.Sub(centre))
	return pose, ok && bestScore > 0.3
}

// cellSamples returns the cells of up to three visible faces, with their margins. It also returns the last
// face's centre in the camera's frame, and the width of that face's cells in pixels.
func (r *refiner) cellSamples(frame *image.Gray, pose motion.Pose) (samples []cellSample, centre motion.Vec3, cell float64) {
	p, faces := matrixOf(pose), 0
	for i := range r.faces {
		f := &r.faces[i]
		if faces == 3 || f.facing(p) < 0.35 || r.projectEdges(frame, f, p) == nil {
			continue
		}
		faces++
		centre = p.apply(f.centre)
		cell = f.axes[0].Len() * r.camera.Fx / -centre.Z
		for row := -1; row <= len(f.cells); row++ {
			for column := -1; column <= len(f.cells); column++ {
				if pixel, ok := r.camera.Project(p.apply(f.at(float64(column)+0.5, float64(row)+0.5))); ok {
					s := cellSample{pixel: pixel}
					if f.white(column, row) {
						s.white = 1
					}
					samples = append(samples, s)
				}
			}
		}
	}
	return samples, centre, cell
}

// correlation returns the Pearson correlation between the samples' colours and the frame's brightness at
// their shifted places. It is 0 if most of them fall outside the frame.
func correlation(frame *image.Gray, samples []cellSample, shift Point) float64 {
	var n, whites, sum, squares, products float64
	for _, s := range samples {
		x, y := int(s.pixel.X+shift.X+0.5), int(s.pixel.Y+shift.Y+0.5)
		if x >= 0 && y >= 0 && x < frame.Rect.Dx() && y < frame.Rect.Dy() {
			v := float64(frame.Pix[y*frame.Stride+x])
			n, whites, sum, squares, products = n+1, whites+s.white, sum+v, squares+v*v, products+v*s.white
		}
	}
	if n < float64(len(samples))/2 {
		return 0
	}
	return (n*products - whites*sum) / math.Sqrt((n*squares-sum*sum)*(n-whites)*whites+1)
}
