package main

import (
	"errors"

	"github.com/kiseki-mr/kiseki/internal/app/cli"
	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/format/imu"
	"github.com/kiseki-mr/kiseki/tracker"
	"github.com/kiseki-mr/kiseki/tracker/opencv"
)

// walkFlags are shared by the commands that follow the camera itself through a room.
type walkFlags struct {
	sourceFlags
	shutterFlags
	Camera string    `placeholder:"FILE" xor:"lens" help:"The camera's calibration. Without it the lens is estimated, as on a tablet."`
	FOV    cli.Angle `name:"fov" placeholder:"68deg" xor:"lens" help:"Without a calibration, the field of view across the picture's longer side."`
	IMU    string    `name:"imu" placeholder:"FILE" help:"The gyroscope's and the accelerometer's readings, as CSV with the header t,wx,wy,wz,ax,ay,az."`
	FPS    float64   `name:"fps" default:"30" help:"Frames a second of a folder of images."`
}

func (f walkFlags) options() opencv.Options {
	options := f.sourceFlags.options()
	options.Rate = f.FPS
	return options
}

// settings checks the flags, and loads their files.
func (f walkFlags) settings() (capture.WalkSettings, error) {
	camera, cameraErr := loadOptional(f.Camera, tracker.LoadCamera)
	log, imuErr := loadOptional(f.IMU, imu.Load)
	readout, readoutErr := f.readout()
	if readout != nil && camera == nil {
		readoutErr = errors.New("--readout needs --camera: without a calibration, it is estimated with the lens")
	}
	settings := capture.WalkSettings{Camera: camera, FOV: float64(f.FOV), Readout: readout, IMU: log}
	return settings, errors.Join(cameraErr, imuErr, readoutErr, checkFPS(f.FPS), capture.CheckFOV(settings.FOV))
}

// showWalk shows how far a walk has been followed.
func (s *statusLine) showWalk(p capture.WalkProgress) { s.show(p.Source, p.Done, p.String()) }
