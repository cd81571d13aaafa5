// Package bvh reads and writes Biovision (BVH) motion capture files.
//
// It may import motion and internal/format. Start with [Read] and [File].
package bvh

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// These are the limits on what a file may hold.
const (
	MaxJoints = 1000
	// MaxPoses limits frames times joints. It allows an hour of 46 joints at 120 Hz.
	MaxPoses = 20_000_000
	// MaxName is the longest name of a joint, in bytes.
	MaxName = 200
	// MaxValue limits the magnitude of every number, so that sums of them keep enough precision.
	MaxValue = 1e9
	// MinFrameTime is in seconds, as is MaxFrameTime.
	MinFrameTime = 1e-4
	MaxFrameTime = 10
)

// Channel says what a column of the frames holds: 0 to 2 are positions along X, Y and Z, and 3 to 5 are
// rotations about them.
type Channel byte

var channelNames = []string{"Xposition", "Yposition", "Zposition", "Xrotation", "Yrotation", "Zrotation"}

func (c Channel) isRotation() bool { return c >= 3 }
func (c Channel) axis() int        { return int(c % 3) }

// Joint is one joint of the hierarchy. Lengths are in the file's units.
type Joint struct {
	Name string
	// Parent is an earlier joint's index, or -1.
	Parent   int
	Offset   motion.Vec3
	Channels []Channel
	// Ends are the offsets of its end sites.
	Ends []motion.Vec3
}

// Moves reports whether the joint has position channels.
func (j Joint) Moves() bool {
	return slices.ContainsFunc(j.Channels, func(c Channel) bool { return !c.isRotation() })
}

// Hierarchy is a file without its frames. Joints are in the file's order, depth first.
type Hierarchy struct {
	Joints    []Joint
	FrameTime float64
	// Additive is true if position channels add to a joint's offset. In most files they replace it.
	Additive bool
}

// File is a file that has been read.
type File struct {
	Hierarchy
	Frames int
	// Warnings describe faults in the file that the reader worked around.
	Warnings []string

	// values holds all frames one after another, with width numbers each.
	width  int
	values []float64
}

// Frame returns each joint's pose in its parent's frame, with lengths multiplied by scale.
func (f *File) Frame(index int, scale float64) []motion.Pose {
	row := f.values[index*f.width:]
	poses := make([]motion.Pose, len(f.Joints))
	for i, joint := range f.Joints {
		at, rotation := components(joint.Offset), motion.Identity()
		for _, channel := range joint.Channels {
			value := row[0]
			switch {
			case channel.isRotation():
				rotation = rotation.Mul(axisRotation(channel.axis(), value*math.Pi/180))
			case f.Additive:
				at[channel.axis()] += value
			default:
				at[channel.axis()] = value
			}
			row = row[1:]
		}
		poses[i] = motion.Pose{Position: vector(at).Scale(scale), Rotation: rotation}
	}
	return poses
}

// addsOffsets guesses from the first frame whether position channels add to the offsets or replace them. If
// they add, the values for inner joints are close to zero. If they replace, the values repeat the offsets.
// Roots and their direct children are left out, because they often really move.
func (f *File) addsOffsets() bool {
	var offsets, values float64
	column := 0
	for _, joint := range f.Joints {
		for _, channel := range joint.Channels {
			if !channel.isRotation() && joint.Parent >= 0 && f.Joints[joint.Parent].Parent >= 0 {
				offsets += math.Abs(components(joint.Offset)[channel.axis()])
				values += math.Abs(f.values[column])
			}
			column++
		}
	}
	return values < offsets/4
}

func components(v motion.Vec3) [3]float64 { return [3]float64{v.X, v.Y, v.Z} }
func vector(c [3]float64) motion.Vec3     { return motion.Vec3{X: c[0], Y: c[1], Z: c[2]} }

func axisRotation(axis int, angle float64) motion.Quat {
	var r [3]float64
	r[axis] = angle
	return motion.Exp(vector(r))
}
