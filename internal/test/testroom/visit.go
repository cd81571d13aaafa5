// Package testroom renders visits to furnished rooms, with the camera's true poses and an IMU's readings, for
// tests of whatever locates a camera. All of it is seeded, and a frame depends only on its time.
//
// The origin is the middle of the first sheet, which lies on a table in the middle of the room. North is -Z.
//
// It may import anything. Start with [Visit], or with [Named] for a ready one.
package testroom

import (
	"image"
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// Visit is one walk with a camera through a room. Set its fields before the first frame. It is not safe for
// concurrent use.
type Visit struct {
	Room *Room
	Path *Path
	// Camera has the lens's distortion and the rolling shutter.
	Camera tracker.Camera
	FPS    float64
	IMU    IMU
	People []Person
	// Light gives the strength of the ceiling's lamps and of the daylight at a time. Nil means 1 for both.
	Light func(time float64) (lamps, daylight float64)
	// ExposureTime is how long each row is exposed, in seconds. Zero means no motion blur.
	ExposureTime float64
	// Blur is the standard deviation of the lens's blur in pixels. Noise is that of the noise in grey levels,
	// in a well-lit room: it grows as the automatic exposure makes up for a lack of light.
	Blur, Noise float64
	// Sharpening is the strength of the unsharp mask that a camera applies last.
	Sharpening float64

	raster *raster
	// metered holds the light meter's recent readings, by their tick.
	metered map[int]float64
}

// NewVisit returns a visit at 30 frames a second with a decent camera and a [PlainIMU].
func NewVisit(room *Room, path *Path, camera tracker.Camera) *Visit {
	return &Visit{Room: room, Path: path, Camera: camera, FPS: 30, IMU: PlainIMU(path.seed), ExposureTime: 0.008, Blur: 0.7, Noise: 2, Sharpening: 0.25}
}

// Frames returns the number of frames that the path lasts.
func (v *Visit) Frames() int { return int(math.Round(v.Path.Duration() * v.FPS)) }

// Truth returns the time of a frame, and the camera's pose at the exposure of its middle row.
func (v *Visit) Truth(frame int) motion.Sample {
	time := float64(frame) / v.FPS
	return motion.Sample{Time: time, Pose: v.Path.At(time)}
}

// Readings returns all that the IMU reads during the visit.
func (v *Visit) Readings() []tracker.IMUReading { return v.IMU.Read(v.Path.At, v.Path.Duration()) }

// Frame renders a frame.
func (v *Visit) Frame(frame int) *image.Gray {
	if v.raster == nil {
		v.raster, v.metered = newRaster(v.Camera, v.Blur), map[int]float64{}
	}
	time := float64(frame) / v.FPS
	v.raster.aim(func(delay float64) motion.Pose { return v.Path.At(time + delay) }, v.ExposureTime)
	v.raster.draw(v.panels(time), v.lighting(time))
	v.raster.cover(v.Path.covered(time))
	gain := v.gain(time)
	return v.raster.develop(gain, float32(v.Sharpening), v.Noise*math.Sqrt(max(gain, 1)), v.Path.seed<<32+uint64(frame))
}

// panels returns all that is in the room at a time.
func (v *Visit) panels(time float64) []*panel {
	panels := v.Room.panels(time)
	for _, person := range v.People {
		panels = append(panels, person.panels(time)...)
	}
	return panels
}
