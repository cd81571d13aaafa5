package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"google.golang.org/protobuf/proto"

	"github.com/kiseki-mr/kiseki/internal/app/cli"
	"github.com/kiseki-mr/kiseki/internal/server/child"
	"github.com/kiseki-mr/kiseki/internal/server/seam"
	"github.com/kiseki-mr/kiseki/internal/server/source"
	"github.com/kiseki-mr/kiseki/internal/server/stage"
	"github.com/kiseki-mr/kiseki/script"
)

// checkInterval is the number of steps between pushes, as the server has by default.
const checkInterval = 6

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
	sources, err := source.Find(c.Scenes)
	if err != nil {
		return err
	}
	child.LimitMemory(int64(c.SceneMemory), giveUp)
	failed := 0
	for _, src := range sources {
		if !c.check(ctx, src) {
			failed++
		}
	}
	if ctx.Err() != nil {
		return errors.New("interrupted")
	}
	if failed > 0 {
		return fmt.Errorf("%d of %d scenes failed", failed, len(sources))
	}
	return nil
}

// check runs one scene until its time is up or it has an error, and reports whether it had none.
func (c *checkCommand) check(ctx context.Context, src *seam.Source) bool {
	ok, objects, bytes := true, 0, 0
	s := stage.New(&seam.Setup{Source: src, Interval: checkInterval}, func(frame *seam.Frame) {
		for _, line := range frame.GetPrints() {
			fmt.Println(cli.Printable(line))
		}
		for _, line := range frame.GetErrors() {
			fmt.Fprintln(os.Stderr, cli.Printable(line))
			ok = false
		}
		objects = frame.Count(objects)
		if frame.GetPush().GetSteps() > 0 {
			bytes += proto.Size(frame.GetPush())
		}
	}, func(err error) { giveUp(fmt.Errorf("%s: %w", filepath.Join(src.GetDir(), src.GetMain()), err)) })
	began, steps := time.Now(), 0
	for ; ok && ctx.Err() == nil && float64(steps) < c.For.Seconds()*script.StepRate; steps++ {
		s.Step(nil)
	}
	took := time.Since(began)
	s.Close()
	if ok && ctx.Err() == nil {
		fmt.Printf("%s: ok for %v: %d objects, %.0f bytes a second, %.2f ms a step\n",
			cli.Printable(src.GetName()), c.For, objects, float64(bytes)/c.For.Seconds(), 1000*took.Seconds()/float64(steps))
	}
	return ok
}

// giveUp ends the process, where a script cannot be made to return.
func giveUp(reason error) {
	fmt.Fprintln(os.Stderr, "mrserver:", reason)
	os.Exit(1)
}
