package mesh_test

import (
	"flag"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/content/mesh"
	"pgregory.net/rapid"
)

var spellings = map[string]func(float64) string{
	"six places":  sixPlaces,
	"whole":       func(x float64) string { return fmt.Sprintf("%.0f", 1000*x) },
	"far away":    func(x float64) string { return sixPlaces(x + 4e6) },
	"six digits":  func(x float64) string { return fmt.Sprintf("%.6g", x) },
	"tiny":        func(x float64) string { return fmt.Sprintf("%.8e", x*1e-30) },
	"huge":        func(x float64) string { return fmt.Sprintf("%.3e", x*1e14) },
	"32-bit":      func(x float64) string { return fmt.Sprint(float64(float32(x))) },
	"short float": func(x float64) string { return fmt.Sprint(float32(x)) },
	"64-bit":      func(x float64) string { return fmt.Sprint(x) },
}

func TestLosslessAtEveryPrecision(t *testing.T) {
	for name, number := range spellings {
		source := sheets(5, 33, number)
		if worst := worstError(t, source, unpack(t, pack(t, source, mesh.Options{}))); worst != 0 {
			t.Errorf("%s: a vertex is %g off", name, worst)
		}
	}
}

func TestErrorDoesNotBuildUp(t *testing.T) {
	// The extra vertex moves far less than the tolerance in each frame, but far more over the whole
	// animation.
	var source []string
	for i, text := range sheets(4, 320, sixPlaces) {
		source = append(source, strings.Replace(text, "\nf ", fmt.Sprintf("\nv %.6f 0 0\nf ", float64(i)*1e-4), 1))
	}
	data := pack(t, source, mesh.Options{Tolerance: 20e-6, Scale: 0.01})
	if worst := worstError(t, source, unpack(t, data)); worst > 0.002 || worst < 0.001 {
		t.Errorf("the worst error is %g units, and the tolerance 0.002", worst)
	}
}

func TestAnyMeshComesBack(t *testing.T) {
	// Check the same meshes in every run. Pass -rapid.seed to try others.
	if flag.Lookup("rapid.seed").Value.String() == "0" {
		if err := flag.Set("rapid.seed", "1"); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, func(r *rapid.T) {
		spelling := spellings[rapid.SampledFrom([]string{"six places", "whole", "six digits", "32-bit", "64-bit", "far away"}).Draw(r, "spelling")]
		coordinate := rapid.OneOf(rapid.Just(0.0), rapid.Just(1.0), rapid.Float64Range(-1000, 1000))
		tolerance := rapid.SampledFrom([]float64{0, 1e-9, 0.01, 300}).Draw(r, "tolerance")
		var source []string
		for range rapid.IntRange(1, 2).Draw(r, "runs") {
			vertices, faces := rapid.IntRange(1, 8).Draw(r, "vertices"), ""
			for _, face := range rapid.SliceOfN(rapid.SliceOfN(rapid.IntRange(1, vertices), 3, 5), 0, 8).Draw(r, "faces") {
				faces += "f " + strings.Trim(fmt.Sprint(face), "[]") + "\n"
			}
			for range rapid.IntRange(1, 5).Draw(r, "frames") {
				text := ""
				for xyz := range slices.Chunk(rapid.SliceOfN(coordinate, 3*vertices, 3*vertices).Draw(r, "places"), 3) {
					text += fmt.Sprintln("v", spelling(xyz[0]), spelling(xyz[1]), spelling(xyz[2]))
				}
				source = append(source, text+faces)
			}
		}
		if worst := worstError(t, source, unpack(t, pack(t, source, mesh.Options{Tolerance: tolerance}))); worst > tolerance {
			r.Errorf("a vertex is %g off", worst)
		}
	})
}

