package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"time"

	"github.com/kiseki-mr/kiseki/internal/client/load"
)

type loadCommand struct {
	joinFlags
	Clients int           `default:"100" help:"How many clients join, each on a connection of its own."`
	For     time.Duration `default:"10s" help:"How long to measure, once all have joined."`
	Walk    bool          `help:"Have every client walk about and report its pose ten times a second."`
	JSON    bool          `name:"json" help:"Print the result as one JSON object."`
}

func (*loadCommand) Help() string {
	return `A push is on time where it arrives before the next one is due.

Example:

  mrclient load 127.0.0.1:7470 --scene demo --clients 1000 --for 10s`
}

func (c *loadCommand) Run(ctx context.Context) error {
	if c.Clients < 1 || c.For <= 0 {
		return errors.New("--clients and --for must be above zero")
	}
	access, err := c.access()
	if err != nil {
		return err
	}
	// With thousands of connections, a garbage collection holds this process up for longer than an
	// interval, and the server would be blamed for the late pushes. So collect only at a memory limit.
	debug.SetGCPercent(-1)
	debug.SetMemoryLimit(256<<20 + int64(c.Clients)*256<<10)
	result, err := load.Run(ctx, load.Options{
		Addresses: c.Address, Access: access, Scene: c.Scene, Clients: c.Clients, For: c.For,
		Plain: c.Plain, Radius: float64(c.Near), Walk: c.Walk,
		Joined: func() { fmt.Fprintf(os.Stderr, "%d clients have joined; measuring for %v\n", c.Clients, c.For) },
	})
	if err != nil {
		return err
	}
	if c.JSON {
		err = json.NewEncoder(os.Stdout).Encode(result)
	} else {
		_, err = fmt.Printf("%d clients for %.1f s\n%.0f bytes and %.1f pushes a client and second\n"+
			"%.2f%% of pushes on time; behind the quickest by %.1f ms at the median and %.1f ms at the 99th percentile\n",
			result.Clients, result.Seconds, result.BytesPerClientSecond, result.PushesPerClientSecond, 100*result.OnTime, result.MedianLag, result.P99Lag)
	}
	if result.Dropped > 0 {
		return fmt.Errorf("%d clients were dropped, the first because %w", result.Dropped, result.FirstDrop)
	}
	return err
}
