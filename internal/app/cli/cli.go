// Package cli holds what the three commands share: argument parsing, flags with units, shell completion,
// signals and exit codes.
//
// It may import the rest of internal/app and internal/format, and whatever those may import. Start with
// [Main].
package cli

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/alecthomas/kong"
)

// version is the release's version. It must match the one in web/package.json.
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
	// Do not read --version from the environment. Variables such as MRSERVER_VERSION are often set for
	// other purposes.
	for _, flag := range parser.Model.Flags {
		if flag.Name == "version" {
			flag.Envs, flag.Tag.Envs = nil, nil
		}
	}
	// The shell completion scripts set this variable to the command line so far.
	if line := os.Getenv("KISEKI_COMPLETE"); line != "" {
		for _, choice := range complete(parser.Model.Node, line) {
			fmt.Println(choice)
		}
		return
	}
	args := os.Args[1:]
	defaultCommand := parser.Model.DefaultCmd
	switch {
	case len(args) == 0 && defaultCommand == nil:
		args = []string{"--help"}
	case len(args) == 1 && defaultCommand != nil && (args[0] == "--help" || args[0] == "-h"):
		// Show the default subcommand's help, which has the flags that most people are looking for.
		args = []string{defaultCommand.Name, "--help"}
	}
	command, err := parser.Parse(args)
	parser.FatalIfErrorf(err)
	if err := command.Run(); err != nil {
		fmt.Fprintf(os.Stderr, "%s: %v\n", name, Printable(err.Error()))
		os.Exit(1)
	}
}
