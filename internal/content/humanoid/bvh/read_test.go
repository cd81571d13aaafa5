package bvh

import (
	"math"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/kiseki-mr/kiseki/motion"
)

const tidy = `HIERARCHY
ROOT rig:Hips.001
{
	OFFSET 0 90 0
	CHANNELS 6 Xposition Yposition Zposition Zrotation Xrotation Yrotation
	JOINT Bip01 L Thigh
	{
		OFFSET 10 0 0
		CHANNELS 3 Xrotation Yrotation Zrotation
		End Site
		{
			OFFSET 0 -40.5 0
		}
	}
}
MOTION
Frames: 2
Frame Time: 0.0083333
0 0 0 0 0 0 0 0 0
1.5 80 3 90 90 0 90 0 90
`

func TestExportersQuirksReadAlike(t *testing.T) {
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(tidy)
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(tidy) }
	for name, text := range map[string]string{
		"tidy": tidy, "UTF-16": utf16, "mark": "\ufeff" + tidy, "comment": "# made by a tool\n" + tidy,
		"CRLF": with("\n", "\r\n"), "CR": with("\n", "\r"), "no last newline": strings.TrimSpace(tidy),
		"padding": tidy + "\n \n\x1a\x00", "tabs": with(" 90", "\t90"), "braces": with("\n{", "{", "\n\t{", " {"),
		"one too many": with("Frames: 2", "Frames: 3"), "one too few": with("Frames: 2", "Frames: 1"),
		"no zero": with("0.0083", ".0083"), "colons": with("Frames: ", "Frames:", "Time:", "Time :"),
		"case": with("End Site", "End site", "OFFSET", "offset", "Xrot", "XROT"), "wrapped": with("80 3", "80\n3"),
		"commas": with("0.0", "0,0", "1.5", "1,5", "40.5", "40,5"), "exponent": with("80", "8.0E+001"),
		"no-break spaces": with(" ", "\u00a0"),
	} {
		f, err := Read([]byte(text))
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		// The thigh points along -Y. Its Z rotation turns it to +X, which its X rotation and the root's X
		// rotation leave unchanged. The root's Z rotation then turns it to +Y.
		frame := f.Frame(1, 0.01)
		end := frame[0].Mul(frame[1]).Apply(f.Joints[1].Ends[0].Scale(0.01))
		if f.Frames != 2 || f.FrameTime != 0.0083333 || f.Joints[0].Name != "rig:Hips.001" || f.Joints[1].Name != "Bip01 L Thigh" ||
			end.Dist(motion.Vec3{X: 0.015, Y: 1.305, Z: 0.03}) > 1e-9 || (len(f.Warnings) > 0) != strings.HasPrefix(name, "one too") {
			t.Errorf("%s: read as %+v, ending at %v", name, f, end)
		}
	}
}

func TestErrorsNameTheLine(t *testing.T) {
	for _, c := range [][3]string{
		{"HIERARCHY", "solid", "line 1: not a BVH file"},
		{"10 0 0", "10 0", `line 9: found "CHANNELS" where a number`},
		{"3 Xrotation", "3 Wrotation", `line 9: found "Wrotation"`},
		{"CHANNELS 6", "CHANNELS 9", "line 5: a joint has 0 to 6 channels"},
		{"}\nMOTION", "MOTION", `line 15: found "MOTION"`},
		{"0.0083333", "120", "line 18: the frame time is 120"},
		{"Frames: 2", "Frames: 9", "line 20: the file ends after 2 of its 9 frames"},
		{"80", "nan", `line 20: found "nan"`},
		{"80", "1e30", "line 20: 1e30 is out of range"},
		{"0 0 0 0 0 0 0 0 0", "0 0 0 0 0 0 0 0", "line 19: this frame has 8 numbers, but the hierarchy lists 9"},
		{"0 0 0 0 0 0 0 0 0", "0 0 0 0 0 0 0 0 0 0 0", "line 19: this frame has 11 numbers"},
		{" 90 0 90\n", "", "line 20: this frame has 6 numbers"},
		{tidy[strings.Index(tidy, "End"):], "", "line 9: the file ends where"},
	} {
		if _, err := Read([]byte(strings.Replace(tidy, c[0], c[1], 1))); err == nil || !strings.HasPrefix(err.Error(), c[2]) {
			t.Errorf("got %v, want %s", err, c[2])
		}
	}
}

func TestAnglesAreWrittenWithoutJumps(t *testing.T) {
	for _, order := range [][3]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
		var got [3]float64
		for u := 0.0; u < 9; u += 0.1 { // more than a turn, through gimbal lock
			want := [3]float64{u, 0.7 * u, -0.4 * u}
			got = euler(axisRotation(order[0], want[0]).Mul(axisRotation(order[1], want[1])).Mul(axisRotation(order[2], want[2])), order, got)
			if vector(got).Dist(vector(want)) > 1e-9 {
				t.Fatalf("order %v: %v came back as %v", order, want, got)
			}
		}
		locked := axisRotation(order[0], 0.3).Mul(axisRotation(order[1], math.Pi/2))
		got = euler(locked, order, got)
		if axisRotation(order[0], got[0]).Mul(axisRotation(order[1], got[1])).Mul(axisRotation(order[2], got[2])).Angle(locked) > 1e-9 {
			t.Errorf("order %v is wrong in gimbal lock", order)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte(tidy))
	f.Fuzz(func(t *testing.T, data []byte) {
		file, err := Read(data)
		if err != nil {
			return
		}
		w := NewWriter(file.Hierarchy, 1, 1)
		w.Add(file.Frame(file.Frames-1, 1))
		if again, err := Read(w.Bytes()); err == nil && len(again.Joints) != len(file.Joints) {
			t.Fatalf("%d joints were written as %d", len(file.Joints), len(again.Joints))
		} else if err != nil && !strings.Contains(err.Error(), "out of range") {
			t.Fatalf("%v in\n%s", err, w.Bytes())
		}
	})
}
