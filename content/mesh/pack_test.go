package mesh_test

import (
	"encoding/binary"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/content/mesh"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

func triangle(x int) string { return fmt.Sprintf("v %d 0 0\nv 0 1 0\nv 0 0 1\nf 1 2 3\n", x) }

// played packs a source, and returns the first vertex's x in each frame, the rate and the warnings.
func played(t *testing.T, source string, o mesh.Options) (xs []float64, rate float64, warnings string) {
	t.Helper()
	o.Warn = func(message string) { warnings += message + "\n" }
	packed, err := mesh.Pack(source, o)
	if err != nil {
		t.Fatal(err)
	}
	for _, text := range unpack(t, packed.Data) {
		xs = append(xs, vectors(text, "v")[0][0])
	}
	return xs, open(t, packed.Data).Rate(), warnings
}

func TestFrameOrder(t *testing.T) {
	for names, warning := range map[string]string{
		"f9.obj f10.obj f11.OBJ":                         "",
		"0009.obj 0010.obj 0011.obj":                     "",
		"take-9.obj take-10.obj take-11.obj":             "",
		"f-1.obj f0.obj f1.obj":                          "",
		"shot2_9_v3.obj shot2_10_v3.obj shot2_11_v3.obj": "",
		"cloth1.9.obj cloth1.10.obj cloth1.11.obj":       "",
		"t0.25.obj t0.5.obj t0.75.obj":                   "",
		"t0.5.obj t1.obj t1.5.obj":                       "",
		"f1.obj f2.obj f4.obj":                           "missing between",
		"f1.obj f2.obj f3.obj rest.obj ._f1.obj":         "rest.obj has no frame number",
	} {
		var files []string
		for i, name := range strings.Fields(names) {
			files = append(files, name, triangle(i))
		}
		xs, _, warnings := played(t, folder(t, files...), mesh.Options{})
		if !slices.Equal(xs, []float64{0, 1, 2}) || !strings.Contains(warnings, warning) || warning == "" && warnings != "" {
			t.Errorf("%s: played %v, and warned %q", names, xs, warnings)
		}
	}
}

func encode(order binary.ByteOrder, values ...any) string {
	var data []byte
	for _, value := range values {
		data, _ = binary.Append(data, order, value)
	}
	return string(data)
}

var (
	moves = []float32{0.1, 0, 0, 0, 1, 0, 0, 0, 1, 0.2, 0, 0, 0, 1, 0, 0, 0, 1}
	pc2   = "POINTCACHE2\x00" + encode(binary.LittleEndian, []int32{1, 3}, []float32{1, 2}, int32(2), moves)
	mdd   = encode(binary.BigEndian, []int32{2, 3}, []float32{0, 1.0 / 24}, moves)
)

func TestCaches(t *testing.T) {
	little := encode(binary.LittleEndian, []int32{2, 3}, []float32{0, 0.04}, moves)
	for _, c := range []struct {
		name, cache string
		rate        float64
	}{{"a.pc2", pc2, 15}, {"a.mdd", mdd, 24}, {"other.MDD", little, 25}} {
		dir := folder(t, "a.obj", triangle(7), c.name, c.cache)
		for _, source := range []string{"", "a.obj", c.name} {
			xs, rate, warnings := played(t, filepath.Join(dir, source), mesh.Options{})
			if !slices.Equal(xs, []float64{float64(moves[0]), float64(moves[9])}) || rate != c.rate || warnings != "" {
				t.Errorf("%s from %q: played %v at %v, and warned %q", c.name, source, xs, rate, warnings)
			}
		}
	}
}

func TestACacheIsTurnedOnlyIfItsAxesDiffer(t *testing.T) {
	const model = "v 0 5 0\nv 0 7 0\nv 1 5 3\nf 1 2 3\n"
	for _, c := range []struct {
		first  []float32
		want   [3]float64
		turned bool
	}{
		{[]float32{0, 0, 0, 0, 0, 2, 1, -3, 0}, [3]float64{1, 3, -2}, true},
		{[]float32{0, 0, 0, 0, 2, 0, 1, 0, 3}, [3]float64{1, 2, 3}, false},
		{[]float32{0, 0, 0, 0, 1, 2, 1, -3, 1}, [3]float64{1, 2, 3}, false}, // another pose
	} {
		cache := encode(binary.BigEndian, []int32{2, 3}, []float32{0, 1}, c.first, []float32{1, 2, 3, 0, 0, 0, 0, 1, 0})
		warned := false
		packed, err := mesh.Pack(folder(t, "a.obj", model, "a.mdd", cache), mesh.Options{Warn: func(string) { warned = true }})
		if err != nil {
			t.Fatal(err)
		}
		if got := vectors(unpack(t, packed.Data)[1], "v")[0]; !slices.Equal(got[:], c.want[:]) || warned != c.turned {
			t.Errorf("after %v the vertex is at %v, want %v; warned: %v", c.first, got, c.want, warned)
		}
	}
}

func TestSpellingsOfOBJ(t *testing.T) {
	want := unpack(t, pack(t, []string{triangle(1)}, mesh.Options{}))
	for _, text := range []string{
		"\ufeffv 1 0 0\r\nv 0 1 0\r\nv 0 0 1\r\nf 1 2 3",
		"\xff\xfe" + strings.Join(strings.Split(triangle(1), ""), "\x00") + "\x00",
		"v\t+1. -0.0 0e0 1\r  v 0 1 0 # top\rv 0 0 1 0.5 0.5 0.5\r\rf -3 \\\r -2 -1 \r",
		"f 1// 2/ 3\nv 1 0 0\nv 0 1 0\nv 0 0 1\n# caf\xe9",
	} {
		if got := unpack(t, pack(t, []string{text}, mesh.Options{})); !slices.Equal(got, want) {
			t.Errorf("%q came back as %q", text, got)
		}
	}
}

func TestErrorsHoldTheFileTheLineAndTheRemedy(t *testing.T) {
	dir := folder(t, "short.obj", "v 0 0 0\nv 0 0", "index.obj", triangle(0)+"f 1 2 4\nf 1 2 3",
		"empty.obj", triangle(0), "empty.mdd", strings.Repeat("\x00", 8))
	for _, c := range []struct {
		file   string
		line   int
		remedy string
	}{
		{filepath.Join(dir, "short.obj"), 2, `write "v x y z"`},
		{filepath.Join(dir, "index.obj"), 5, "export the frame again"},
		{filepath.Join(dir, "empty.mdd"), 0, "export it again"},
	} {
		_, err := mesh.Pack(c.file, mesh.Options{})
		fault, ok := errors.AsType[*fileerr.Error](err)
		if !ok || fault.File != c.file || fault.Line != c.line || fault.Remedy != c.remedy {
			t.Errorf("got %#v, want the file %q, the line %d and the remedy %q", err, c.file, c.line, c.remedy)
		}
	}
}

func TestBadSources(t *testing.T) {
	for want, files := range map[string][]string{
		`a.obj:2: "nan" is out of range`:        {"a.obj", "v 0 0 0\nv nan 0 0"},
		"a.obj:1: a number is missing":          {"a.obj", "v 0 0"},
		"write decimal points":                  {"a.obj", "v 0,5 0 0"},
		"a.obj:5: there is no vertex 4":         {"a.obj", triangle(0) + "f 1 2 4"},
		"a.obj:5: there is no vertex -4":        {"a.obj", triangle(0) + "f 1 2 -4"},
		"a.obj:5: there is no vertex 0":         {"a.obj", triangle(0) + "f 0 1 2"},
		"a.obj:5: there is no normal 1":         {"a.obj", triangle(0) + "f 1//1 2//1 3//1"},
		"a.obj:5: a face has 2 corners":         {"a.obj", triangle(0) + "f 1 2"},
		`a.obj:1: "solid" is not an OBJ`:        {"a.obj", "solid cube"},
		"a.obj is not text":                     {"a.obj", "\x64\x86\x00\x00"},
		"no frame has any vertices":             {"a.obj", ""},
		"holds no OBJ files":                    {"a.txt", ""},
		"several series of frames (a#, b#)":     {"a1.obj", "", "b1.obj", ""},
		"more than one number changes":          {"a1_1.obj", "", "a1_2.obj", "", "a2_1.obj", ""},
		"are the same frame":                    {"a1.obj", "", "a01.obj", ""},
		"have no frame numbers":                 {"a.obj", "", "b.obj", ""},
		"choose one with --cache":               {"a.obj", triangle(0), "a.pc2", pc2, "a.mdd", mdd},
		"a.pc2 moves 3 vertices, but":           {"a.obj", "v 0 0 0", "a.pc2", pc2},
		"a.mdd: 2 frames of 3 vertices take 88": {"a.obj", triangle(0), "a.mdd", mdd[:80]},
	} {
		if _, err := mesh.Pack(folder(t, files...), mesh.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
