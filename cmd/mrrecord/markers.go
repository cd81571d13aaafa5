package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

type markersCommand struct {
	sourceFlags
	Dictionary tracker.Dictionary `placeholder:"NAME" help:"The dictionary, such as 6X6_250. The default is to try them all."`
}

func (*markersCommand) Help() string {
	return `Prints CSV with a row for each marker in each frame: its dictionary, its id, and its corners in pixels, clockwise from its top left.

Examples:

  mrrecord markers photo.jpg
  mrrecord markers video.mp4 --dictionary ARUCO_ORIGINAL > markers.csv`
}

func (c *markersCommand) Run(ctx context.Context) error {
	source, err := opencv.Open(c.Source, c.options())
	if err != nil {
		return err
	}
	defer source.Close()
	index, rows, dictionary := 0, 0, c.Dictionary
	for frame, err := range source.Frames(ctx) {
		if errors.Is(err, opencv.ErrTruncated) {
			printWarnings([]string{err.Error()})
			break
		} else if err != nil {
			return err
		}
		for _, name := range frame.Skipped {
			printWarnings([]string{capture.UnreadableImage(name).Error()})
		}
		markers := capture.Markers(frame.Gray, capture.GuessCamera(frame.Gray), dictionary)
		if c.Dictionary == "" && (source.Photos || len(markers) == 0) {
			dictionary, markers = capture.Identify(frame.Gray)
		}
		for _, m := range markers {
			rows++
			if rows == 1 {
				fmt.Println("frame,t,dictionary,id,x1,y1,x2,y2,x3,y3,x4,y4")
			}
			row := fmt.Appendf(nil, "%d,%.6f,%s,%d", index, frame.Time, dictionary, m.ID)
			for _, corner := range m.Corners {
				row = fmt.Appendf(row, ",%.2f,%.2f", corner.X, corner.Y)
			}
			if _, err := os.Stdout.Write(append(row, '\n')); err != nil {
				return err
			}
		}
		index++
	}
	if rows == 0 {
		return fmt.Errorf("%s: no marker was found: it may be mirrored (try --mirror), lack a white margin, or be of a dictionary that was not tried", c.Source)
	}
	return nil
}
