package mp4_test

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/format/mp4"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
)

func TestTimesAgreeWithFFmpeg(t *testing.T) {
	whole, trimmed := filepath.Join(t.TempDir(), "whole.mp4"), filepath.Join(t.TempDir(), "trimmed.mov")
	testvideo.Run(t, "ffmpeg", "-f", "lavfi", "-i", "sine=d=1", "-f", "lavfi", "-i", "testsrc=s=64x48:d=1:r=30", "-map", "0", "-map", "1",
		"-vf", "select='mod(n,4)*mod(n,7)'", "-fps_mode", "vfr", whole)
	testvideo.Run(t, "ffmpeg", "-ss", "0.3", "-i", whole, "-c", "copy", trimmed)
	fragmented := filepath.Join(t.TempDir(), "fragmented.mp4")
	testvideo.Run(t, "ffmpeg", "-i", whole, "-map", "0", "-c", "copy", "-frag_duration", "200000", fragmented)
	for _, path := range []string{whole, trimmed, fragmented} {
		data, _ := os.ReadFile(path)
		index, err := mp4.Read(bytes.NewReader(data))
		want := strings.Fields(string(testvideo.Run(t, "ffprobe", "-select_streams", "v", "-show_entries", "frame=pts_time", "-of", "default=nk=1:nw=1", path)))
		if err != nil || len(index.Times) != len(want) {
			t.Fatalf("got %v, %v, want %v", index.Times, err, want)
		}
		first, _ := strconv.ParseFloat(want[0], 64)
		for i, word := range want {
			if at, _ := strconv.ParseFloat(word, 64); math.Abs(index.Times[i]-(at-first)) > 1e-5 {
				t.Errorf("frame %d is at %g, want %g", i, index.Times[i], at-first)
			}
		}
		if _, err := mp4.Read(bytes.NewReader(data[:len(data)-10])); path != fragmented && !errors.Is(err, mp4.ErrNoIndex) {
			t.Errorf("a cut video gives %v", err)
		}
		random := rand.New(rand.NewPCG(1, 1))
		for range 20 {
			data[len(data)-1-random.IntN(1500)] ^= 1 << random.IntN(8)
			if index, _ := mp4.Read(bytes.NewReader(data)); index.Orientation.Turns < 0 || index.Orientation.Turns > 3 || len(index.Times) > len(data) {
				t.Errorf("a damaged index gives %d turns and %d frames", index.Orientation.Turns, len(index.Times))
			}
		}
	}
}
