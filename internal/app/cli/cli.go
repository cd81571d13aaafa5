// Package cli is what the three commands share: parsing, flags with units, signals and exit codes.
package cli

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"
)

// version is the release's. web/package.json has the same.
const version = "0.1.0"

// Main parses the arguments into grammar and calls the chosen command's Run method, which may take
// a [context.Context]. The first interrupt cancels that context, and a second ends the process.
func Main(name, description string, grammar any, options ...kong.Option) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	var common struct {
		Version kong.VersionFlag `help:"Print the version."`
	}
	parser := kong.Must(grammar, append([]kong.Option{
		kong.Name(name),
		kong.Description(description),
		kong.Embed(&common),
		kong.Vars{"version": name + " " + version},
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.BindTo(ctx, (*context.Context)(nil)),
	}, options...)...)
	// MRSERVER_VERSION and the like are often set for other ends.
	for _, flag := range parser.Model.Flags {
		if flag.Name == "version" {
			flag.Envs, flag.Tag.Envs = nil, nil
		}
	}
	// The shells' completion scripts set this.
	if line := os.Getenv("KISEKI_COMPLETE"); line != "" {
		for _, choice := range complete(parser.Model.Node, line) {
			fmt.Println(choice)
		}
		return
	}
	args := os.Args[1:]
	usual := parser.Model.DefaultCmd
	switch {
	case len(args) == 0 && usual == nil:
		args = []string{"--help"}
	case len(args) == 1 && usual != nil && (args[0] == "--help" || args[0] == "-h"):
		// The usual command's help has the flags that most people are after.
		args = []string{usual.Name, "--help"}
	}
	command, err := parser.Parse(args)
	parser.FatalIfErrorf(err)
	if err := command.Run(); err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", name, Printable(err.Error()))
		os.Exit(1)
	}
}
