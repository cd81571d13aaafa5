//go:build unix && !race

package main

import (
	"bufio"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testdir"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// liveRecording is mrrecord at work on a named pipe, which stands in for a camera.
type liveRecording struct {
	*exec.Cmd
	camera   string
	messages *bufio.Reader
}

// recordLive starts mrrecord in a process group of its own, as a shell does, and waits until it has found the
// cube. The pipe stays open after the last frame, like a stream that has stalled.
func recordLive(t *testing.T, frames []byte, arguments ...string) liveRecording {
	camera := filepath.Join(t.TempDir(), "camera")
	testwait.Must(t, syscall.Mkfifo(camera, 0o600))
	command := mrrecordProcess(t, append([]string{"track", camera}, arguments...)...)
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	stderr, err := command.StderrPipe()
	testwait.Must(t, errors.Join(err, command.Start()))
	pipe, err := os.OpenFile(camera, os.O_WRONLY, 0)
	testwait.Must(t, err)
	t.Cleanup(func() { pipe.Close() })
	go func() { _, _ = pipe.Write(frames) }()
	r := liveRecording{command, camera, bufio.NewReader(stderr)}
	if state, _ := r.messages.ReadString('\n'); !strings.Contains(state, "3 markers") || !strings.Contains(state, "Ctrl-C") {
		t.Errorf("the state is %q", state)
	}
	return r
}

// isRead reports whether any process still has the pipe open for reading.
func (r liveRecording) isRead() bool {
	pipe, err := os.OpenFile(r.camera, os.O_WRONLY|syscall.O_NONBLOCK, 0)
	return err == nil && pipe.Close() == nil
}

func TestHeavySourcesThatAreLive(t *testing.T) {
	video, dir := testvideo.Circle(t), t.TempDir()
	frames, err := os.ReadFile(video.Path)
	testwait.Must(t, err)
	take, overlay := filepath.Join(dir, "take.csv"), filepath.Join(dir, "overlay.avi")

	t.Run("Ctrl-C keeps the take and its overlay", func(t *testing.T) {
		r := recordLive(t, frames, "-o", take, "--overlay", overlay)
		testwait.Must(t, syscall.Kill(-r.Process.Pid, syscall.SIGINT)) // a terminal signals the whole group
		if rest, _ := r.messages.ReadString(0); r.Wait() != nil || !strings.Contains(rest, "no calibration") || strings.Contains(rest, "ffmpeg") {
			t.Errorf("it ended with %v: %s", r.ProcessState, rest)
		}
		csv, _ := os.ReadFile(take)
		drawn := testvideo.Run(t, "ffprobe", "-show_entries", "frame=width", "-of", "csv=p=0", overlay)
		if rows := strings.Count(string(csv), "\n") - 1; rows < 1 || rows != strings.Count(string(drawn), "640") {
			t.Errorf("the take is %q, and the overlay's frames are %q", csv, drawn)
		}
		testwait.Until(t, "nothing read the camera", func() bool { return !r.isRead() })
	})
	t.Run("no ffmpeg outlives a kill", func(t *testing.T) {
		// All that it gets fits into the pipes, so ffmpeg has nothing left to write, which would end it too.
		r := recordLive(t, frames[:len(frames)/90*15/2], "-o", take)
		testwait.Must(t, r.Process.Kill())
		_ = r.Wait()
		testwait.Until(t, "nothing read the camera", func() bool { return !r.isRead() })
	})
}

func TestHeavySourcesNeedNoFFmpegWithOpenCV(t *testing.T) {
	video, dir := testvideo.Circle(t), t.TempDir()
	overlay := filepath.Join(dir, "overlay.mp4")
	command := mrrecordProcess(t, "track", video.Path, "-o", filepath.Join(dir, "take.csv"), "--overlay", overlay)
	command.Env = append(command.Env, "PATH=")
	out, err := command.CombinedOutput()
	if !opencv.Available {
		if err == nil || !strings.Contains(string(out), "needs the program ffmpeg") {
			t.Errorf("got %s (%v)", out, err)
		}
		return
	}
	if err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	if drawn := testvideo.Run(t, "ffprobe", "-show_entries", "stream=width,nb_frames", "-of", "csv=p=0", overlay); !strings.Contains(string(drawn), "640,90") {
		t.Errorf("the overlay's width and frames are %s", drawn)
	}
}

func TestHeavySourcesGiveOneTakeInBothBuilds(t *testing.T) {
	if !opencv.Available {
		t.Skip("skipped: it runs in the build with OpenCV, and builds the other")
	}
	video, dir := testvideo.Circle(t), t.TempDir()
	pure, path := filepath.Join(dir, "mrrecord"), filepath.Join(dir, "video.mp4")
	build := exec.Command("go", "build", "-tags=", "-o", pure, "./cmd/mrrecord")
	build.Dir, build.Env = testdir.Root(t), append(os.Environ(), "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	testvideo.Run(t, "ffmpeg", "-i", video.Path, "-vf", "select='not(n)+mod(n,4)*mod(n,3)',scale=480:480", "-fps_mode", "vfr",
		"-preset", "veryfast", "-movflags", "frag_keyframe", "-g", "15", path)
	testvideo.Rewrite(t, path, path, testvideo.Displays[5].Tag)
	arguments := []string{"track", path, "--camera", video.CameraPath, "-o", "-"}
	var takes [2][]string
	for i, command := range []*exec.Cmd{mrrecordProcess(t, arguments...), exec.Command(pure, arguments...)} {
		out, err := command.Output()
		testwait.Must(t, err)
		takes[i] = strings.Split(string(out), "\n")
	}
	const rows = 46
	if len(takes[0]) <= rows || len(takes[1]) != rows+2 {
		t.Fatalf("the takes have %d and %d lines", len(takes[0]), len(takes[1]))
	}
	for row := 1; row <= rows; row++ {
		a, b := strings.Split(takes[0][row], ","), strings.Split(takes[1][row], ",")
		for column, most := range []float64{2e-6, 1e-4, 1e-4, 1e-4, 1e-3, 1e-3, 1e-3, 1e-3} {
			x, errX := strconv.ParseFloat(a[column], 64)
			y, errY := strconv.ParseFloat(b[column], 64)
			if errX != nil || errY != nil || math.Abs(x-y) > most {
				t.Fatalf("OpenCV gives %v, and ffmpeg %v", a, b)
			}
		}
	}
}
