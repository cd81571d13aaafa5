package tracker

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

// LoadCamera reads a camera file.
func LoadCamera(path string) (Camera, error) { return load(path, ParseCamera) }

// ParseCamera reads a calibration in the YAML, XML or JSON of OpenCV, the YAML of ROS or Kalibr,
// the column-major JSON of Open3D, or a list of fx, fy, cx, cy and k1 to k3 as ORB-SLAM has.
func ParseCamera(data []byte) (Camera, error) {
	fields, err := parseFields(plainText(data))
	if err != nil {
		return Camera{}, err
	}
	var camera Camera
	for _, read := range []func(fieldSet) error{camera.readMatrix, camera.readSize, camera.readDistortion} {
		if err := read(fields); err != nil {
			return Camera{}, err
		}
	}
	return camera, nil
}

func isCameraFile(data []byte) bool {
	_, err := ParseCamera(data)
	return err == nil
}

// readMatrix sets the focal length and the principal point.
func (c *Camera) readMatrix(fields fieldSet) error {
	m, err := fields.numbers("camera_matrix", "intrinsic_matrix", "K", "mtx", "intrinsics", "intrinsic")
	if err == nil && m == nil {
		m, err = fields.each("fx", "fy", "cx", "cy")
	}
	if err != nil {
		return err
	}
	if len(m) == 4 && slices.Min(m) > 0 { // fx, fy, cx, cy
		m = []float64{m[0], 0, m[2], 0, m[1], m[3], 0, 0, 1}
	}
	if model := strings.ToLower(fields.word("camera_model") + fields.word("type")); !slices.Contains([]string{"", "pinhole", "opencv"}, model) && fields.word("fx")+fields.word("intrinsics") != "" {
		return fileerr.Problemf("its camera model %q is not a pinhole: %v", model, fileerr.Calibrate)
	}
	if len(m) != 9 {
		return fileerr.Problemf("it has no camera_matrix of nine numbers: %v", fileerr.Calibrate)
	}
	if m[2] == 0 && m[5] == 0 { // column-major
		m[1], m[2], m[5], m[3], m[6], m[7] = m[3], m[6], m[7], m[1], 0, 0
	}
	if m[0] <= 0 || m[4] <= 0 || m[3] != 0 || m[6] != 0 || m[7] != 0 || m[8] != 1 || math.Abs(m[1]) > 1e-3*m[0] {
		return fmt.Errorf("its camera_matrix %v is not of the form [fx 0 cx 0 fy cy 0 0 1]", m)
	}
	c.Fx, c.Fy, c.Cx, c.Cy = m[0], m[4], m[2], m[5]
	return nil
}

// readSize sets the image size, if the file gives one. It must run after readMatrix.
func (c *Camera) readSize(fields fieldSet) error {
	width, err1 := fields.numbers("image_width", "width")
	height, err2 := fields.numbers("image_height", "height")
	both, err3 := fields.numbers("image_size", "resolution", "camera_resolution")
	if err := errors.Join(err1, err2, err3); err != nil {
		return err
	}
	size := slices.Concat(width, height)
	if len(size) == 0 {
		size = both
	}
	if len(size) == 0 {
		return nil
	}
	if len(size) != 2 || min(size[0], size[1]) < 1 || max(size[0], size[1]) > 1e6 {
		return fmt.Errorf("its image size %v is not a width and a height in pixels", size)
	}
	c.Width, c.Height = int(size[0]), int(size[1])
	if c.Cx <= 0 || c.Cy <= 0 || c.Cx >= size[0] || c.Cy >= size[1] {
		return fmt.Errorf("its centre (%g, %g) lies outside its %dx%d image", c.Cx, c.Cy, c.Width, c.Height)
	}
	return nil
}

// readDistortion sets the lens model and its coefficients.
func (c *Camera) readDistortion(fields fieldSet) error {
	k, err := distortionOf(fields)
	if err != nil {
		return err
	}
	switch model := strings.ToLower(fields.word("distortion_model")); model {
	case "equidistant", "fisheye", "equi":
		c.Fisheye = true
	case "", "none", "plumb_bob", "rational_polynomial", "radtan":
		c.Fisheye = fields.word("fisheye_model") == "1" || strings.EqualFold(fields.word("fisheye_model"), "true")
	default:
		return fmt.Errorf("its distortion_model %q is none of plumb_bob, rational_polynomial and equidistant", model)
	}
	if !slices.Contains([]int{0, 4, 5, 8, 12, 14}, len(k)) {
		return fmt.Errorf("it has %d distortion coefficients, where 4, 5 or 8 belong", len(k))
	}
	kept := copy(c.Distortion[:], k)
	if slices.ContainsFunc(k[kept:], func(x float64) bool { return x != 0 }) {
		return errors.New("it uses the thin-prism or tilted model: calibrate again with at most 8 distortion coefficients")
	}
	return nil
}

var distortionName = regexp.MustCompile(`^(camera|lens)?dist(ortion)?(co\w*|param\w*|matrix|vec\w*)?$|^(d|coeffs|kc)$`)

// distortionOf finds the distortion coefficients under any of their many names. Missing them would silently
// shift every pose. So if the file has numbers under an unknown name that looks like distortion, that is an
// error.
func distortionOf(fields fieldSet) ([]float64, error) {
	var names []string
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if distortionName.MatchString(name) && len(fields[name]) > 0 {
			names = append(names, name)
		}
	}
	if len(names) > 1 {
		return nil, fmt.Errorf("it has distortion coefficients under several names, %v: remove all but one", names)
	} else if len(names) == 1 {
		return fields.numbers(names[0])
	}
	if fields.word("k1") != "" {
		if fields.word("k4") != "" && fields.word("p1") == "" {
			if model := fields.word("distortion_model"); model == "" {
				return nil, errors.New("it has k1 to k4 and no p1: if the lens is a fisheye, add distortion_model: equidistant")
			}
			return fields.each("k1", "k2", "k3", "k4")
		}
		return fields.each("k1", "k2", "p1", "p2", "k3", "k4", "k5", "k6")
	}
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if k, _ := fields.numbers(name); len(k) >= 2 && unreadDistortion.MatchString(name) {
			return nil, fmt.Errorf("%s looks like the lens's distortion: write it as distortion_coefficients: [k1, k2, p1, p2, k3]", name)
		}
	}
	return nil, nil
}

// unreadDistortion matches names that suggest distortion coefficients, but not "distance".
var unreadDistortion = regexp.MustCompile(`dist([^a]|$)|coef|radial`)

// YAML returns the camera's file, in the form that OpenCV's FileStorage reads.
func (c Camera) YAML() []byte {
	var out bytes.Buffer
	fmt.Fprintf(&out, "%%YAML:1.0\n---\nimage_width: %d\nimage_height: %d\n", c.Width, c.Height)
	matrix := func(name string, rows int, data ...float64) {
		list := strings.ReplaceAll(fmt.Sprintf("%.10g", data), " ", ", ")
		fmt.Fprintf(&out, "%s: !!opencv-matrix\n   rows: %d\n   cols: %d\n   dt: d\n   data: %s\n", name, rows, len(data)/rows, list)
	}
	matrix("camera_matrix", 3, c.Fx, 0, c.Cx, 0, c.Fy, c.Cy, 0, 0, 1)
	k := c.Distortion[:]
	if c.Fisheye {
		out.WriteString("distortion_model: equidistant\n")
		k = k[:4]
	} else if [3]float64(k[5:]) == [3]float64{} {
		k = k[:5]
	}
	matrix("distortion_coefficients", 1, k...)
	return out.Bytes()
}
