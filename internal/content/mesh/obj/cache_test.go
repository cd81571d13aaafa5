package obj

import (
	"bytes"
	"testing"
)

func FuzzCache(f *testing.F) {
	vertex := "\x00\x00\x80\x3f\x00\x00\x00\x00\x3f\x80\x00\x00"
	f.Add([]byte(pc2Magic + "\x01\x00\x00\x00\x01\x00\x00\x00\x00\x00\x00\x00\x00\x00\x80\x3f\x01\x00\x00\x00" + vertex))
	f.Add([]byte("\x00\x00\x00\x02\x00\x00\x00\x01\x00\x00\x00\x00\x3f\x00\x00\x00" + vertex + vertex))
	f.Fuzz(func(t *testing.T, data []byte) {
		cache, err := OpenCache(bytes.NewReader(data), int64(len(data)))
		if err != nil {
			return
		}
		if 12*cache.Vertices*cache.Frames > len(data) {
			t.Fatalf("%d bytes cannot hold %d frames of %d vertices", len(data), cache.Frames, cache.Vertices)
		}
		if positions, err := cache.Positions(cache.Frames - 1); err == nil && len(positions) != cache.Vertices {
			t.Errorf("got %d positions, want %d", len(positions), cache.Vertices)
		}
	})
}
