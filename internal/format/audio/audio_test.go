package audio

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func read(t *testing.T, name string) []byte {
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestDurationsOfWhatFFmpegWrites(t *testing.T) {
	if _, err := exec.LookPath("ffmpeg"); err != nil {
		t.Skip("skipped: ffmpeg is not installed")
	}
	dir := t.TempDir()
	command := exec.CommandContext(t.Context(), "ffmpeg", strings.Fields(`-v error -f lavfi -i sine=duration=2.5
		a.wav -c:a pcm_f32le -ac 2 float.wav a.mp3 -q:a 4 -ar 22050 variable.mp3 a.ogg a.opus a.flac a.m4a`)...)
	command.Dir = dir
	if out, err := command.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	names, _ := filepath.Glob(filepath.Join(dir, "*"))
	for _, name := range names {
		slack := 0.001
		if ext := filepath.Ext(name); ext == ".mp3" || ext == ".m4a" {
			slack = 0.11 // their encoders pad by a few frames
		}
		if got, err := Duration(read(t, name)); err != nil || math.Abs(got-2.5) > slack {
			t.Errorf("%s: got %g, %v", filepath.Base(name), got, err)
		}
	}
}

func FuzzDuration(f *testing.F) {
	for _, seed := range []string{
		"RIFF....WAVEfmt \x10\x00\x00\x00", "OggS\x00", "fLaC", "\x00\x00\x00\x08ftyp\x00\x00\x00\x00moov", "ID3\x03\x00\x00\x00\x00\x00\x00\xff\xfb\x90\x00",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if seconds, err := Duration(data); err == nil && !(seconds > 0 && seconds < math.MaxFloat64) {
			t.Errorf("it lasts %g s", seconds)
		}
	})
}
