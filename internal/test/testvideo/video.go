package testvideo

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// WriteY4M writes frames as an uncompressed YUV4MPEG2 video, which OpenCV, FFmpeg and Chromium's
// fake camera all read.
func WriteY4M(path string, fps, count int, frame func(i int) *image.Gray) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	var grey []byte
	for i := range count {
		picture := frame(i)
		if i == 0 {
			w, h := picture.Rect.Dx(), picture.Rect.Dy()
			fmt.Fprintf(out, "YUV4MPEG2 W%d H%d F%d:1 Ip A1:1 C420jpeg\n", w, h, fps)
			grey = bytes.Repeat([]byte{128}, 2*((w+1)/2)*((h+1)/2))
		}
		fmt.Fprintf(out, "FRAME\n%s%s", videoRange(picture.Pix), grey)
	}
	return errors.Join(out.Flush(), file.Close())
}

//go:norace
func videoRange(levels []byte) []byte {
	out := make([]byte, len(levels))
	for i, level := range levels {
		out[i] = byte(16 + (int(level)*219+127)/255)
	}
	return out
}

// Video is a rendered video on disk.
type Video struct {
	Path, CameraPath string
	// Truth is the pose of the target in each frame, in the camera's frame.
	Truth []motion.Sample
}

// CircleRadius is the radius of [Circle]'s path, which lies in a plane that faces the camera.
const CircleRadius = 0.115

// OnCircle returns the pose of a cube that goes round the circle at the given angle, 0.45 m from
// the camera, with three faces showing.
func OnCircle(angle float64) motion.Pose {
	return motion.Pose{
		Position: motion.Vec3{X: CircleRadius * math.Cos(angle), Y: CircleRadius * math.Sin(angle), Z: -0.45},
		Rotation: motion.Exp(motion.Vec3{X: 0.5 + 0.1*math.Sin(angle)}).Mul(motion.Exp(motion.Vec3{Y: 0.7 + 0.2*math.Cos(angle)})),
	}
}

// Circle renders the default cube going once round the circle in three seconds, at 640x480 and 30
// frames a second, into a folder that goes when the test ends.
func Circle(t testing.TB) Video {
	t.Helper()
	const fps, count = 30, 90
	dir := t.TempDir()
	video := Video{Path: filepath.Join(dir, "circle.y4m"), CameraPath: filepath.Join(dir, "camera.yml")}
	renderer, cube := NewRenderer(Webcam(640, 480)), Panels(tracker.DefaultCube())
	err := WriteY4M(video.Path, fps, count, func(i int) *image.Gray {
		pose := OnCircle(2 * math.Pi * float64(i) / count)
		video.Truth = append(video.Truth, motion.Sample{Time: float64(i) / fps, Pose: pose})
		return renderer.Frame(Object{cube, pose})
	})
	if err := errors.Join(err, os.WriteFile(video.CameraPath, renderer.Camera.YAML(), 0o666)); err != nil {
		t.Fatal(err)
	}
	return video
}
