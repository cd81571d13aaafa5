package tracker

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/kiseki-mr/kiseki/tracker/internal/camerafile"
)

// LoadCamera reads a camera file.
func LoadCamera(path string) (Camera, error) { return load(path, ParseCamera) }

// ParseCamera reads a calibration as OpenCV, ROS, Kalibr, ORB-SLAM, Open3D, Gyroflow, COLMAP, nerfstudio and
// similar tools write it. It refuses a lens model that a Camera cannot hold, and a file that leaves it open
// whether the lens is a fisheye.
func ParseCamera(data []byte) (Camera, error) {
	c, err := camerafile.Parse(plainText(data))
	if err != nil {
		return Camera{}, err
	}
	return Camera{
		Width: c.Width, Height: c.Height, Fx: c.Fx, Fy: c.Fy, Cx: c.Cx, Cy: c.Cy,
		Distortion: c.Distortion, Fisheye: c.Fisheye, Readout: Readout{c.ReadoutDown, c.ReadoutRight},
	}, nil
}

func isCameraFile(data []byte) bool {
	_, err := ParseCamera(data)
	return err == nil
}

// YAML returns the camera's file, in the form that OpenCV's FileStorage reads. A rolling shutter's
// timing has the names that Gyroflow gives it.
func (c Camera) YAML() []byte {
	var out bytes.Buffer
	out.WriteString("%YAML:1.0\n---\n")
	if c.Width != 0 {
		fmt.Fprintf(&out, "image_width: %d\nimage_height: %d\n", c.Width, c.Height)
	}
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
	if c.Readout != (Readout{}) {
		fmt.Fprintf(&out, "frame_readout_time: %.6g # milliseconds\nframe_readout_direction: %s\n", 1000*c.Readout.Duration(), c.Readout.direction())
	}
	return out.Bytes()
}

// direction names the way that the shutter sweeps, as Gyroflow does.
func (r Readout) direction() string {
	switch {
	case r.Right > 0:
		return "LeftToRight"
	case r.Right < 0:
		return "RightToLeft"
	case r.Down < 0:
		return "BottomToTop"
	}
	return "TopToBottom"
}
