// Command mrserver hosts Lua scenes and serves them to clients and browsers. This package holds only flags
// and wiring. docs/server.md is its manual.
//
// It may import mrserver, examples, internal/server and internal/app, and whatever those may import. Start
// with serve.go, the default subcommand.
package main

import (
	"os"
	"runtime/debug"

	"github.com/alecthomas/kong"

	"github.com/kiseki-mr/kiseki/internal/app/cli"
	"github.com/kiseki-mr/kiseki/mrserver"
)

// commands has a field for each subcommand. A subcommand's flags and code are in the file named after it.
type commands struct {
	Serve serveCommand `cmd:"" default:"withargs" help:"Host scenes. This is what mrserver does when no command is named."`
	New   newCommand   `cmd:"" help:"Write a starter scene."`
	Check checkCommand `cmd:"" help:"Run scenes with no network, faster than real time, and fail on any error."`
	Token tokenCommand `cmd:"" help:"Make a token that lets a client in."`
	Store storeCommand `cmd:"" help:"Copy a scene's store from its file into a cluster, or back."`
}

func main() {
	// Collect garbage less often. Lua's numbers and gRPC's frames make a lot of it, and each collection
	// delays a push.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(200)
	}
	mrserver.ChildMain()
	cli.Main("mrserver", "Host Kiseki scenes.", &commands{}, kong.DefaultEnvars("MRSERVER"))
}
