package cli

import (
	"strings"
	"testing"

	"github.com/alecthomas/kong"
)

func TestCompletion(t *testing.T) {
	var grammar struct {
		Serve struct {
			Scenes []string `arg:"" optional:""`
			Data   string
			LAN    bool
		} `cmd:"" default:"withargs"`
		Token struct {
			Role string `enum:"watch,administer" default:"watch"`
		} `cmd:""`
	}
	root := kong.Must(&grammar).Model.Node
	for line, want := range map[string]string{
		"x t": "token", "x --": "--help --data --lan", "x a.lua --lan --d": "--data", "x token --": "--help --role",
		"x token --role ": "watch administer", "x --data ": "", "x ": "", "x a.lua t": "",
	} {
		if got := strings.Join(complete(root, line), " "); got != want {
			t.Errorf("%q: got %q, want %q", line, got, want)
		}
	}
}

func TestPrintableEscapesWhatSteersATerminal(t *testing.T) {
	if got := Printable("é\t\x1b[2J\u009b\u202e\r\n"); got != "é\t"+`\x1b[2J\u009b\u202e\r`+"\n" {
		t.Errorf("got %q", got)
	}
}
