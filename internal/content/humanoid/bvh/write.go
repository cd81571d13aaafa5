package bvh

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/kiseki-mr/kiseki/motion"
)

// Writer builds a BVH file frame by frame.
type Writer struct {
	text      []byte
	hierarchy Hierarchy
	scale     float64
	// angles holds each joint's Euler angles in the previous frame, so that the next ones can continue from
	// them.
	angles [][3]float64
}

// NewWriter starts a file with the given number of frames, in which one unit is scale metres. A joint with
// any channel gets all three rotation channels, and one with a position channel gets all three of those
// too, so that any pose can be written.
func NewWriter(h Hierarchy, frames int, scale float64) *Writer {
	h.Joints = slices.Clone(h.Joints)
	text := []byte("HIERARCHY\n")
	var open []int
	line := func(format string, args ...any) {
		text = fmt.Appendf(text, strings.Repeat("\t", len(open))+format+"\n", args...)
	}
	closeUpTo := func(parent int) {
		for len(open) > 0 && open[len(open)-1] != parent {
			for _, end := range h.Joints[open[len(open)-1]].Ends {
				line("End Site")
				line("{")
				line("\tOFFSET %s", offsetText(end))
				line("}")
			}
			open = open[:len(open)-1]
			line("}")
		}
	}
	for i := range h.Joints {
		joint := &h.Joints[i]
		joint.Channels = completeChannels(*joint)
		closeUpTo(joint.Parent)
		if joint.Parent < 0 {
			line("ROOT %s", joint.Name)
		} else {
			line("JOINT %s", joint.Name)
		}
		line("{")
		open = append(open, i)
		line("OFFSET %s", offsetText(joint.Offset))
		words := []string{"CHANNELS", strconv.Itoa(len(joint.Channels))}
		for _, channel := range joint.Channels {
			words = append(words, channelNames[channel])
		}
		line("%s", strings.Join(words, " "))
	}
	closeUpTo(-1)
	line("MOTION\nFrames: %d\nFrame Time: %s", frames, strconv.FormatFloat(h.FrameTime, 'f', -1, 64))
	return &Writer{text, h, scale, make([][3]float64, len(h.Joints))}
}

func completeChannels(joint Joint) (channels []Channel) {
	wanted := slices.Clone(joint.Channels)
	if joint.Moves() {
		wanted = append(wanted, 0, 1, 2)
	}
	if len(wanted) > 0 {
		wanted = append(wanted, 3, 4, 5)
	}
	for _, channel := range wanted {
		if !slices.Contains(channels, channel) {
			channels = append(channels, channel)
		}
	}
	return channels
}

func offsetText(v motion.Vec3) string {
	text := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 32) }
	return text(v.X) + " " + text(v.Y) + " " + text(v.Z)
}

// Add writes a frame. Each pose is in metres and relative to the joint's parent.
func (w *Writer) Add(frame []motion.Pose) {
	// Write enough decimals to resolve a tenth of a micrometre.
	positionDigits := max(1, 7+int(math.Ceil(math.Log10(w.scale))))
	for i, joint := range w.hierarchy.Joints {
		at := frame[i].Position.Scale(1 / w.scale)
		if w.hierarchy.Additive {
			at = at.Sub(joint.Offset)
		}
		var order []int
		for _, channel := range joint.Channels {
			if channel.isRotation() {
				order = append(order, channel.axis())
			}
		}
		if order != nil {
			w.angles[i] = euler(frame[i].Rotation, [3]int(order), w.angles[i])
		}
		for _, channel := range joint.Channels {
			if channel.isRotation() {
				w.number(w.angles[i][slices.Index(order, channel.axis())]*180/math.Pi, 5)
			} else {
				w.number(components(at)[channel.axis()], positionDigits)
			}
		}
	}
	w.text[len(w.text)-1] = '\n'
}

func (w *Writer) number(value float64, digits int) {
	text := strconv.AppendFloat(w.text, value, 'f', digits, 64)
	w.text = append(bytes.TrimSuffix(bytes.TrimRight(text, "0"), []byte(".")), ' ')
}

// Bytes returns the file.
func (w *Writer) Bytes() []byte { return w.text }

// euler returns the Euler angles of q about the three different axes in order. Of all equivalent solutions
// it takes the one nearest to before, so that programs that interpolate angles see no jumps.
func euler(q motion.Quat, order [3]int, before [3]float64) [3]float64 {
	i, j, k := order[0], order[1], order[2]
	sign := 1.0
	if j != (i+1)%3 {
		sign = -1
	}
	// The last rotation does not move its own axis, so the direction in which q points that axis gives the
	// first two angles. The third is the rotation that remains, which keeps the product exact even in
	// gimbal lock.
	var unit [3]float64
	unit[k] = 1
	image := components(q.Rotate(vector(unit)))
	a := math.Atan2(-sign*image[j], image[k])
	b := math.Atan2(sign*image[i], math.Hypot(image[j], image[k]))
	c := components(axisRotation(i, a).Mul(axisRotation(j, b)).Inverse().Mul(q).Log())[k]

	best, least := before, math.Inf(1)
	for _, angles := range [][3]float64{{a, b, c}, {a + math.Pi, math.Pi - b, c + math.Pi}} {
		distance := 0.0
		for n := range angles {
			step := math.Remainder(angles[n]-before[n], 2*math.Pi)
			angles[n] = before[n] + step
			distance += math.Abs(step)
		}
		if distance < least {
			best, least = angles, distance
		}
	}
	return best
}
