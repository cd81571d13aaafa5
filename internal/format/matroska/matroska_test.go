package matroska_test

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/format/matroska"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
)

func read(file []byte) (matroska.Index, error) {
	return matroska.Read(bytes.NewReader(file), int64(len(file)))
}

// Written to a pipe, the file leaves its size open, as a browser's recording does.
func TestTimesOfALiveRecordingWithSound(t *testing.T) {
	file := testvideo.Run(t, "ffmpeg", "-f", "lavfi", "-i", "sine=d=1", "-f", "lavfi", "-i", "testsrc=s=64x48:d=1:r=25", "-map", "0", "-map", "1",
		"-vf", "select='not(mod(n,3))+not(mod(n,7))'", "-fps_mode", "vfr", "-c:a", "flac", "-c:v", "mpeg4", "-bf", "2", "-cluster_time_limit", "300", "-f", "matroska", "-")
	want := []float64{0, 3, 6, 7, 9, 12, 14, 15, 18, 21, 24}
	index, err := read(file)
	if err != nil || index.Cut || !slices.EqualFunc(index.Times, want, func(at, n float64) bool { return math.Abs(at-n/25) < 1e-9 }) {
		t.Errorf("got %+v (%v), want the frames %v", index, err, want)
	}
	if index, err := read(file[:len(file)-10]); err != nil || !index.Cut || index.Times != nil {
		t.Errorf("a cut file gives %+v (%v)", index, err)
	}
	if _, err := read([]byte("RIFF and so on")); !errors.Is(err, matroska.ErrFormat) {
		t.Errorf("another format gives %v", err)
	}
	random := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		damaged := slices.Clone(file)
		damaged[random.IntN(1000)] = byte(random.Uint32())
		if index, _ := read(damaged); index.Orientation.Turns&3 != index.Orientation.Turns || !slices.IsSorted(index.Times) {
			t.Errorf("a damaged file gives %+v", index)
		}
	}
}

func TestBytesAfterAWholeFileAreNoDamage(t *testing.T) {
	path := filepath.Join(t.TempDir(), "video.mkv")
	testvideo.Run(t, "ffmpeg", "-f", "lavfi", "-i", "testsrc=s=64x48:d=0.2:r=25", "-c:v", "mpeg4", path)
	file, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for _, tail := range []string{"TAG and a title", "\xff\xff\xff\xff\xff", "\x00"} {
		if index, err := read(slices.Concat(file, []byte(tail))); err != nil || index.Cut || len(index.Times) != 5 {
			t.Errorf("with %q, got %+v (%v)", tail, index, err)
		}
	}
}
