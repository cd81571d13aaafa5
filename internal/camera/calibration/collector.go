// Package calibration measures a camera from pictures of a flat board, and advises on how to take better
// ones.
//
// It may import the rest of internal/camera, tracker and internal/format. Start with [FromSource] for a
// whole source, or with [Collector] for one picture at a time.
package calibration

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/camera/vision"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// Board says what the pictures show. The zero value accepts the default printed board or any chessboard.
type Board struct {
	// Target is a flat set of markers.
	Target *tracker.Target
	// Chessboard is the number of inner corners across and down.
	Chessboard image.Point
}

const maxViews = 40

// Collector gathers views of a board that differ from each other. It is not safe for concurrent use.
type Collector struct {
	board Board
	size  image.Point
	views []view
	// spacing is the least difference between two kept views, as a share of the picture's longer side. It
	// grows to bound their number.
	spacing float64
	// largest is the size of the largest chessboard seen so far, in inner corners.
	largest image.Point
	// sample is one of the frames, kept to diagnose why no board was found.
	sample *image.Gray
	frames int
}

type view struct {
	vision.View
	// A view of markers keeps the detections and the frame, so that the corners can be refined again once
	// the lens is roughly known. Both are nil for a chessboard.
	markers []tracker.Detection
	frame   *image.Gray
}

// New returns an empty collector.
func New(board Board) *Collector { return &Collector{board: board, spacing: 0.01} }

// Views returns the number of views so far.
func (c *Collector) Views() int { return len(c.views) }

// Add reports whether the picture shows the board, and keeps the view if it differs from those so far. It
// ignores a picture of another size than the kept ones.
func (c *Collector) Add(picture image.Image) bool {
	frame := capture.Gray(picture)
	if len(c.views) > 0 && frame.Rect.Size() != c.size {
		return false
	}
	c.frames++
	// Copy a frame only when the count is a power of two, so that the copies cost little.
	if c.frames&(c.frames-1) == 0 {
		c.sample = capture.Clone(frame)
	}
	v, found := c.find(frame)
	if !found {
		return false
	}
	c.size = frame.Rect.Size()
	c.keep(v)
	for len(c.views) > maxViews {
		views := c.views
		c.views, c.spacing = nil, 1.2*c.spacing
		for _, v := range views {
			c.keep(v)
		}
	}
	return true
}

func (c *Collector) target() tracker.Target {
	return *cmp.Or(c.board.Target, new(tracker.DefaultBoard()))
}

// find looks for markers and then for a chessboard. Once a view is kept, it looks only for that kind of
// board.
func (c *Collector) find(frame *image.Gray) (v view, found bool) {
	if c.board.Chessboard == (image.Point{}) && (len(c.views) == 0 || c.views[0].frame != nil) {
		target := c.target()
		v = view{markers: capture.Markers(frame, capture.GuessCamera(frame), target.Dictionary), frame: capture.Clone(frame)}
		v.View = onBoard(target, v.markers)
		found = len(v.Board) >= 4*min(4, len(target.Markers))
		if found || c.board.Target != nil || len(c.views) > 0 {
			return v, found
		}
	}
	if len(c.views) == 0 && c.frames > 4 && c.frames%4 != 0 {
		return view{}, false // a search that finds no chessboard is slow
	}
	corners, found := c.findChessboard(frame)
	return view{View: corners}, found
}

// findChessboard tries the size that was given or the largest seen so far, and then any size.
func (c *Collector) findChessboard(frame *image.Gray) (vision.View, bool) {
	if size := cmp.Or(c.board.Chessboard, c.largest); size.X > 0 {
		if corners, found := vision.FindChessboard(frame, size); found || c.board.Chessboard.X > 0 {
			return corners, found
		}
	}
	corners, found := vision.FindChessboard(frame, image.Point{})
	if !found || len(corners.Board) < 20 {
		return corners, false
	}
	if len(corners.Board) > c.largest.X*c.largest.Y {
		last := corners.Board[len(corners.Board)-1]
		c.largest = image.Pt(int(last.X)+1, int(last.Y)+1)
	}
	return corners, true
}

