package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/kiseki-mr/kiseki/internal/app/cli"
	"github.com/kiseki-mr/kiseki/internal/server/check"
)

type checkCommand struct {
	Scenes      []string      `arg:"" name:"scene" help:"Scripts, scenes' folders, or folders of scenes."`
	For         time.Duration `default:"10s" env:"-" help:"How much scene time to run."`
	SceneMemory cli.Size      `default:"1GiB" help:"The most memory that a scene may use."`
}

func (*checkCommand) Help() string {
	return `Each scene starts with an empty store and no clients. What it prints goes to standard output.

Example:

  mrserver check garden --for 1m`
}

func (c *checkCommand) Run(ctx context.Context) error {
	if c.For <= 0 {
		return errors.New("--for must be above zero")
	}
	scenes, err := check.Find(c.Scenes...)
	if err != nil {
		return err
	}
	check.LimitMemory(int64(c.SceneMemory), giveUp)
	failed := 0
	for _, scene := range scenes {
		if !c.runScene(ctx, scene) {
			failed++
		}
	}
	if ctx.Err() != nil {
		return errors.New("interrupted")
	}
	if failed > 0 {
		return fmt.Errorf("%d of %d scenes failed", failed, len(scenes))
	}
	return nil
}

// runScene runs one scene until its time is up or it has an error, and reports whether it had none.
func (c *checkCommand) runScene(ctx context.Context, scene check.Scene) bool {
	report := scene.Run(ctx, c.For, check.Output{
		Print: func(line string) { fmt.Println(cli.Printable(line)) },
		Error: func(line string) { fmt.Fprintln(os.Stderr, cli.Printable(line)) },
		Stuck: giveUp,
	})
	if report.OK && ctx.Err() == nil {
		fmt.Printf("%s: ok for %v: %d objects, %.0f bytes a second, %.2f ms a step\n", cli.Printable(scene.Name()), c.For,
			report.Objects, float64(report.Bytes)/c.For.Seconds(), 1000*report.Took.Seconds()/float64(report.Steps))
	}
	return report.OK
}

// giveUp ends the process. That is the only way to stop a script that is stuck or out of memory.
func giveUp(reason error) {
	fmt.Fprintln(os.Stderr, "mrserver:", reason)
	os.Exit(1)
}
