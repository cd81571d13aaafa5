package cli

import (
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// complete returns the subcommands, flags or values that could complete the last word of a command line. If
// it returns none, the shell offers file names.
func complete(node *kong.Node, line string) (choices []string) {
	// The added NUL makes the last word exist, as an empty one, when the line ends with a space.
	words := strings.Fields(line + "\x00")
	word, before := strings.TrimSuffix(words[len(words)-1], "\x00"), words[:len(words)-1]
	for _, name := range before {
		if i := slices.IndexFunc(node.Children, func(child *kong.Node) bool { return child.Name == name }); i >= 0 {
			node = node.Children[i]
		}
	}
	flagOwner := node
	if node.DefaultCmd != nil {
		flagOwner = node.DefaultCmd
	}
	flags := slices.Concat(flagOwner.AllFlags(true)...)
	// Find the flag whose value is being typed, if there is one.
	valueOf := slices.IndexFunc(flags, func(f *kong.Flag) bool {
		return len(before) > 0 && before[len(before)-1] == "--"+f.Name && !f.IsBool()
	})
	switch {
	case valueOf >= 0:
		choices = flags[valueOf].EnumSlice()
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
