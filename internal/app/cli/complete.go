package cli

import (
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// complete returns the commands, flags or values that could end a command line. Where there are none,
// the shell offers files.
func complete(node *kong.Node, line string) (choices []string) {
	words := strings.Fields(line + "\x00")
	word, before := strings.TrimSuffix(words[len(words)-1], "\x00"), words[:len(words)-1]
	for _, name := range before {
		if i := slices.IndexFunc(node.Children, func(child *kong.Node) bool { return child.Name == name }); i >= 0 {
			node = node.Children[i]
		}
	}
	flagged := node
	if node.DefaultCmd != nil {
		flagged = node.DefaultCmd
	}
	flags := slices.Concat(flagged.AllFlags(true)...)
	taking := slices.IndexFunc(flags, func(f *kong.Flag) bool {
		return len(before) > 0 && before[len(before)-1] == "--"+f.Name && !f.IsBool()
	})
	switch {
	case taking >= 0:
		choices = flags[taking].EnumSlice()
	case strings.HasPrefix(word, "-"):
		for _, flag := range flags {
			choices = append(choices, "--"+flag.Name)
		}
	case node.DefaultCmd == nil || len(before) == 1 && word != "":
		for _, child := range node.Children {
			choices = append(choices, child.Name)
		}
	}
	return slices.DeleteFunc(choices, func(choice string) bool { return choice == "" || !strings.HasPrefix(choice, word) })
}
