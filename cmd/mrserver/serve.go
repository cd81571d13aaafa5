package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"time"

	"github.com/kiseki-mr/kiseki/internal/app/cli"
	"github.com/kiseki-mr/kiseki/internal/app/webbuild"
	"github.com/kiseki-mr/kiseki/mrserver"
)

type serveCommand struct {
	Scenes      []string      `arg:"" optional:"" name:"scene" help:"Scripts, scenes' folders, or folders of scenes. Without any, the built-in demo and examples."`
	GRPC        string        `name:"grpc" placeholder:"127.0.0.1:7470" help:"Where to listen for gRPC."`
	HTTP        string        `name:"http" placeholder:"127.0.0.1:7480" help:"Where to listen for browsers."`
	Interval    time.Duration `default:"100ms" help:"The time between pushes."`
	Data        string        `placeholder:"DIR" help:"Where to keep the scenes' stores. Without it they are lost when the server stops."`
	SceneMemory cli.Size      `default:"1GiB" env:"MRSERVER_SCENE_MEMORY" help:"The most memory that one scene may use."`
	MaxClients  int           `default:"10000" help:"The most clients, in all scenes together."`
	LogFormat   string        `default:"text" enum:"text,json" help:"One of ${enum}."`
	LogLevel    slog.Level    `default:"info" help:"One of debug,info,warn,error."`

	Access accessFlags `embed:"" group:"Access"`
	NATS   natsFlags   `embed:"" group:"Cluster"`
}

func (*serveCommand) Help() string {
	return `Examples:

  mrserver                          the demo, on this machine only
  mrserver garden --data saved      a scene of your own, reloaded at every save
  mrserver garden --lan             the same for tablets, with a code to scan

Other commands, each with its own --help:

  mrserver new DIR                  write a starter scene
  mrserver check SCENE --for 10s    run a scene with no network
  mrserver token --role watch       make a token
  mrserver store push SCENE ...     copy a store into a cluster, or pull it back`
}

func (c *serveCommand) Run(ctx context.Context) error {
	if c.Interval <= 0 || c.MaxClients <= 0 || c.SceneMemory <= 0 {
		return errors.New("--interval, --max-clients and --scene-memory must be above zero")
	}
	grpcListener, err := c.listen("--grpc", c.GRPC, "7470")
	if err != nil {
		return err
	}
	httpListener, err := c.listen("--http", c.HTTP, "7480")
	if err != nil {
		return err
	}
	config := mrserver.Config{
		Scenes: c.Scenes, Interval: c.Interval, DataDir: c.Data,
		SceneMemory: int64(c.SceneMemory), MaxClients: c.MaxClients, Logger: c.logger(),
	}
	config.NATS, err = c.NATS.settings()
	if err != nil {
		return err
	}
	invitation := invitation{grpc: grpcListener.Addr().(*net.TCPAddr), http: httpListener.Addr().(*net.TCPAddr)}
	if err := c.Access.apply(&config, &invitation); err != nil {
		return err
	}
	server, err := mrserver.New(config)
	if err != nil {
		return err
	}
	if err := invitation.print(os.Stdout, server.Scenes()); err != nil {
		return errors.Join(err, server.Close())
	}
	defer webbuild.Announce(config.Logger)()
	return server.Serve(ctx, grpcListener, httpListener)
}

// listen listens on the address that a flag gave, or on the default port if the address is empty.
func (c *serveCommand) listen(flag, address, port string) (net.Listener, error) {
	switch {
	case address == "" && c.Access.LAN:
		address = ":" + port
	case address == "":
		address = "127.0.0.1:" + port
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("cannot listen on %s (%w): choose another HOST:PORT with %s", address, errors.Unwrap(err), flag)
	}
	return listener, nil
}

func (c *serveCommand) logger() *slog.Logger {
	options := &slog.HandlerOptions{Level: c.LogLevel}
	if c.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options))
}
