package capture

import (
	"image"
	"math"

	"github.com/kiseki-mr/kiseki/tracker"
)

// outline returns the convex hull of a target in the picture, with its markers' white margins.
func outline(camera *tracker.Camera, target tracker.Target, sighting tracker.Sighting) []image.Point {
	const withMargin = 1.3
	var corners []image.Point
	for _, marker := range target.Markers {
		for _, corner := range marker.Corners {
			if p, ok := camera.Project(sighting.Apply(marker.Centre().Lerp(corner, withMargin))); ok {
				corners = append(corners, image.Pt(int(math.Round(p.X)), int(math.Round(p.Y))))
			}
		}
	}
	if len(corners) < 3 {
		return nil
	}
	return convexHull(corners)
}

// paintOver hides what lies in a convex hull under its mean grey. A target has the strongest corners in the
// picture, and must not be taken for a part of the room. The paint fades out beyond the hull, so that it adds
// no corners of its own.
func paintOver(frame *image.Gray, hull []image.Point) {
	if len(hull) < 3 {
		return
	}
	fade := max(frame.Rect.Dx(), frame.Rect.Dy()) / 40
	// Each edge is a line ax + by + c, which is the distance outside it.
	var edges [][3]float64
	var box image.Rectangle
	for i, from := range hull {
		along := hull[(i+1)%len(hull)].Sub(from)
		length := math.Hypot(float64(along.X), float64(along.Y))
		edges = append(edges, [3]float64{float64(along.Y) / length, float64(-along.X) / length, float64(cross(along, from)) / length})
		box = box.Union(image.Rectangle{Min: from, Max: from}.Inset(-2*fade - 1))
	}
	box = box.Intersect(frame.Rect)
	cover := make([]float64, 0, box.Dx()*box.Dy())
	var sum, weight float64
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			outside := 0.0
			for _, e := range edges {
				outside = max(outside, e[0]*float64(x)+e[1]*float64(y)+e[2])
			}
			u := max(1-outside/float64(fade+1), 0)
			u = u * u * (3 - 2*u)
			cover, sum, weight = append(cover, u), sum+u*float64(frame.Pix[frame.PixOffset(x, y)]), weight+u
		}
	}
	for i, u := range cover {
		if u > 0 {
			level := &frame.Pix[frame.PixOffset(box.Min.X+i%box.Dx(), box.Min.Y+i/box.Dx())]
			*level = uint8(float64(*level)*(1-u) + sum/weight*u + 0.5)
		}
	}
}
