package mesh_test

import (
	"bytes"
	"crypto/sha256"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/content/mesh"
)

var update = flag.Bool("update", false, "write the files in testdata, for a new version of the format")

// The viewer's tests read the same files, and must reach the same digests.
func TestStoredFiles(t *testing.T) {
	source := slices.Concat(sheets(8, 35, sixPlaces), []string{hinge(0), hinge(0.5)})
	for name, tolerance := range map[string]float64{"testdata/v1-lossless": 0, "testdata/v1-lossy": 0.002} {
		if *update {
			data := pack(t, source, mesh.Options{Tolerance: tolerance})
			write(t, name+".kmesh", data)
			write(t, name+".sha256", digest(t, data))
		}
		data := read(t, name+".kmesh")
		if worst := worstError(t, source[:35], unpack(t, data)[:35]); worst > tolerance {
			t.Errorf("%s: a vertex is %g off", name, worst)
		}
		if got := digest(t, data); !bytes.Equal(got, read(t, name+".sha256")) {
			t.Errorf("%s: the digest is %s", name, got)
		}
	}
}

// digest returns a SHA-256 hash of every frame: its positions in micrometres, and then the vertex index of
// each corner, one number to a line.
func digest(t *testing.T, data []byte) []byte {
	animation, hash := open(t, data), sha256.New()
	for i := range animation.Frames() {
		frame, err := animation.Frame(i)
		if err != nil {
			t.Fatal(err)
		}
		for _, p := range frame.Positions {
			fmt.Fprintf(hash, "%d\n%d\n%d\n", int(math.Round(p.X*1e6)), int(math.Round(p.Y*1e6)), int(math.Round(p.Z*1e6)))
		}
		for _, vertex := range slices.Concat(frame.Faces...) {
			fmt.Fprintln(hash, vertex)
		}
	}
	return fmt.Appendf(nil, "%x\n", hash.Sum(nil))
}

func read(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func write(t *testing.T, path string, data []byte) {
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestLaterVersionIsRefused(t *testing.T) {
	data := read(t, "testdata/v1-lossy.kmesh")
	data[len("KMSH")] = 2
	if _, err := mesh.Open(data); err == nil || !strings.Contains(err.Error(), "format 2") {
		t.Errorf("got %v", err)
	}
}

func TestDamageIsNoticed(t *testing.T) {
	data := pack(t, []string{hinge(0), hinge(0.5)}, mesh.Options{})
	for i := range data {
		flipped := bytes.Clone(data)
		flipped[i] ^= 16
		for _, damaged := range [][]byte{flipped, data[:i]} {
			animation, err := mesh.Open(damaged)
			if err == nil {
				err = animation.Unpack(func(int, []byte) error { return nil })
			}
			if err == nil {
				t.Fatalf("damage at byte %d went unnoticed", i)
			}
		}
	}
}
