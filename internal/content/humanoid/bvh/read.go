package bvh

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/text"
)

// MaxEnds is the most end sites that one joint may have.
const MaxEnds = 16

// Is reports whether data starts like a BVH file.
func Is(data []byte) bool {
	s := scan(data[:min(len(data), 4096)])
	return s.accept("HIERARCHY") || s.accept("ROOT")
}

// scan decodes a file's text, and returns a scanner that has skipped any comments at the top.
func scan(data []byte) *scanner {
	data = text.UnixLines(text.Decode(data))
	// Text that was pasted from a web page may have no-break spaces.
	if noBreak := []byte("\u00a0"); bytes.Contains(data, noBreak) && utf8.Valid(data) {
		data = bytes.ReplaceAll(data, noBreak, []byte(" "))
	}
	s := &scanner{rest: data, line: 1}
	for strings.HasPrefix(s.peek(), "#") || strings.HasPrefix(s.peek(), "//") {
		s.next()
		for len(s.rest) > 0 && s.rest[0] != '\n' {
			s.rest = s.rest[1:]
		}
	}
	return s
}

// Read parses a BVH file. Its errors are of type *fileerr.Error, with the line but no file name.
func Read(data []byte) (*File, error) {
	if !Is(data) {
		return nil, fileerr.At("", 1, "not a BVH file, which starts with HIERARCHY and is text in UTF-8, or UTF-16 with a byte-order mark")
	}
	s, f := scan(data), &File{}
	s.accept("HIERARCHY")
	s.expect("ROOT")
	for more := true; more; more = s.accept("ROOT") {
		f.readJoint(s, -1)
	}
	s.expect("MOTION")
	if f.width == 0 {
		s.fail(s.errorf("no joint has any channels, so nothing moves"))
	}
	s.label("Frames")
	declared := s.number()
	s.expect("Frame")
	s.label("Time")
	f.FrameTime = s.number()
	if f.FrameTime < MinFrameTime || f.FrameTime > MaxFrameTime {
		s.fail(s.errorf("the frame time is %g", f.FrameTime).
			WithRemedy("give the seconds between frames, such as 0.0333333"))
	}
	f.readFrames(s)
	switch frames := float64(f.Frames); {
	case f.Frames == 0:
		s.fail(s.errorf("the file has no frames").WithRemedy("export it with its animation"))
	case frames < declared-1:
		s.fail(s.errorf("the file ends after %d of its %g frames", f.Frames, declared).
			WithRemedy(`export it again, or correct "Frames:" to use what is there`))
	case frames != declared:
		f.Warnings = append(f.Warnings, fmt.Sprintf("\"Frames:\" says %g, but there are %d, and all are used", declared, f.Frames))
	}
	if s.err != nil {
		return nil, s.err
	}
	f.Additive = f.addsOffsets()
	return f, nil
}

func (f *File) readJoint(s *scanner, parent int) {
	index := len(f.Joints)
	if index == MaxJoints {
		s.fail(s.errorf("there are more than %d joints", MaxJoints))
	}
	f.Joints = append(f.Joints, Joint{Name: s.name(), Parent: parent})
	for s.err == nil && !s.accept("}") {
		// Columns are in the order of the CHANNELS lines. That matches the order of the joints only if each
		// joint lists its channels before its children, so CHANNELS is refused after a child.
		joint, childless := &f.Joints[index], index == len(f.Joints)-1
		switch {
		case s.accept("OFFSET"):
			joint.Offset = s.offset()
		case childless && joint.Channels == nil && s.accept("CHANNELS"):
			joint.Channels = readChannels(s)
			f.width += len(joint.Channels)
		case s.accept("JOINT"):
			f.readJoint(s, index)
		case s.accept("End") || s.accept("EndSite"):
			s.name()
			s.expect("OFFSET")
			joint.Ends = append(joint.Ends, s.offset())
			if len(joint.Ends) > MaxEnds {
				s.fail(s.errorf("%q has more than %d end sites", joint.Name, MaxEnds))
			}
			s.expect("}")
		default:
			s.unexpected(s.next(), fmt.Sprintf("JOINT, End Site or the \"}\" of %q", joint.Name))
		}
	}
}

func readChannels(s *scanner) []Channel {
	count := s.number()
	if count < 0 || count > 6 || count != math.Trunc(count) {
		s.fail(s.errorf("a joint has 0 to 6 channels, not %g", count).
			WithRemedy("export positions and rotations only, without scale"))
	}
	channels := []Channel{}
	for s.err == nil && len(channels) < int(count) {
		word := s.next()
		i := slices.IndexFunc(channelNames, func(name string) bool { return strings.EqualFold(name, string(word)) })
		if i < 0 {
			s.unexpected(word, "a channel such as Xposition or Zrotation")
		}
		channels = append(channels, Channel(i))
	}
	return channels
}

// readFrames reads frames up to the end of the file, without trusting the declared count. A frame may be
// wrapped over several lines, but must start on a new line.
func (f *File) readFrames(s *scanner) {
	// first is the line on which the current frame starts, onFirst counts the numbers on that line, and
	// latest is the line of the previous number.
	first, onFirst, latest := s.line, 0, s.line
	miscounted := func() {
		s.line = first
		s.fail(s.errorf("this frame has %d numbers, but the hierarchy lists %d channels", onFirst, f.width).
			WithRemedy("mend or delete the line"))
	}
	for word := s.next(); word != nil; word = s.next() {
		starts := len(f.values)%f.width == 0
		if starts && s.line == latest && f.Frames > 0 {
			for ; word != nil && s.line == first; word = s.next() {
				onFirst++
			}
			miscounted()
		}
		if starts {
			first, onFirst = s.line, 0
			f.Frames++
			if f.Frames*len(f.Joints) > MaxPoses {
				s.fail(s.errorf("frames times joints come to more than %d", MaxPoses).WithRemedy("split the file"))
			}
		}
		latest = s.line
		if latest == first {
			onFirst++
		}
		f.values = append(f.values, s.parse(word))
	}
	if s.err == nil && len(f.values)%f.width != 0 {
		miscounted()
	}
}
