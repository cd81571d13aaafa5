//go:build unix && !race

package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/app/cli"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
)

// TestHeavyAsMrrecord is not a test. It acts as the mrrecord command when another test starts this
// binary.
func TestHeavyAsMrrecord(t *testing.T) {
	arguments := os.Getenv("MRRECORD_ARGUMENTS")
	if arguments == "" {
		t.Skip("runs only as another test's process")
	}
	os.Args = append(os.Args[:1], strings.Split(arguments, "\n")...)
	cli.Main("mrrecord", "", &commands{})
}

func mrrecordProcess(t *testing.T, arguments ...string) *exec.Cmd {
	command := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^TestHeavyAsMrrecord$", "-test.timeout=2m")
	command.Env = append(os.Environ(), "MRRECORD_ARGUMENTS="+strings.Join(arguments, "\n"))
	return command
}

func TestHeavyADashIsStandardOutput(t *testing.T) {
	video := testvideo.Circle(t)
	out, err := mrrecordProcess(t, "track", video.Path, "--camera", video.CameraPath, "-o", "-").Output()
	if text := string(out); err != nil || !strings.HasPrefix(text, "t,x,y,z,") || strings.Contains(text, "frames") {
		t.Errorf("got %.200q (%v)", out, err)
	}
}

func TestHeavyNoInputIsOverwritten(t *testing.T) {
	dir := t.TempDir()
	measured := filepath.Join(dir, "cube.json")
	if err := os.WriteFile(measured, []byte("mine"), 0o666); err != nil {
		t.Fatal(err)
	}
	for want, arguments := range map[string][]string{
		"--force":       {"print", "cube", "-o", dir},
		"also an input": {"track", measured, "-o", measured},
		"cannot write":  {"track", measured, "-o", filepath.Join(dir, "gone", "take.csv")},
	} {
		out, err := mrrecordProcess(t, arguments...).CombinedOutput()
		if kept, _ := os.ReadFile(measured); err == nil || !strings.Contains(string(out), want) || string(kept) != "mine" {
			t.Errorf("%v: got %s, want %q", arguments, out, want)
		}
	}
}
