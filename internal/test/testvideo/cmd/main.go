// Command cmd renders a video of a target for tests that are not written in Go.
//
//	go run ./internal/test/testvideo/cmd OUT.y4m < shot.json
//
// The shot is JSON such as this, where only "cameras" is required:
//
//	{"target": "anchor", "width": 640, "height": 480, "fov": 60, "fps": 30, "hold": 1,
//	 "cameras": [{"position": [0, 0.4, 0.3], "lookAt": [0, 0, 0]}, {"position": [0, 0, 1], "rotation": [0, 0, 0, 1]}],
//	 "points": [[0, 0.1, 0]]}
//
// The target is "anchor", "cube" or a target's file, and stands at the origin. The lens has no
// distortion, and fov is its horizontal field of view in degrees. Each camera is held for "hold"
// frames. The command writes the camera's file to OUT.y4m.yml, and prints the truth as JSON: "focal"
// in pixels, and "frames", with each camera's "t", "position", "rotation" and the "pixels" that
// show the points, counted from the centre of the top left one.
//
// It may import anything. Start with main.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"image"
	"math"
	"os"

	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

type shot struct {
	Target                   string
	Width, Height, FPS, Hold int
	FOV                      float64
	Cameras                  []viewpoint
	Points                   [][3]float64
}

type viewpoint struct {
	Time     float64      `json:"t"`
	Position [3]float64   `json:"position"`
	Rotation [4]float64   `json:"rotation"`
	LookAt   *[3]float64  `json:"lookAt,omitempty"`
	Pixels   [][2]float64 `json:"pixels"`
}

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "testvideo:", err)
		os.Exit(1)
	}
}

func run() error {
	if len(os.Args) != 2 {
		return errors.New("usage: go run ./internal/test/testvideo/cmd OUT.y4m < shot.json")
	}
	s := shot{Target: "anchor", Width: 640, Height: 480, FPS: 30, Hold: 1, FOV: 60}
	input := json.NewDecoder(os.Stdin)
	input.DisallowUnknownFields()
	if err := input.Decode(&s); err != nil {
		return err
	}
	target, err := s.target()
	if err != nil {
		return err
	}
	camera := tracker.CameraFromFOV(s.Width, s.Height, 1)
	camera.Fx = float64(s.Width) / 2 / math.Tan(s.FOV*math.Pi/360)
	camera.Fy = camera.Fx
	renderer, panels := testvideo.NewRenderer(camera), testvideo.Panels(target)
	var frame *image.Gray
	err = testvideo.WriteY4M(os.Args[1], s.FPS, s.Hold*len(s.Cameras), func(i int) *image.Gray {
		if i%s.Hold == 0 {
			view := &s.Cameras[i/s.Hold]
			view.Time = float64(i) / float64(s.FPS)
			frame = renderer.Frame(testvideo.Object{Panels: panels, Pose: view.complete(camera, s.Points)})
		}
		return frame
	})
	return errors.Join(err, os.WriteFile(os.Args[1]+".yml", camera.YAML(), 0o666),
		json.NewEncoder(os.Stdout).Encode(map[string]any{"focal": camera.Fx, "frames": s.Cameras}))
}

func (s shot) target() (tracker.Target, error) {
	switch s.Target {
	case "anchor":
		return tracker.DefaultAnchor(), nil
	case "cube":
		return tracker.DefaultCube(), nil
	}
	return tracker.LoadTarget(s.Target)
}

// complete fills in the truth, and returns the world's pose in the camera's frame.
func (v *viewpoint) complete(camera tracker.Camera, points [][3]float64) motion.Pose {
	q := v.Rotation
	pose := motion.Pose{Position: vector(v.Position), Rotation: motion.Quat{X: q[0], Y: q[1], Z: q[2], W: q[3]}.Unit()}
	if v.LookAt != nil {
		pose = testvideo.LookAt(pose.Position, vector(*v.LookAt))
	}
	v.Rotation = [4]float64{pose.Rotation.X, pose.Rotation.Y, pose.Rotation.Z, pose.Rotation.W}
	for _, point := range points {
		pixel, _ := camera.Project(pose.Inverse().Apply(vector(point)))
		v.Pixels = append(v.Pixels, [2]float64{pixel.X, pixel.Y})
	}
	return pose.Inverse()
}

func vector(v [3]float64) motion.Vec3 { return motion.Vec3{X: v[0], Y: v[1], Z: v[2]} }
