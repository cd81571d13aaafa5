package humanoid_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/content/humanoid"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/sample"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

// roundTrip packs and unpacks a BVH file, and returns the packed size and the largest position error.
func roundTrip(t testing.TB, source []byte, options humanoid.Options, additive bool) (size int, worst float64, report humanoid.Report) {
	t.Helper()
	data, report, err := humanoid.Pack(humanoid.File{Name: "in.bvh", Data: source}, options)
	if err != nil {
		t.Fatal(err)
	}
	text, err := humanoid.Unpack(data)
	if err != nil {
		t.Fatal(err)
	}
	worst = distance(t, parse(t, source), parse(t, text), report.Scale, additive)
	if worst > report.Error+5e-6 {
		t.Errorf("the error is %g, but is reported as %g", worst, report.Error)
	}
	return len(data), worst, report
}

func TestTheToleranceIsKeptAndUsed(t *testing.T) {
	source := sample.Bow(30)
	for _, tolerance := range []float64{0.0001, 0.005, 0.05} {
		_, worst, _ := roundTrip(t, source, humanoid.Options{Scale: sample.Scale, Tolerance: tolerance}, false)
		if worst > tolerance || worst < tolerance/2 {
			t.Errorf("for a tolerance of %g the error is %g", tolerance, worst)
		}
	}
}

func TestAFigureOfUnknownScaleIsOfUsualHeight(t *testing.T) {
	// The sample figure measures 170 units from its toes, which are 2 cm above the floor, to the top of its
	// head.
	if _, _, report := roundTrip(t, sample.Bow(10), humanoid.Options{}, false); math.Abs(report.Scale*170-1.7) > 1e-6 {
		t.Errorf("170 units are taken as %g m", report.Scale*170)
	}
}

// randomCapture returns a BVH file with a random hierarchy and random channels, whose joints spin, shake
// and jump.
func randomCapture(r *rand.Rand, additive bool) []byte {
	var head strings.Builder
	var columns []func(t float64) float64
	var joint func(depth int)
	joint = func(depth int) {
		offset := [3]float64{float64(r.IntN(41) - 20), float64(r.IntN(41) - 20), float64(r.IntN(3))}
		if r.IntN(6) == 0 {
			offset = [3]float64{}
		}
		fmt.Fprintf(&head, "%s j%d\n{\nOFFSET %g %g %g\n", []string{"ROOT", "JOINT"}[min(depth, 1)], head.Len(), offset[0], offset[1], offset[2])
		var names []string
		if depth == 0 || additive || r.IntN(4) == 0 {
			for axis, base := range offset {
				names = append(names, string(rune('X'+axis))+"position")
				if additive {
					base = 0
				}
				size := []float64{300, 0.3}[min(depth, 1)]
				columns = append(columns, func(t float64) float64 { return base + size*math.Sin(t) })
			}
		}
		for _, axis := range r.Perm(3)[:min(r.IntN(9), 3)] {
			names = append(names, string(rune('X'+axis))+"rotation")
			start, speed, shake := 360*r.Float64(), 900*math.Pow(r.Float64(), 4), float64(r.IntN(8)/7)
			columns = append(columns, func(t float64) float64 {
				return math.Remainder(start+speed*t+20*shake*r.NormFloat64()+90*math.Floor(t/0.9), 360)
			})
		}
		fmt.Fprintf(&head, "CHANNELS %d %s\n", len(names), strings.Join(names, " "))
		if depth == 5 {
			head.WriteString("End Site\n{\nOFFSET 0 9 1\n}\n")
		}
		for range min(5-depth, 1+r.IntN(4)/3) {
			joint(depth + 1)
		}
		head.WriteString("}\n")
	}
	joint(0)
	c := capture{head: "HIERARCHY\n" + head.String(), frameTime: 0.04}
	for f := range []int{1, 2, 3, 17, 45}[r.IntN(5)] {
		var row []float64
		for _, column := range columns {
			row = append(row, column(float64(f)*c.frameTime))
		}
		c.rows = append(c.rows, row)
	}
	return c.text()
}

func TestTheBoundHoldsForAnyTreeAndMotion(t *testing.T) {
	for seed := range uint64(24) {
		additive := seed%4 == 0
		source := randomCapture(rand.New(rand.NewPCG(seed, 0)), additive)
		if _, worst, _ := roundTrip(t, source, humanoid.Options{Scale: 0.01}, additive); !(worst <= 0.005) {
			t.Errorf("seed %d: the error is %g", seed, worst)
		}
	}
}