func TestFramesInAnyOrder(t *testing.T) {
	source := slices.Concat(sheets(4, 65, sixPlaces), []string{"# nothing yet\n"}, sheets(3, 4, sixPlaces))
	animation := open(t, pack(t, source, mesh.Options{Scale: 0.5, Rate: 20}))
	if animation.Frames() != 70 || animation.Duration() != 3.5 {
		t.Fatalf("%d frames last %v s", animation.Frames(), animation.Duration())
	}
	for _, i := range []int{64, 63, 0, 69, 30, 29, 65, 31, 31, 66, 0} {
		frame, err := animation.Frame(i)
		var got [][3]float64
		for _, p := range frame.Positions {
			got = append(got, [3]float64{2 * p.X, 2 * p.Y, 2 * p.Z})
		}
		if err != nil || !slices.Equal(got, vectors(source[i], "v")) || len(frame.Faces) != strings.Count(source[i], "\nf ") {
			t.Errorf("frame %d is %v, %v", i, frame, err)
		}
	}
	if _, err := animation.Frame(70); err == nil {
		t.Error("there is a frame after the last")
	}
}

// hinge returns two quads as Blender exports them. Blender merges equal normals, so the number of normals
// depends on the angle.
func hinge(angle float64) string {
	normals, second := "vn 0.0000 0.0000 1.0000\n", 1
	if angle != 0 {
		normals, second = normals+fmt.Sprintf("vn %.4f 0.0000 %.4f\n", -math.Sin(angle), math.Cos(angle)), 2
	}
	return fmt.Sprintf(`# Blender
mtllib hinge%[1]v.mtl
o Hinge
v -1 0 0
v 0 0 0
v 0 1 0
v -1 1 0
v %.6[2]f 0 %.6[3]f
v %.6[2]f 1 %.6[3]f
vt 0 0
vt 0.5 0
vt 0.5 1
vt 0.125 1
%[4]ss 0
usemtl oak
f 1/1/1 2/2/1 3/3/1 4/4/1
usemtl brass
f -5/-1/%[5]d -2/-2/%[5]d -1/-3/%[5]d -4/-4/%[5]d
`, angle, math.Cos(angle), math.Sin(angle), normals, second)
}

// cornerValues resolves each corner of each face to its position, texture coordinate and normal.
func cornerValues(text string) (corners [][3][3]float64) {
	lists := [3][][3]float64{vectors(text, "v"), vectors(text, "vt"), vectors(text, "vn")}
	for line := range strings.Lines(text) {
		if rest, ok := strings.CutPrefix(line, "f "); ok {
			for corner := range strings.FieldsSeq(rest) {
				var values [3][3]float64
				for i, part := range strings.Split(corner, "/") {
					n, _ := strconv.Atoi(part)
					if n < 0 {
						n += len(lists[i]) + 1
					}
					values[i] = lists[i][n-1]
				}
				corners = append(corners, values)
			}
		}
	}
	return corners
}

func TestNormalsAndTextureCoordinates(t *testing.T) {
	source := []string{hinge(0), hinge(0.2), hinge(0), hinge(0.7)}
	lossy := unpack(t, pack(t, source, mesh.Options{Tolerance: 0.001}))
	for i, text := range unpack(t, pack(t, source, mesh.Options{})) {
		want := cornerValues(source[i])
		if got := cornerValues(text); !reflect.DeepEqual(got, want) {
			t.Errorf("frame %d is\n%s", i, text)
		}
		// Every frame names the first frame's material file, which shows that all were packed as one run.
		if !strings.HasPrefix(text, "mtllib hinge0.mtl\n") || !strings.Contains(text, "usemtl brass\nf 2/4/") {
			t.Errorf("frame %d has lost its statements:\n%s", i, text)
		}
		for c, got := range cornerValues(lossy[i]) {
			if got[1] != want[c][1] || math.Abs(got[2][0]-want[c][2][0]) > 0.01 || math.Abs(got[2][2]-want[c][2][2]) > 0.01 {
				t.Errorf("lossy frame %d, corner %d is %v, want %v", i, c, got, want[c])
			}
		}
	}
}
