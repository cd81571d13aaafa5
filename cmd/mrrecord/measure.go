package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

type measureCommand struct {
	trackingFlags
	Output string `short:"o" required:"" placeholder:"FILE" help:"The corrected target to write, as JSON."`
}

func (*measureCommand) Help() string {
	return `Record the cube from close by while you turn it slowly, so that each of its corners points at the camera once. The markers' printed size gives the scale.

Examples:

  mrrecord measure turning.mp4 --camera camera.yml -o my-cube.json
  mrrecord track video.mp4 --camera camera.yml --target my-cube.json -o take.csv`
}

func (c *measureCommand) Run(ctx context.Context) error {
	settings, err := c.settings()
	// The target is not listed as an input, so that it can be corrected in place.
	if err := errors.Join(err, checkOutput(c.Output, c.Source, c.Camera)); err != nil {
		return err
	}
	if settings.Target == nil {
		settings.Target = new(tracker.DefaultCube())
	}
	settings.Measure, settings.NoAnchor = true, true
	var status statusLine
	take, err := capture.Record(ctx, c.Source, c.options(), settings, status.showRecording)
	status.clear()
	if err != nil {
		return err
	}
	result := take.Measurement
	out, err := writeOutput(c.Output, result.Target.JSON())
	if err != nil {
		return err
	}
	fmt.Fprintln(out, "marker  views     moved   turned")
	for i, now := range result.Target.Markers {
		was := settings.Target.Markers[i]
		fmt.Fprintf(out, "%6d %6d %6.2f mm %7.2f°\n", now.ID, result.Views[i],
			1000*now.Centre().Dist(was.Centre()), orientation(now).Angle(orientation(was))*180/math.Pi)
		if result.Views[i] == 0 {
			take.Warnings = append(take.Warnings, fmt.Errorf("marker %d was hardly seen beside another, and is unchanged: record that side too", now.ID))
		}
	}
	if result.After > 0.9*result.Before {
		take.Warnings = append(take.Warnings, errors.New("the corrections hardly improve the fit, and may be noise: "+
			"keep the target's file as it was, or record it more slowly and from closer by"))
	}
	printWarnings(take.Warnings)
	fmt.Fprintf(out, "%s: residual %.2f px, from %.2f px\n", c.Output, result.After, result.Before)
	fmt.Fprintln(out, c.describeShutter(take.Shutter, take.Photos))
	return nil
}

// orientation returns a marker's rotation in its target's frame.
func orientation(marker tracker.Marker) motion.Quat {
	right, down := marker.Axes()
	return motion.FromAxes(right.Unit(), down.Unit(), right.Cross(down).Unit())
}
