package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/kiseki-mr/kiseki/internal/camera/calibration"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

type calibrateCommand struct {
	sourceFlags
	Output     string         `short:"o" required:"" placeholder:"FILE" help:"The camera file to write, in OpenCV's YAML."`
	Target     string         `placeholder:"FILE" xor:"board" help:"The file of a flat target, if it is not the default board."`
	Chessboard dimensions     `placeholder:"9x6" xor:"board" help:"A chessboard's inner corners, if its size is not found by itself."`
	Readout    *time.Duration `placeholder:"30ms" help:"The time from the sensor's first row to its last; 0 for a global shutter. The default is to estimate it."`
}

func (*calibrateCommand) Help() string {
	return `Show the board of 'mrrecord print board', or any chessboard, tilted each way and in every corner of the picture. Use the resolution, zoom and focus that you will record with. With a live camera, Ctrl-C ends the recording.

Examples:

  mrrecord calibrate board.mp4 -o camera.yml
  mrrecord calibrate 0 --resolution 1920x1080 -o camera.yml
  mrrecord calibrate photos/ --chessboard 9x6 -o camera.yml`
}

func (c *calibrateCommand) Validate() error {
	if c.Readout != nil && (*c.Readout < 0 || *c.Readout > time.Second) {
		return errors.New("--readout must lie between 0 and 1s")
	}
	return nil
}

func (c *calibrateCommand) Run(ctx context.Context) error {
	target, err := loadOptional(c.Target, tracker.LoadTarget)
	if err := errors.Join(err, checkOutput(c.Output, c.Source, c.Target)); err != nil {
		return err
	}
	var status statusLine
	settings := calibration.Settings{Board: calibration.Board{Target: target, Chessboard: c.Chessboard.Point}}
	if c.Readout != nil {
		settings.Readout = new(c.Readout.Seconds())
	}
	result, err := calibration.FromSource(ctx, c.Source, c.options(), settings, func(source *opencv.Source, done, views int) {
		status.show(source, done, fmt.Sprintf("views of the board: %d", views))
	})
	status.clear()
	if err != nil {
		return err
	}
	camera := result.Camera
	out, err := writeOutput(c.Output, fmt.Appendf(camera.YAML(), "avg_reprojection_error: %.4f\n", result.Error))
	if err != nil {
		return err
	}
	printWarnings(result.Advice)
	fmt.Fprintf(out, "%s: %dx%d from %d views, error %.2f px\n", c.Output, camera.Width, camera.Height, result.Views, result.Error)
	fmt.Fprintf(out, "fx %.1f ± %.2f, fy %.1f, centre (%.1f, %.1f), horizontal field of view %.1f°\n",
		camera.Fx, result.FocalError, camera.Fy, camera.Cx, camera.Cy, calibration.FieldOfView(camera)*180/math.Pi)
	if camera.Fisheye {
		fmt.Fprintln(out, "the lens fits the fisheye model (equidistant) clearly better than the usual one, and is written as such")
	}
	fmt.Fprintln(out, describeShutter(result, c.Readout != nil))
	return nil
}

// describeShutter says in one line what was found out about the shutter. given says that --readout was used.
func describeShutter(result calibration.Result, given bool) string {
	readout := result.Camera.Readout
	direction := "top to bottom"
	switch {
	case readout.Down < 0:
		direction = "bottom to top"
	case readout.Right > 0:
		direction = "left to right"
	case readout.Right < 0:
		direction = "right to left"
	}
	switch {
	case given && readout.Duration() == 0:
		return "global shutter, as given"
	case given:
		return fmt.Sprintf("rolling shutter: readout %.1f ms as given, %s", 1000*readout.Duration(), direction)
	case readout.Duration() > 0:
		return fmt.Sprintf("rolling shutter: readout %.1f ± %.2f ms, %s", 1000*readout.Duration(), 1000*result.ReadoutError, direction)
	case result.Photos:
		return "photos do not show the shutter's readout time, so none is assumed"
	case result.ReadoutError < 0.001:
		return fmt.Sprintf("no rolling shutter is seen: the readout time is under %.0f ms", 1+5000*result.ReadoutError)
	}
	return "the board moves too slowly or too unevenly to tell the shutter's readout time, so none is assumed"
}
