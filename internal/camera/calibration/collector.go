// Package calibration measures a camera from pictures of a flat board, and advises on how to take better
// ones.
//
// It may import the rest of internal/camera, tracker and internal/format. Start with [FromSource] for a
// whole source, or with [Collector] for one picture at a time.
package calibration

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/format/orient"
	"github.com/kiseki-mr/kiseki/tracker"
)

const maxViews = 40

// Collector gathers views of a board that differ from each other. It is not safe for concurrent use.
type Collector struct {
	board Board
	// size is that of the sensor's picture.
	size  image.Point
	views []*view
	// spacing is the least difference between two kept views, as a share of the picture's longer side. It
	// grows to bound their number.
	spacing float64
	// largest is the largest part of a chessboard seen so far, in inner corners.
	largest image.Point
	// sample is one of the frames, kept to diagnose why no board was found.
	sample *image.Gray
	frames int
}

// picture is an upright frame, with its time in seconds.
type picture struct {
	frame  *image.Gray
	layout capture.Layout
	time   float64
}

func (p picture) sensorSize() image.Point { return p.layout.Inverse().Size(p.frame.Rect.Size()) }

// onSensor returns a view of the picture with its pixels moved to where the sensor saw them, because that is
// what a camera file describes.
func (p picture) onSensor(v tracker.BoardView) tracker.BoardView {
	v.Time = p.time
	for i, pixel := range v.Pixels {
		v.Pixels[i] = oriented(pixel, p.frame.Rect.Size(), p.layout.Inverse())
	}
	return v
}

// oriented returns where a point goes when a picture of a size is mirrored and turned. It moves as a
// camera's principal point would.
func oriented(p tracker.Point, size image.Point, o orient.Orientation) tracker.Point {
	c := capture.Oriented(tracker.Camera{Width: size.X, Height: size.Y, Cx: p.X, Cy: p.Y}, o)
	return tracker.Point{X: c.Cx, Y: c.Cy}
}

type view struct {
	tracker.BoardView
	// A view of markers keeps the detections and the frame, so that the corners can be refined again once
	// the lens is roughly known. Both are nil for a chessboard.
	markers []tracker.Detection
	picture
}

// New returns an empty collector.
func New(board Board) *Collector { return &Collector{board: board, spacing: 0.01} }

// Views returns the number of views so far.
func (c *Collector) Views() int { return len(c.views) }

// Add reports whether a picture shows the board, and keeps the view if it differs from those so far. It
// ignores a picture of another size than the kept ones. The picture is taken for a photo, so a rolling
// shutter is not modelled.
func (c *Collector) Add(photo image.Image) bool {
	return c.add(picture{frame: capture.Gray(photo)}) != nil
}

// accepts reports whether a picture is of the same size as those of the kept views.
func (c *Collector) accepts(p picture) bool { return len(c.views) == 0 || p.sensorSize() == c.size }

// add is like Add. It returns the view, whether it was kept or not, or nil.
func (c *Collector) add(p picture) *view {
	if !c.accepts(p) {
		return nil
	}
	c.frames++
	// Copy a frame only when the count is a power of two, so that the copies cost little.
	if c.frames&(c.frames-1) == 0 {
		c.sample = capture.Clone(p.frame)
	}
	v := c.find(p)
	if v == nil {
		return nil
	}
	if v.markers != nil && !c.hasMarkers() {
		c.views = nil
	}
	c.size, v.frame = p.sensorSize(), nil
	if c.keep(v) && v.markers != nil {
		v.frame = capture.Clone(p.frame)
	}
	for len(c.views) > maxViews {
		views := c.views
		c.views, c.spacing = nil, 1.2*c.spacing
		for _, v := range views {
			c.keep(v)
		}
	}
	return v
}

// hasMarkers reports whether the kept views are of markers, and not of a chessboard.
func (c *Collector) hasMarkers() bool { return len(c.views) > 0 && c.views[0].markers != nil }

// find looks for markers and then for a chessboard, and returns nil if it finds neither. Once it has views of
// one kind of board, it looks only for that. But a few of a chessboard may be of a tablecloth.
func (c *Collector) find(p picture) *view {
	if c.board.Chessboard == (image.Point{}) && (len(c.views) < 2*minViews || c.hasMarkers()) {
		target, guess := c.board.target(), capture.GuessCamera(p.frame)
		guess.Fx /= cmp.Or(p.layout.PixelAspect, 1)
		markers := capture.Markers(p.frame, guess, target.Dictionary)
		corners := onBoard(target, markers)
		if len(corners.Board) >= 4*min(4, len(target.Markers)) && (c.board.Target != nil || laidOut(corners)) {
			return &view{p.onSensor(corners), markers, p}
		}
		if c.board.Target != nil || c.hasMarkers() {
			return nil
		}
	}
	corners, found := tracker.FindChessboard(p.frame, c.board.Chessboard)
	if !found {
		return nil
	}
	if size := span(corners); size.X*size.Y > c.largest.X*c.largest.Y {
		c.largest = size
	}
	return &view{BoardView: p.onSensor(corners), picture: p}
}

// keep adds a view, unless a kept one is too much like it. It reports whether it did.
func (c *Collector) keep(v *view) bool {
	shape := v.shape()
	near := func(other *view) bool {
		var sum float64
		for i, x := range other.shape() {
			sum += math.Abs(x - shape[i])
		}
		return sum < c.spacing*float64(max(c.size.X, c.size.Y))
	}
	if slices.ContainsFunc(c.views, near) {
		return false
	}
	c.views = append(c.views, v)
	return true
}
