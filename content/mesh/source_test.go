package mesh_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/content/mesh"
)

// sheet returns the OBJ text of a square of cloth at some frame, with its vertices shuffled.
func sheet(side, frame int, number func(float64) string) string {
	order := rand.New(rand.NewPCG(1, 2)).Perm(side * side)
	lines := make([]string, side*side)
	t := float64(frame) / 30
	for i, place := range order {
		x, y := float64(i%side)/float64(side), float64(i/side)/float64(side)
		z := 0.2 * x * math.Sin(7*x+3*y*y-5*t)
		lines[place] = "v " + number(x*math.Cos(t)-0.3) + " " + number(y+0.1*z) + " " + number(z+x*math.Sin(t))
		if i%side > 0 && i/side > 0 {
			lines = append(lines, fmt.Sprint("f ", order[i-side-1]+1, order[i-side]+1, order[i]+1, order[i-1]+1))
		}
	}
	return strings.Join(lines, "\n") + "\n"
}

func sixPlaces(x float64) string { return strconv.FormatFloat(x, 'f', 6, 64) }

func sheets(side, count int, number func(float64) string) (frames []string) {
	for frame := range count {
		frames = append(frames, sheet(side, frame, number))
	}
	return frames
}

// folder writes files to a temporary folder and returns its path. The arguments alternate between names and
// contents.
func folder(t testing.TB, files ...string) string {
	t.Helper()
	dir := t.TempDir()
	for i := 0; i < len(files); i += 2 {
		if err := os.WriteFile(filepath.Join(dir, files[i]), []byte(files[i+1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func pack(t testing.TB, frames []string, options mesh.Options) []byte {
	t.Helper()
	var files []string
	for i, text := range frames {
		files = append(files, fmt.Sprintf("frame%d.obj", i), text)
	}
	packed, err := mesh.Pack(folder(t, files...), options)
	if err != nil {
		t.Fatal(err)
	}
	return packed.Data
}

func open(t testing.TB, data []byte) *mesh.Animation {
	t.Helper()
	animation, err := mesh.Open(data)
	if err != nil {
		t.Fatal(err)
	}
	return animation
}

func unpack(t testing.TB, data []byte) (frames []string) {
	t.Helper()
	err := open(t, data).Unpack(func(_ int, text []byte) error {
		frames = append(frames, string(text))
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return frames
}

// vectors parses the OBJ lines that start with the given keyword, without using the reader under test.
func vectors(text, word string) (list [][3]float64) {
	for line := range strings.Lines(text) {
		if words := strings.Fields(line); len(words) > 0 && words[0] == word {
			var v [3]float64
			for i, number := range words[1:] {
				v[i], _ = strconv.ParseFloat(number, 64)
			}
			list = append(list, v)
		}
	}
	return list
}

func faces(text string) string {
	_, rest, _ := strings.Cut(text, "\nf ")
	return rest
}

// worstError returns the largest distance between corresponding vertices. It fails the test if the frames
// differ in their faces.
func worstError(t testing.TB, source, got []string) (worst float64) {
	t.Helper()
	if len(got) != len(source) {
		t.Fatalf("got %d frames, want %d", len(got), len(source))
	}
	for i := range source {
		a, b := vectors(source[i], "v"), vectors(got[i], "v")
		if len(a) != len(b) || faces(source[i]) != faces(got[i]) {
			t.Fatalf("frame %d is\n%.500s\nwant\n%.500s", i, got[i], source[i])
		}
		for v := range a {
			worst = max(worst, math.Hypot(math.Hypot(a[v][0]-b[v][0], a[v][1]-b[v][1]), a[v][2]-b[v][2]))
		}
	}
	return worst
}
