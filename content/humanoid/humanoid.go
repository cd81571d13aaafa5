// Package humanoid packs motion capture, with its sound, camera and lights, into the file that a scene's
// humanoid plays, and unpacks it again. docs/humanoids.md is the manual.
//
// It may import motion, internal/content and internal/format. Start with [Pack].
package humanoid

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/content/humanoid/bvh"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/packed"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/rig"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/internal/format/wav"
)

// File is an input file. Name appears in error messages, and is never opened.
type File struct {
	Name string
	Data []byte
}

// Options are the settings of [Pack]. The zero value is valid.
type Options struct {
	// Tolerance is the largest position error allowed for any point within 3 cm of a bone, in metres. Zero
	// means 5 mm.
	Tolerance float64
	// Scale is the length of one unit of the BVH file, in metres. Zero scales the figure to a height of 1.7
	// m.
	Scale float64
	// Up is the BVH file's vertical axis, "y" or "z". If it is empty, Pack infers the axis from the way the
	// figure stands.
	Up string
	// Joints is a JSON file that maps the BVH file's joint names to H-Anim names. It is needed only for
	// joints that Pack does not recognise.
	Joints *File
	// Sound is a WAV file that starts with the first frame.
	Sound *File
	// Camera and Lights are CSV files. Scripts refer to a light by its file name without the extension.
	Camera *File
	Lights []File
}

// Report describes what Pack found in the source, and how accurate the result is.
type Report struct {
	Joints, Frames int
	// Duration is in seconds. Scale is the length of one unit of the BVH file, in metres.
	Duration, Scale float64
	// Error is the largest position error of any point within 3 cm of a bone, in metres. It is measured by
	// decoding the packed file.
	Error float64
	// Names maps each H-Anim name that was assigned to that joint's name in the BVH file.
	Names    map[string]string
	Warnings []string
}

// Pack compresses a BVH file.
func Pack(source File, options Options) ([]byte, Report, error) {
	file, err := bvh.Read(source.Data)
	if err != nil {
		return nil, Report{}, fileerr.In(source.Name, err)
	}
	settings := packed.Settings{Scale: options.Scale, Tolerance: options.Tolerance, Up: options.Up}
	if options.Up != "" && options.Up != "y" && options.Up != "z" {
		return nil, Report{}, errors.New(`the vertical must be "y" or "z"`)
	}
	if options.Joints != nil {
		settings.Names, err = rig.ParseJoints(options.Joints.Data)
		if err != nil {
			return nil, Report{}, fileerr.In(options.Joints.Name, err)
		}
	}
	m, err := packed.FromBVH(file, settings)
	if err != nil {
		return nil, Report{}, fileerr.In(source.Name, err)
	}
	tracks, err := options.tracks()
	if err != nil {
		return nil, Report{}, err
	}
	var clip wav.Clip
	if options.Sound != nil {
		clip, err = wav.Read(options.Sound.Data)
		if err != nil {
			return nil, Report{}, fileerr.In(options.Sound.Name, err)
		}
	}
	data, err := m.Pack(tracks, clip)
	if err != nil {
		return nil, Report{}, fileerr.In(source.Name, err)
	}
	result, err := packed.Read(data)
	if err != nil {
		return nil, Report{}, fileerr.In(source.Name, err)
	}
	report := describe(m, file.Warnings, clip)
	report.Error = m.Distance(result)
	return data, report, nil
}

// tracks reads the CSV files of the camera and the lights, with the camera first.
func (o Options) tracks() (tracks []packed.Track, err error) {
	files := o.Lights
	if o.Camera != nil {
		files = append([]File{*o.Camera}, files...)
	}
	for i, file := range files {
		prop := packed.Prop{Name: strings.TrimSuffix(filepath.Base(file.Name), filepath.Ext(file.Name)), Light: true}
		if i == 0 && o.Camera != nil {
			prop = packed.Prop{Name: "camera"}
		}
		track, err := packed.ReadTrack(prop, file.Data)
		if err != nil {
			return nil, fileerr.In(file.Name, err)
		}
		tracks = append(tracks, track)
	}
	return tracks, nil
}

func describe(m *packed.Motion, warnings []string, clip wav.Clip) Report {
	r := Report{
		Joints: len(m.Joints), Frames: m.Frames(), Duration: m.Duration(), Scale: m.Scale,
		Names: map[string]string{}, Warnings: warnings,
	}
	for role, joint := range m.Roles {
		r.Names[role] = m.Skeleton.Joints[joint].Name
	}
	if missing := m.Roles.Missing(); missing != nil {
		r.Warnings = append(r.Warnings, "no joints were found for "+strings.Join(missing, ", ")+
			": it plays, but takes no skin and hands over no limb until a joints file names them")
	}
	if seconds := float64(len(clip.Samples)) / float64(max(clip.Rate, 1)); seconds > r.Duration+0.1 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("the sound lasts %.1f s, and is cut off with the motion at %.1f s", seconds, r.Duration))
	}
	return r
}

// Unpack returns a packed file's motion as BVH, with the source's joints, frames and units.
func Unpack(data []byte) ([]byte, error) {
	m, err := packed.Read(data)
	if err != nil {
		return nil, err
	}
	return m.BVH(), nil
}
