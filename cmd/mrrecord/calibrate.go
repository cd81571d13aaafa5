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
	Output     string     `short:"o" required:"" placeholder:"FILE" help:"The camera file to write, in OpenCV's YAML."`
	Target     string     `placeholder:"FILE" xor:"board" help:"The file of a flat target, if it is not the default board."`
	Chessboard dimensions `placeholder:"9x6" xor:"board" help:"A chessboard's inner corners, if its size is not found by itself."`
}

func (*calibrateCommand) Help() string {
	return `Show the board of 'mrrecord print board', or any chessboard, tilted each way and in every corner of the picture. Use the resolution, zoom and focus that you will record with. With a live camera, Ctrl-C ends the recording.

Examples:

  mrrecord calibrate board.mp4 -o camera.yml
  mrrecord calibrate 0 --resolution 1920x1080 -o camera.yml
  mrrecord calibrate photos/ --chessboard 9x6 -o camera.yml`
}

func (c *calibrateCommand) Run(ctx context.Context) error {
	target, err := loadOptional(c.Target, tracker.LoadTarget)
	if err := errors.Join(err, checkOutput(c.Output, c.Source, c.Target)); err != nil {
		return err
	}
	var status statusLine
	board := calibration.Board{Target: target, Chessboard: c.Chessboard.Point}
	result, err := calibration.FromSource(ctx, c.Source, c.options(), board, func(source *opencv.Source, done, views int) {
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
	fmt.Fprintf(out, "fx %.1f ± %.1f, fy %.1f, centre (%.1f, %.1f), horizontal field of view %.1f°\n",
		camera.Fx, result.FocalError, camera.Fy, camera.Cx, camera.Cy, math.Atan(float64(camera.Width)/2/camera.Fx)*360/math.Pi)
	return nil
}
