package main

import (
	"context"
	"errors"
	"fmt"
	"image"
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
	var index, rows, rough int
	var names capture.DictionaryNames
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
		for _, m := range c.find(frame.Gray) {
			if !m.Sharp {
				rough++
			}
			if !source.Photos {
				m.Dictionary = names.Steady(m.Dictionary)
			}
			rows++
			if rows == 1 {
				fmt.Println("frame,t,dictionary,id,x1,y1,x2,y2,x3,y3,x4,y4")
			}
			row := fmt.Appendf(nil, "%d,%.6f,%s,%d", index, frame.Time, m.Dictionary, m.ID)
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
	if rough > 0 {
		printWarnings([]string{fmt.Sprintf("%d of the %d markers are too blurred, too small or too covered to measure exactly: "+
			"their corners may be off by several pixels", rough, rows)})
	}
	return nil
}

func (c *markersCommand) find(frame *image.Gray) []capture.Marker {
	if c.Dictionary == "" {
		return capture.Identify(frame)
	}
	return capture.FindMarkers(frame, capture.GuessCamera(frame), c.Dictionary)
}
