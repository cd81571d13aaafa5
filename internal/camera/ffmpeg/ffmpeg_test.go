package ffmpeg

import (
	"errors"
	"image"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/kiseki-mr/kiseki/internal/format/orient"
	"github.com/kiseki-mr/kiseki/internal/test/testwait"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func TestEachSystemIsToldItsOwnCommand(t *testing.T) {
	for _, c := range [][3]string{
		{"darwin", "", "`brew install ffmpeg`"},
		{"windows", "", "`winget install Gyan.FFmpeg`"},
		{"linux", "NAME=\"Linux Mint\"\nID=linuxmint\nID_LIKE=\"ubuntu debian\"\n", "`sudo apt install ffmpeg`"},
		{"linux", "VERSION_ID=41\nID=fedora\n", "`sudo dnf install ffmpeg-free`"},
		{"linux", "ID=manjaro\nID_LIKE=arch", "`sudo pacman -S ffmpeg`"},
		{"linux", "ID=\"opensuse-leap\"\nID_LIKE=\"suse opensuse\"\n", "`sudo zypper install ffmpeg`"},
		{"linux", "ID=alpine\n", "`apk add ffmpeg`"},
		{"linux", "", "ffmpeg.org"},
	} {
		if got := howToInstall(c[0], c[1]); !strings.Contains(got, c[2]) {
			t.Errorf("%s with %q: got %q, want %s", c[0], c[1], got, c[2])
		}
	}
}

// logOf feeds a log in small pieces, as a pipe may.
func logOf(text string) *log {
	_, l := command()
	for piece := range slices.Chunk([]byte(text), 7) {
		_, _ = l.Write(piece)
	}
	return l
}

func TestTheFirstVideoStreamIsDescribed(t *testing.T) {
	got := logOf(`[info] Input #0, mov,mp4,m4a,3gp,3g2,mj2, from 'a.mp4':
[info]   Duration: 01:02:03.50, start: 0.000000, bitrate: 175 kb/s
[info]   Stream #0:0: Video: mjpeg (Baseline), yuvj420p, 64x48, 90k tbr, 90k tbn (attached pic)
[info]   Stream #0:1[0x1](und): Audio: aac (LC), 44100 Hz, mono, fltp, 69 kb/s
[info]   Stream #0:2[0x2](und): Video: h264 (High), yuv420p(tv, bt709), 64x48, 102 kb/s, 29.97 fps, 600 tbr, 600 tbn (default)
[info]     Side data:
[info]       displaymatrix: rotation of -90.00 degrees
[info]   Stream #0:3[0x3](und): Video: h264 (High), yuv420p, 64x48, 15 fps, 15 tbr
[info]       displaymatrix: rotation of 90.00 degrees
[info] Stream mapping:
`).describe()
	if want := (Description{3723.5, 29.97, orient.Orientation{Turns: 1}}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestCamerasOnWindowsAreNumberedAsListed(t *testing.T) {
	for version, text := range map[int]string{4: `[dshow @ 01] [info] DirectShow video devices (some may be both video and audio devices)
[dshow @ 01] [info]  "Webcam"
[dshow @ 01] [info]     Alternative name "@device_pnp_\\?\usb#1"
[dshow @ 01] [info]  "Card (2)"
[dshow @ 01] [info] DirectShow audio devices
[dshow @ 01] [info]  "Microphone"
[dshow @ 01] [info]     Alternative name "@device_cm_2"
`, 5: `[dshow @ 01] [info] "Webcam" (video)
[dshow @ 01] [info]   Alternative name "@device_pnp_\\?\usb#1"
[dshow @ 01] [info] "Microphone (video kit)" (audio)
[dshow @ 01] [info]   Alternative name "@device_cm_2"
[dshow @ 01] [info] "Card (2)" (audio, video)
[error] dummy: Immediate exit requested
`} {
		got := directShowCameras(logOf(strings.ReplaceAll(text, "\n", "\r\n")).description)
		if want := []string{`@device_pnp_\\?\usb#1`, "Card (2)"}; !slices.Equal(got, want) {
			t.Errorf("version %d: got %q, want %q", version, got, want)
		}
	}
}

// pretend puts a script on the PATH in place of ffmpeg. It may run the true one by that name.
func pretend(t *testing.T, script string) {
	if runtime.GOOS == "windows" {
		t.Skip("skipped: it needs a shell")
	}
	if Find() != nil {
		t.Skip("skipped: ffmpeg is not installed")
	}
	dir := t.TempDir()
	testwait.Must(t, os.WriteFile(filepath.Join(dir, "ffmpeg"), []byte("#!/bin/sh\nPATH=${PATH#*:}\n"+script), 0o777))
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
}

// The pretended camera refuses whatever is asked of it first, and then gives frames without end.
func TestACameraIsAskedForLessUntilItAgrees(t *testing.T) {
	asked := filepath.Join(t.TempDir(), "asked")
	pretend(t, `echo "$*" >>'`+asked+`'
		[ "$(wc -l <'`+asked+`')" -gt 1 ] || exit 1
		while [ "$1" != -map ]; do shift; done
		ffmpeg -nostdin -loglevel level+info -f lavfi -i color=white:s=35x21:r=15,format=yuv444p "$@"`)
	r, err := OpenCamera("2", image.Pt(1920, 1080), true)
	testwait.Must(t, err)
	gray, color := image.NewGray(image.Rectangle{Max: r.Size}), image.NewRGBA(image.Rectangle{Max: r.Size})
	for i := range 3 {
		at, err := r.Read(gray, color)
		if err != nil || int(at*15+0.5) != i || r.Size != image.Pt(35, 21) || slices.Min(gray.Pix) < 254 || slices.Min(color.Pix) < 253 {
			t.Errorf("frame %d is %v at %g s, with the level %d (%v)", i, r.Size, at, slices.Min(gray.Pix), err)
		}
	}
	r.Stop()
	for err == nil {
		_, err = r.Read(gray, color)
	}
	if !errors.Is(err, io.EOF) {
		t.Errorf("after Stop, got %v", err)
	}
	testwait.Must(t, r.Close())
	if text, _ := os.ReadFile(asked); strings.Count(string(text), "-video_size 1920x1080") != 2 || runtime.GOOS == "linux" && !strings.Contains(string(text), "-f v4l2 -i /dev/video2") {
		t.Errorf("ffmpeg was asked:\n%s", text)
	}
}

func TestAStreamThatStallsIsGivenUp(t *testing.T) {
	pretend(t, "sleep 1000")
	if _, err := open(nil, false, time.Millisecond); err == nil || !strings.Contains(err.Error(), "nothing came") {
		t.Errorf("got %v", err)
	}
}

func TestAFailingFFmpegIsQuoted(t *testing.T) {
	for script, want := range map[string]string{
		"echo '[v4l2 @ 0x1] [error] Device or resource busy.' >&2; exit 1": "ffmpeg says: Device or resource busy",
		"echo '[error] file:video.mp4: Invalid data' >&2; exit 1":          "ffmpeg says: Invalid data",
		"kill -s KILL $$":                        "killed",
		"echo this is some other program, quite": "output cannot be read",
		"exit 0":                                 "no frame",
	} {
		t.Run(want, func(t *testing.T) {
			pretend(t, script)
			if _, err := OpenFile("video.mp4", false); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v", err)
			}
		})
	}
}
