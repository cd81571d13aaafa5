//go:build unix && !race

package main

import (
	"bufio"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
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

// A named pipe stands in for the camera. It stays open after the last frame, like a stream that has
// stalled.
func TestHeavyCtrlCKeepsALiveTakeAndItsOverlay(t *testing.T) {
	video, dir := testvideo.Circle(t), t.TempDir()
	camera, take, overlay := filepath.Join(dir, "camera"), filepath.Join(dir, "take.csv"), filepath.Join(dir, "overlay.avi")
	frames, err := os.ReadFile(video.Path)
	if err := errors.Join(err, syscall.Mkfifo(camera, 0o600)); err != nil {
		t.Fatal(err)
	}
	pipe, err := os.OpenFile(camera, os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer pipe.Close()
	go func() { _, _ = pipe.Write(frames) }()

	command := mrrecordProcess(t, "track", camera, "-o", take, "--overlay", overlay)
	stderr, err := command.StderrPipe()
	if err := errors.Join(err, command.Start()); err != nil {
		t.Fatal(err)
	}
	lines := bufio.NewReader(stderr)
	if state, _ := lines.ReadString('\n'); !strings.Contains(state, "3 markers") || !strings.Contains(state, "Ctrl-C") {
		t.Errorf("the state is %q", state)
	}
	if err := command.Process.Signal(os.Interrupt); err != nil {
		t.Fatal(err)
	}
	if rest, _ := lines.ReadString(0); command.Wait() != nil || !strings.Contains(rest, "no calibration") {
		t.Errorf("it ended with %v: %s", command.ProcessState, rest)
	}
	csv, _ := os.ReadFile(take)
	drawn := testvideo.Run(t, "ffprobe", "-show_entries", "frame=width", "-of", "csv=p=0", overlay)
	if rows := strings.Count(string(csv), "\n") - 1; rows < 1 || rows != strings.Count(string(drawn), "640") {
		t.Errorf("the take is %q, and the overlay's frames are %q", csv, drawn)
	}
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
