// Command mrserver hosts Lua scenes and serves them to clients and browsers.
package main

import (
	"os"
	"runtime/debug"

	"github.com/alecthomas/kong"

	"github.com/kiseki-mr/kiseki/internal/app/cli"
	"github.com/kiseki-mr/kiseki/mrserver"
)

// commands has a field for each subcommand. Each one's flags are in the file of its name.
type commands struct {
	Serve serveCommand `cmd:"" default:"withargs" help:"Host scenes. This is what mrserver does when no command is named."`
	New   newCommand   `cmd:"" help:"Write a starter scene."`
	Check checkCommand `cmd:"" help:"Run scenes with no network, faster than real time, and fail on any error."`
	Token tokenCommand `cmd:"" help:"Make a token that lets a client in."`
	Store storeCommand `cmd:"" help:"Copy a scene's store from its file into a cluster, or back."`
}

func main() {
	// Lua's numbers and gRPC's frames are short-lived garbage, and each collection delays a push.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(200)
	}
	mrserver.ChildMain()
	cli.Main("mrserver", "Host Kiseki scenes.", &commands{}, kong.DefaultEnvars("MRSERVER"))
}
