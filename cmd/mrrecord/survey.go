package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/app/cli"
	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/camera/roomreport"
	"github.com/kiseki-mr/kiseki/tracker"
)

type surveyCommand struct {
	walkFlags
	Output     string             `short:"o" required:"" placeholder:"FILE" help:"The room's target file to write, as JSON; - for standard output."`
	Plan       string             `placeholder:"FILE" help:"The plan of the room to write, as SVG. The default is the output's name with .svg."`
	Dictionary tracker.Dictionary `placeholder:"NAME" help:"The dictionary of loose markers, such as 6X6_250. The default is to find it, if no sheet is seen."`
	MarkerSize *cli.Length        `placeholder:"60mm" help:"The width of loose markers' black squares. With it they are measured beside the sheets too."`
}

func (*surveyCommand) Help() string {
	return `Hang the sheets of 'mrrecord print room', and lay sheet 1 on a table. Start the video there, go up to each sheet and look at it from both sides, and end at sheet 1 again. Photos must each show two sheets or markers or more. Ctrl-C ends the run and keeps what was seen.

Examples:

  mrrecord survey walk.mp4 --camera camera.yml -o room.json
  mrrecord survey visit.webm --imu visit.imu.csv -o room.json
  mrrecord survey photos/ --camera camera.yml --marker-size 30mm -o table.json`
}

func (c *surveyCommand) Run(ctx context.Context) error {
	walk, err := c.settings()
	settings := capture.SurveySettings{WalkSettings: walk, Dictionary: c.Dictionary}
	if c.MarkerSize != nil {
		settings.MarkerSize = float64(*c.MarkerSize)
		if !(settings.MarkerSize >= 0.001 && settings.MarkerSize <= 2) {
			err = errors.Join(err, errors.New("--marker-size must be from 1mm to 2m"))
		}
	}
	plan := c.planPath()
	if err := errors.Join(err, checkOutputs([]string{c.Output, plan}, c.Source, c.Camera, c.IMU)); err != nil {
		return err
	}
	var status statusLine
	found, err := capture.Survey(ctx, c.Source, c.options(), settings, status.showWalk)
	status.clear()
	if err != nil {
		return err
	}
	summary := roomreport.Table(found.Room)
	if len(found.Target.Markers) > 0 {
		_, err = writeOutput(c.Output, found.Target.JSON())
		summary = c.headline(found) + summary
	} else {
		err = fmt.Errorf("no sheet can be relied on, so %s was not written", c.Output)
	}
	if plan != "" {
		_, planErr := writeOutput(plan, roomreport.Plan(found.Room, found.Followed))
		if planErr == nil {
			summary += fmt.Sprintf("The plan is %s.\n", plan)
		}
		err = errors.Join(err, planErr)
	}
	_, printErr := io.WriteString(summaryStream(c.Output, plan), summary)
	printWarnings(found.Walk.Warnings)
	printWarnings(roomreport.Advice(found.Room, !found.Walk.Photos))
	return errors.Join(err, printErr)
}

// planPath returns where the plan goes. There is none by default beside an output that is no ordinary file.
func (c *surveyCommand) planPath() string {
	info, err := os.Stat(c.Output)
	if c.Plan != "" || isStdout(c.Output) || err == nil && !info.Mode().IsRegular() {
		return c.Plan
	}
	return strings.TrimSuffix(c.Output, filepath.Ext(c.Output)) + ".svg"
}

func (c *surveyCommand) headline(found capture.Surveyed) string {
	text := fmt.Sprintf("%s: %d markers of %s, from %d of %d pictures; residual %.2f px\n",
		c.Output, len(found.Target.Markers), found.Target.Dictionary, len(found.Path), found.Walk.Frames, found.Residual)
	if len(found.Walk.Lost) > 0 {
		text += "lost from " + capture.Stretches(found.Walk.Lost) + "\n"
	}
	return text
}