// keep adds a view, unless a kept one is too much like it.
func (c *Collector) keep(v view) {
	shape := v.shape()
	near := func(other view) bool {
		var sum float64
		for i, x := range other.shape() {
			sum += math.Abs(x - shape[i])
		}
		return sum < c.spacing*float64(max(c.size.X, c.size.Y))
	}
	if !slices.ContainsFunc(c.views, near) {
		c.views = append(c.views, v)
	}
}

// onBoard pairs each corner of the detected markers with its position on the board, measured along the
// first marker's axes.
func onBoard(target tracker.Target, markers []tracker.Detection) (v vision.View) {
	right, down := target.Markers[0].Axes()
	for _, d := range markers {
		if i := slices.IndexFunc(target.Markers, func(m tracker.Marker) bool { return m.ID == d.ID }); i >= 0 {
			for _, corner := range target.Markers[i].Corners {
				v.Board = append(v.Board, tracker.Point{X: corner.Dot(right.Unit()), Y: corner.Dot(down.Unit())})
			}
			v.Pixels = append(v.Pixels, d.Corners[:]...)
		}
	}
	return v
}

func (b Board) validate() error {
	if b.Chessboard != (image.Point{}) && min(b.Chessboard.X, b.Chessboard.Y) < 3 {
		return errors.New("a chessboard needs at least 3 inner corners each way")
	}
	if b.Target == nil {
		return nil
	}
	first := b.Target.Markers[0]
	right, down := first.Axes()
	for _, marker := range b.Target.Markers {
		for _, corner := range marker.Corners {
			if math.Abs(corner.Sub(first.Centre()).Dot(right.Cross(down).Unit())) > right.Len()/100 {
				return fmt.Errorf("the target is not flat at marker %d: calibrate with the board of `mrrecord print board`", marker.ID)
			}
		}
	}
	return nil
}

// FromSource calibrates from a source, whose name is as for [opencv.Open]. It reads until the source ends
// or ctx is done. In a long video or a live camera it uses five frames a second. If progress is not nil, it
// is called after each frame.
func FromSource(ctx context.Context, name string, options opencv.Options, board Board, progress func(source *opencv.Source, done, views int)) (Result, error) {
	if err := board.validate(); err != nil {
		return Result{}, err
	}
	source, err := opencv.Open(name, options)
	if err != nil {
		return Result{}, err
	}
	defer source.Close()
	c, done, due, otherSizes := New(board), 0, 0.0, 0
	var notes []error
	for frame, err := range source.Frames(ctx) {
		if err != nil && c.Views() == 0 {
			return Result{}, err
		} else if err != nil {
			notes = append(notes, fileerr.Problemf("%v; the frames before that were used", err))
			break
		}
		for _, name := range frame.Skipped {
			notes = append(notes, capture.UnreadableImage(name))
		}
		if c.Views() > 0 && frame.Gray.Rect.Size() != c.size {
			otherSizes++
		} else if short := source.Count > 0 && source.Count < 2*maxViews; source.Photos || short || frame.Time >= due {
			c.Add(frame.Gray)
			due = frame.Time + 0.19
		}
		done++
		if progress != nil {
			progress(source, done, c.Views())
		}
	}
	if otherSizes > 0 {
		notes = append(notes, fileerr.Problemf("pictures that are not %dx%d were left out (%d): "+
			"take all in one mode, holding the camera the same way up", c.size.X, c.size.Y, otherSizes))
	}
	result, err := c.solve(options.Mirror)
	// A camera file describes the sensor, so undo the rotation of an upside-down video. Tracking rotates
	// the camera again to suit each video.
	if source.Turns == 2 {
		result.Camera = result.Camera.Turn().Turn()
	}
	result.Advice = append(result.Advice, notes...)
	return result, err
}
