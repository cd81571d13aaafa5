package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/kiseki-mr/kiseki/internal/camera/calibration"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

type calibrateCommand struct {
	sourceFlags
	shutterFlags
	Output     string     `short:"o" required:"" placeholder:"FILE" help:"The camera file to write, in OpenCV's YAML."`
	Target     string     `placeholder:"FILE" xor:"board" help:"The file of a flat target, if it is not the default board."`
	Chessboard dimensions `placeholder:"9x6" xor:"board" help:"A chessboard's inner corners, if its size is not found by itself."`
}

func (*calibrateCommand) Help() string {
	return `Show the board of 'mrrecord print board', or any chessboard, tilted each way and in every corner of the picture. Use the resolution, zoom and focus that you will record with. In a video, keep the board moving, and the rolling shutter is measured too. With a live camera, Ctrl-C ends the recording.

Examples:

  mrrecord calibrate board.mp4 -o camera.yml
  mrrecord calibrate 0 --resolution 1920x1080 -o camera.yml
  mrrecord calibrate photos/ --chessboard 9x6 -o camera.yml`
}

func (c *calibrateCommand) Run(ctx context.Context) error {
	target, err := loadOptional(c.Target, tracker.LoadTarget)
	readout, readoutErr := c.readout()
	if err := errors.Join(err, readoutErr, checkOutput(c.Output, c.Source, c.Target)); err != nil {
		return err
	}
	var status statusLine
	settings := calibration.Settings{Board: calibration.Board{Target: target, Chessboard: c.Chessboard.Point}, Readout: readout}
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
		fmt.Fprintln(out, "the fisheye model (equidistant) suits this lens clearly better than the usual one, so the file has that")
	}
	fmt.Fprintln(out, c.describeShutter(result.Shutter, result.Photos))
	return nil
}
