package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/camera/overlay"
	"github.com/kiseki-mr/kiseki/internal/format/imu"
	"github.com/kiseki-mr/kiseki/tracker"
)

type trackCommand struct {
	trackingFlags
	Output   string  `short:"o" required:"" placeholder:"FILE" help:"The take to write, as CSV; - for standard output."`
	Anchor   string  `placeholder:"FILE" xor:"anchor" help:"The anchor's file. The default is the sheet of 'mrrecord print anchor', if it is seen."`
	NoAnchor bool    `xor:"anchor" help:"Keep poses in the camera's frame, even with an anchor in view."`
	IMU      string  `name:"imu" placeholder:"FILE" help:"A moving camera's IMU file, as for 'mrrecord locate'. It helps while the anchor is hidden."`
	Overlay  string  `placeholder:"VIDEO" help:"Also write a video (.mp4, .mov, .avi) with the pose drawn on it."`
	FPS      float64 `name:"fps" default:"30" help:"Frames a second of a folder of images."`
}

func (*trackCommand) Help() string {
	return `The take has a row for each frame in which the target is found. Poses are in the anchor's frame where one is seen, and otherwise in the camera's. A camera that moves is followed by the room while the anchor is hidden. A rolling shutter is measured from the motion, and undone. Ctrl-C ends the recording and keeps the take.

Examples:

  mrrecord track video.mp4 --camera camera.yml -o take.csv
  mrrecord track 0 --camera camera.yml --overlay check.mp4 -o take.csv
  mrrecord track photos/ --target board.json --fov 70deg -o take.csv`
}

func (c *trackCommand) Validate() error { return checkFPS(c.FPS) }

func checkFPS(fps float64) error {
	if !(fps > 0 && fps <= 1e5) {
		return errors.New("--fps must lie above 0 and at most at 100000")
	}
	return nil
}

func (c *trackCommand) Run(ctx context.Context) error {
	settings, err := c.settings()
	anchor, anchorErr := loadOptional(c.Anchor, tracker.LoadTarget)
	log, imuErr := loadOptional(c.IMU, imu.Load)
	outputErr := checkOutputs([]string{c.Output, c.Overlay}, c.Source, c.Camera, c.Target, c.Anchor, c.IMU)
	if err := errors.Join(err, anchorErr, imuErr, outputErr); err != nil {
		return err
	}
	settings.Anchor, settings.NoAnchor, settings.IMU = anchor, c.NoAnchor, log
	take, err := c.record(ctx, settings)
	if err != nil {
		return err
	}
	out, err := writeOutput(c.Output, take.CSV())
	if err != nil {
		return err
	}
	printWarnings(take.Warnings)
	frame := "camera"
	if take.Anchored {
		frame = "anchor"
	}
	_, err = fmt.Fprintf(out, "%s: %d of %d frames, in the %s's frame; median residual %.2f px; %.2f ms a frame\n%s\n",
		c.Output, len(take.Rows), take.Frames, frame, take.Residual(), take.Spent.Seconds()*1000/float64(take.Frames),
		c.describeShutter(take.Shutter, take.Photos))
	if err == nil && take.Bridged > 0 {
		_, err = fmt.Fprintf(out, "the anchor was hidden or barely seen in %d of them, in which the camera was followed by the room\n", take.Bridged)
	}
	return err
}

func (c *trackCommand) record(ctx context.Context, settings capture.Settings) (capture.Take, error) {
	options := c.options()
	options.Rate, options.Color = c.FPS, c.Overlay != ""
	var status statusLine
	defer status.clear()
	if c.Overlay == "" {
		return capture.Record(ctx, c.Source, options, settings, status.showRecording)
	}
	// The overlay is too large to hold in memory for writeOutput, so its encoder writes it frame by frame.
	video, err := overlay.NewWriter(c.Overlay)
	if err != nil {
		return capture.Take{}, err
	}
	// An overlay that fails, as on a full disk, does not end the recording.
	var failure error
	take, err := capture.Record(ctx, c.Source, options, settings, func(p capture.Progress) error {
		if failure == nil {
			video.Rate = p.Source.Rate
			failure = video.Write(p.Frame.Color, p.Frame.PixelAspect, p.Lines, p.String())
		}
		return status.showRecording(p)
	})
	if failure := cmp.Or(failure, video.Close()); failure != nil {
		take.Warnings = append(take.Warnings, failure)
	}
	return take, err
}
