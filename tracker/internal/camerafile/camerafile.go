// Package camerafile reads the calibrations that other tools write. It does not ask which tool wrote a file.
// It reduces any file to named lists of numbers, and looks for each quantity under all its known names.
//
// It may import internal/format. Start with [Parse].
package camerafile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"go.yaml.in/yaml/v3"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

// Camera is what a file says. Its fields are as those of package tracker's Camera.
type Camera struct {
	Width, Height             int
	Fx, Fy, Cx, Cy            float64
	Distortion                [8]float64
	Fisheye                   bool
	ReadoutDown, ReadoutRight float64
}

// Parse reads a camera file, which must be UTF-8.
func Parse(text []byte) (Camera, error) {
	tree, err := parseTree(text)
	if err != nil {
		return Camera{}, err
	}
	f := &fields{values: map[string][]string{}, repeated: map[string]error{}}
	if tree.Kind == yaml.MappingNode {
		f.add(tree, false)
	}
	var c Camera
	// The model comes first, because a file of an unknown model has other fields too.
	model := readModel(f)
	c.readMatrix(f)
	c.readSize(f)
	c.readDistortion(f, model)
	c.readShutter(f)
	return c, f.err
}

// readMatrix sets the focal length and the principal point.
func (c *Camera) readMatrix(f *fields) {
	m := f.numbers("camera_matrix", "intrinsic_matrix", "K", "mtx", "intrinsics", "intrinsic")
	if m == nil {
		m = namedIntrinsics(f)
	}
	if len(m) == 4 && slices.Min(m) > 0 { // fx, fy, cx, cy
		m = []float64{m[0], 0, m[2], 0, m[1], m[3], 0, 0, 1}
		if f.has("principal_pt_x") {
			m[1] = f.number("skew")
		}
	}
	if len(m) != 9 {
		f.fail(fileerr.Problemf("it has no camera_matrix of nine numbers: %v", fileerr.Calibrate))
		return
	}
	if m[2] == 0 && m[5] == 0 { // column-major
		m[1], m[2], m[5], m[3], m[6], m[7] = m[3], m[6], m[7], m[1], 0, 0
	}
	if m[0] <= 0 || m[4] <= 0 || m[3] != 0 || m[6] != 0 || m[7] != 0 || m[8] != 1 {
		f.fail(fmt.Errorf("its camera_matrix %v is not of the form [fx 0 cx 0 fy cy 0 0 1]", m))
	} else if math.Abs(m[1]) > 1e-3*m[0] {
		f.fail(fmt.Errorf("its camera_matrix has a skew of %g, and is not of the form [fx 0 cx 0 fy cy 0 0 1]: calibrate with the skew fixed at 0", m[1]))
	}
	c.Fx, c.Fy, c.Cx, c.Cy = m[0], m[4], m[2], m[5]
}

// namedIntrinsics returns fx, fy, cx and cy from a file that has a field for each.
func namedIntrinsics(f *fields) []float64 {
	switch {
	case f.has("fx"):
	case f.has("fl_x"): // COLMAP and nerfstudio count pixels from the picture's corner, and not from a pixel's centre
		return []float64{f.number("fl_x"), cmp.Or(f.number("fl_y"), f.number("fl_x")), f.number("cx") - 0.5, f.number("cy") - 0.5}
	case f.has("mu"): // the fisheye of VINS
		return f.each("mu", "mv", "u0", "v0")
	case f.has("principal_pt_x"): // OpenICC
		focal := f.number("focal_length")
		return []float64{focal, focal * cmp.Or(f.number("aspect_ratio"), 1), f.number("principal_pt_x"), f.number("principal_pt_y")}
	}
	return f.each("fx", "fy", "cx", "cy")
}

// readSize sets the image size, if the file gives one. It must run after readMatrix.
func (c *Camera) readSize(f *fields) {
	size := slices.Concat(f.numbers("image_width", "width"), f.numbers("image_height", "height"))
	if len(size) == 0 {
		size = f.numbers("image_size", "resolution", "camera_resolution")
	}
	// These short names can mean other things, such as the size of a board. So they count only if they make
	// a picture whose middle is near the principal point.
	for _, names := range [][]string{{"DIM"}, {"w", "h"}, {"cols", "rows"}} {
		trial := fields{values: f.values}
		s := slices.Concat(trial.numbers(names[0]), trial.numbers(names[1:]...))
		if len(size) == 0 && trial.err == nil && len(s) == 2 && math.Abs(c.Cx/s[0]-0.5) < 0.15 && math.Abs(c.Cy/s[1]-0.5) < 0.15 {
			size = s
		}
	}
	if len(size) == 0 {
		return
	}
	if len(size) != 2 || min(size[0], size[1]) < 1 || max(size[0], size[1]) > 1e6 {
		f.fail(fmt.Errorf("its image size %v is not a width and a height in pixels", size))
		return
	}
	c.Width, c.Height = int(size[0]), int(size[1])
	if c.Cx <= 0 || c.Cy <= 0 || c.Cx >= size[0] || c.Cy >= size[1] {
		f.fail(fmt.Errorf("its centre (%g, %g) lies outside its %dx%d image", c.Cx, c.Cy, c.Width, c.Height))
	}
}

// longestReadout is the most seconds that any camera takes from its first row to its last.
const longestReadout = 1

// readShutter sets the timing of a rolling shutter, if the file gives one. It must run after readSize.
func (c *Camera) readShutter(f *fields) {
	if f.isSet("global_shutter") {
		return
	}
	// Gyroflow's is in milliseconds. Its older profiles give the direction by the sign.
	time := f.number("frame_readout_time") / 1000
	if math.Abs(time) > longestReadout {
		f.fail(fmt.Errorf("its frame_readout_time of %s is over a second: give it in milliseconds", f.word("frame_readout_time")))
	}
	if time == 0 {
		// Kalibr's and VINS's are in seconds. Variants of both use other units, and tracking can do without.
		trial := fields{values: f.values}
		time = trial.number("line_delay") * float64(c.Height)
		if f.isSet("rolling_shutter") {
			time = cmp.Or(time, trial.number("rolling_shutter_tr"))
		}
		if trial.err == nil && math.Abs(time) <= longestReadout {
			c.ReadoutDown = time
		}
		return
	}
	switch direction := f.word("frame_readout_direction"); key(direction) {
	case "", "toptobottom", "0":
		c.ReadoutDown = time
	case "bottomtotop", "1":
		c.ReadoutDown = -math.Abs(time)
	case "lefttoright", "2":
		c.ReadoutRight = math.Abs(time)
	case "righttoleft", "3":
		c.ReadoutRight = -math.Abs(time)
	default:
		f.fail(fmt.Errorf("its frame_readout_direction %q is none of TopToBottom, BottomToTop, LeftToRight and RightToLeft", direction))
	}
}
