package testroom

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/kiseki-mr/kiseki/tracker"
)

// Write writes the visit into a folder: video.mp4, imu.csv, the camera's poses as truth.csv, camera.yml, the
// true markers as room.json, and the path's legs as events.txt. The camera's file leaves the readout out, as
// most calibrations do. It needs ffmpeg.
func (v *Visit) Write(dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	truth, imu, events := []byte("t,x,y,z,qx,qy,qz,qw\n"), []byte("t,wx,wy,wz,ax,ay,az\n"), []byte("# from, until (s), leg\n")
	for i := range v.Frames() {
		s := v.Truth(i)
		p, q := s.Position, s.Rotation
		truth = fmt.Appendf(truth, "%.6f,%.6f,%.6f,%.6f,%.8f,%.8f,%.8f,%.8f\n", s.Time, p.X, p.Y, p.Z, q.X, q.Y, q.Z, q.W)
	}
	for _, r := range v.Readings() {
		w, a := r.Gyroscope, r.Accelerometer
		imu = fmt.Appendf(imu, "%.5f,%.5f,%.5f,%.5f,%.5f,%.5f,%.5f\n", r.Time, w.X, w.Y, w.Z, a.X, a.Y, a.Z)
	}
	for _, event := range v.Path.Events {
		events = fmt.Appendf(events, "%.2f %.2f %s\n", event.From, event.Until, event.Name)
	}
	camera := v.Camera
	camera.Readout = tracker.Readout{}
	files := map[string][]byte{"truth.csv": truth, "imu.csv": imu, "events.txt": events, "camera.yml": camera.YAML(), "room.json": v.Room.Target().JSON()}
	for name, data := range files {
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o666); err != nil {
			return err
		}
	}
	return v.encode(filepath.Join(dir, "video.mp4"))
}

// encode writes the frames as H.264.
func (v *Visit) encode(path string) error {
	ffmpeg := exec.Command("ffmpeg", "-v", "error", "-y", "-f", "rawvideo", "-pix_fmt", "gray", "-framerate", fmt.Sprint(v.FPS),
		"-video_size", fmt.Sprintf("%dx%d", v.Camera.Width, v.Camera.Height), "-i", "-",
		"-c:v", "libx264", "-preset", "veryfast", "-crf", "21", "-threads", "1", "-pix_fmt", "yuv420p", "file:"+path)
	var complaint bytes.Buffer
	ffmpeg.Stderr = &complaint
	pipe, err := ffmpeg.StdinPipe()
	if err != nil {
		return err
	}
	if err := ffmpeg.Start(); err != nil {
		return err
	}
	for i := 0; i < v.Frames() && err == nil; i++ {
		_, err = pipe.Write(v.Frame(i).Pix)
	}
	if err := errors.Join(err, pipe.Close(), ffmpeg.Wait()); err != nil {
		return fmt.Errorf("ffmpeg did not write %s: %w\n%s", path, err, &complaint)
	}
	return nil
}
