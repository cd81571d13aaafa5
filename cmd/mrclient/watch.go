package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/kiseki-mr/kiseki/internal/app/cli"
	"github.com/kiseki-mr/kiseki/mrclient"
)

type watchCommand struct {
	joinFlags
	Name string        `default:"mrclient" help:"What the scene's script knows this client as."`
	FPS  float64       `name:"fps" default:"60" help:"Frames a second."`
	For  time.Duration `placeholder:"5s" help:"Stop this long after the first frame (default: at Ctrl-C)."`
	JSON bool          `name:"json" help:"Print a line of JSON for each frame."`
}

func (*watchCommand) Help() string {
	return `Examples:

  mrclient watch 127.0.0.1:7470 --scene demo
  mrclient watch 127.0.0.1:7470 --scene demo --for 5s --json > frames.jsonl
  mrclient watch 192.168.1.20:7470 --ca authority.crt --token "$TOKEN"`
}

func (c *watchCommand) Run(ctx context.Context) (err error) {
	if !(c.FPS >= 0.01 && c.FPS <= 1000) || c.For < 0 {
		return errors.New("--fps must be from 0.01 to 1000, and --for must not be negative")
	}
	access, err := c.access()
	if err != nil {
		return err
	}
	client, err := mrclient.Dial(ctx, c.Address, mrclient.Options{
		Scene: c.Scene, Name: c.Name, Plain: c.Plain, Radius: float64(c.Near), Token: access.Token, TLS: access.TLS,
	})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, client.Close()) }()

	show := newTable(os.Stdout).show
	if c.JSON {
		show = func(frame mrclient.Frame, _ mrclient.Status) error { return writeJSON(os.Stdout, frame) }
	}
	ticker := time.NewTicker(time.Duration(float64(time.Second) / c.FPS))
	defer ticker.Stop()
	var end <-chan time.Time
	for before := (mrclient.Status{Connected: true}); ; {
		status := client.Status()
		reportChanges(before, status)
		before = status
		if frame, ok := client.Frame(); ok {
			if end == nil && c.For > 0 {
				end = time.After(c.For)
			}
			if err := show(frame, status); err != nil {
				return err
			}
		}
		select {
		case <-ticker.C:
		case <-end:
			return nil
		case <-ctx.Done():
			return nil
		}
	}
}

// reportChanges prints to standard error what has changed about the connection and the script's error.
func reportChanges(before, now mrclient.Status) {
	switch {
	case before.Connected && !now.Connected:
		fmt.Fprintf(os.Stderr, "connection lost, trying again: %s\n", cli.Printable(fmt.Sprint(now.Err)))
	case now.Connected && !before.Connected:
		fmt.Fprintln(os.Stderr, "connected again")
	}
	if now.ScriptError != before.ScriptError && now.ScriptError != "" {
		fmt.Fprintf(os.Stderr, "scene error: %s\n", cli.Printable(now.ScriptError))
	}
}
