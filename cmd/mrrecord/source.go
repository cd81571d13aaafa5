package main

import (
	"errors"

	"github.com/kiseki-mr/kiseki/internal/app/cli"
	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// sourceFlags are shared by the commands that read pictures.
type sourceFlags struct {
	Source     string     `arg:"" help:"A video, an image, a folder of images, a camera (0, /dev/video2, video=NAME) or a stream's URL."`
	Mirror     bool       `help:"Undo a camera that exchanges left and right."`
	Resolution dimensions `placeholder:"1280x720" help:"What to ask of a live camera. The default is the calibration's size, or else 1280x720."`
}

func (f sourceFlags) options() opencv.Options {
	return opencv.Options{Mirror: f.Mirror, Size: f.Resolution.Point}
}

// trackingFlags are shared by the commands that follow a target.
type trackingFlags struct {
	sourceFlags
	shutterFlags
	Camera string    `placeholder:"FILE" xor:"lens" help:"The camera's calibration: from 'mrrecord calibrate', OpenCV, ROS or Open3D."`
	FOV    cli.Angle `name:"fov" placeholder:"68deg" xor:"lens" help:"Without a calibration, the field of view across the picture's longer side."`
	Target string    `placeholder:"FILE" help:"The target's file. The default is the cube of 'mrrecord print cube'."`
}

func (f trackingFlags) settings() (capture.Settings, error) {
	camera, cameraErr := loadOptional(f.Camera, tracker.LoadCamera)
	target, targetErr := loadOptional(f.Target, tracker.LoadTarget)
	readout, readoutErr := f.readout()
	settings := capture.Settings{Camera: camera, FOV: float64(f.FOV), Readout: readout, Target: target, Mirror: f.Mirror}
	return settings, errors.Join(cameraErr, targetErr, readoutErr)
}

// loadOptional loads the file that an optional flag names. It returns nil if the flag was not given.
func loadOptional[T any](path string, load func(string) (T, error)) (*T, error) {
	if path == "" {
		return nil, nil
	}
	value, err := load(path)
	return &value, err
}