func TestVersionOneOpens(t *testing.T) {
	data, err := os.ReadFile("testdata/v1.khum")
	if err != nil {
		t.Fatal(err)
	}
	text, err := humanoid.Unpack(data)
	if err != nil {
		t.Fatal(err)
	}
	if worst := distance(t, parse(t, sample.Bow(20)), parse(t, text), sample.Scale, false); worst > 0.005 {
		t.Errorf("the error is %g", worst)
	}
	later, flipped := bytes.Clone(data), bytes.Clone(data)
	later[4]++
	flipped[len(data)/2] ^= 1
	for _, c := range []struct {
		data []byte
		want string
	}{{later, "version 2"}, {flipped, "damaged"}, {data[:len(data)-9], "cut short"}, {text, "not a packed motion"}} {
		if _, err := humanoid.Unpack(c.data); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func TestErrorsNameTheFileAndTheRemedy(t *testing.T) {
	file := func(name, text string) *humanoid.File { return &humanoid.File{Name: name, Data: []byte(text)} }
	for want, options := range map[string]humanoid.Options{
		"a.mp3: not a WAV file: convert":         {Sound: file("a.mp3", "ID3")},
		`c.csv: line 1: the column "qx"`:         {Camera: file("c.csv", "t,x,y,z\n0,0,0,0\n")},
		`l.csv: line 3: r is "255"`:              {Lights: []humanoid.File{*file("l.csv", "t,x,y,z,r\n0,0,0,0,1\n1,0,0,0,255\n")}},
		"j.json: line 2: invalid character":      {Joints: file("j.json", "{\nHips=humanoid_root")},
		`n.csv: line 3: t is "#N/A"`:             {Lights: []humanoid.File{*file("n.csv", "t,x,y,z\n# a comment\n#N/A,0,0,0\n1,0,0,0\n")}},
		`names "Hand", and there is no such`:     {Joints: file("j.json", `{"Hand":"l_wrist"}`)},
		`maps "Head" to "head": choose from`:     {Joints: file("j.json", `{"Head":"head"}`)},
		`"Head" to l_wrist, but it does not`:     {Joints: file("j.json", `{"Head":"l_wrist"}`)},
		"in.bvh: the tolerance is 2000 mm: give": {Tolerance: 2},
		`must be "y" or "z"`:                     {Up: "x"},
	} {
		if _, _, err := humanoid.Pack(humanoid.File{Name: "in.bvh", Data: sample.Bow(1)}, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestErrorsHoldTheFileTheLineAndTheRemedy(t *testing.T) {
	bow := string(sample.Bow(1))
	for _, c := range []struct {
		source  string
		options humanoid.Options
		file    string
		line    int
		remedy  string
	}{
		{
			source: strings.Replace(bow, "CHANNELS 6", "CHANNELS 9", 1),
			file:   "in.bvh", line: 5, remedy: "export positions and rotations only, without scale",
		},
		{
			source: bow, options: humanoid.Options{Joints: &humanoid.File{Name: "j.json", Data: []byte("{\nHips")}},
			file: "j.json", line: 2, remedy: `write JSON such as {"Bone.012": "l_wrist", "Bone.011": "l_elbow"}`,
		},
		{
			source: bow, options: humanoid.Options{Lights: []humanoid.File{{Name: "l.csv", Data: []byte("t,x,y,z,r\n\n0,0,0,0,255")}}},
			file: "l.csv", line: 3, remedy: "give a number of up to 1",
		},
	} {
		_, _, err := humanoid.Pack(humanoid.File{Name: "in.bvh", Data: []byte(c.source)}, c.options)
		fault, ok := errors.AsType[*fileerr.Error](err)
		if !ok || fault.File != c.file || fault.Line != c.line || fault.Remedy != c.remedy {
			t.Errorf("got %#v, want the file %q, the line %d and the remedy %q", err, c.file, c.line, c.remedy)
		}
	}
}

// FuzzPack checks that every input that Pack accepts stays within the tolerance and can be unpacked.
func FuzzPack(f *testing.F) {
	f.Add(sample.Bow(1))
	f.Add(randomCapture(rand.New(rand.NewPCG(1, 0)), false))
	f.Add([]byte("HIERARCHY ROOT a b{OFFSET 0 1,5 0 CHANNELS 1 Xrotation End Site{OFFSET 0 1 0}}MOTION Frames:2\rFrame Time:.1\r3\r4"))
	f.Fuzz(func(t *testing.T, source []byte) {
		data, report, err := humanoid.Pack(humanoid.File{Data: source}, humanoid.Options{})
		if err != nil {
			return
		}
		text, err := humanoid.Unpack(data)
		if err != nil || len(text) == 0 || !(report.Error <= 0.005) {
			t.Fatalf("the error is %g: %v", report.Error, err)
		}
	})
}

func BenchmarkPack(b *testing.B) {
	source := humanoid.File{Data: sample.Dance(120)}
	for b.Loop() {
		if _, _, err := humanoid.Pack(source, humanoid.Options{}); err != nil {
			b.Fatal(err)
		}
	}
}
