package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/kiseki-mr/kiseki/examples"
)

type newCommand struct {
	Dir string `arg:"" help:"The scene's folder. Its name becomes the scene's."`
}

func (*newCommand) Help() string {
	return `Example:

  mrserver new garden && mrserver garden`
}

func (c *newCommand) Run(parsed *kong.Context) error {
	if c.Dir == "" {
		return errors.New("the folder's name is empty: write . for this folder")
	}
	err := fs.WalkDir(examples.Starter(), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		if _, err := os.Lstat(filepath.Join(c.Dir, name)); err == nil {
			return fmt.Errorf("%s exists already, and nothing was written: choose another folder", filepath.Join(c.Dir, name))
		}
		return nil
	})
	if err != nil {
		return err
	}
	if err := os.CopyFS(c.Dir, examples.Starter()); err != nil {
		return fmt.Errorf("cannot write the scene: %w", err)
	}
	_, err = fmt.Printf("Wrote %s. Run it, and edit it while it runs:\n\n  mrserver %s\n", filepath.Join(c.Dir, "main.lua"), asArgument(c.Dir, parsed.Model.Children))
	return err
}

// asArgument returns a folder's name as it must be typed after "mrserver". It quotes the name for the
// shell, and adds "./" if the name could be mistaken for a subcommand or a flag.
func asArgument(dir string, commands []*kong.Node) string {
	if dir[0] == '-' || slices.ContainsFunc(commands, func(command *kong.Node) bool { return command.Name == dir }) {
		dir = "./" + dir
	}
	if strings.ContainsAny(dir, " \t'\"`$&|;<>()[]{}*?!#") {
		return "'" + strings.ReplaceAll(dir, "'", `'\''`) + "'"
	}
	return dir
}
