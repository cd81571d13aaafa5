package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/content/humanoid"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/bvh"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/packed"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/rig"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

type humanoidKind struct {
	Joints    string   `placeholder:"FILE" help:"JSON that maps names of joints to H-Anim's. Without it, NAME.joints.json beside the source is used if it exists."`
	Up        string   `placeholder:"y|z" help:"The source's vertical, where it is guessed wrongly."`
	Sound     string   `placeholder:"FILE" help:"A WAV file that starts with the first frame."`
	Camera    string   `placeholder:"FILE" help:"A take, with a column fov if you like, that visitors can watch from."`
	Light     []string `placeholder:"FILE" sep:"none" help:"A light's course: CSV with t,x,y,z and, if you like, r,g,b,intensity. Repeat it for more."`
	ShowNames bool     `help:"List which joint was taken for each of H-Anim's."`
}

func (*humanoidKind) about() kindInfo {
	return kindInfo{
		magic:   packed.Magic,
		sources: "a BVH file (by default within 5mm, and taken as 1.7 m tall)",
		packs: []string{
			"mrrecord pack walk.bvh -o walk.khum",
			"mrrecord pack dance.bvh -o dance.khum --scale 0.01 --tolerance 2mm --sound music.wav",
		},
		unpacked: "mrrecord unpack walk.khum -o walk.bvh",
	}
}

func (*humanoidKind) accepts(source string, folder bool) bool {
	start, _ := firstBytes(source) // an unreadable file is judged by its extension
	return !folder && (strings.EqualFold(filepath.Ext(source), ".bvh") || bvh.Is([]byte(start)))
}

func (k *humanoidKind) pack(c *packCommand) error {
	var failed error
	read := func(path string) *humanoid.File {
		if path == "" {
			return nil
		}
		data, err := os.ReadFile(path)
		failed = errors.Join(failed, err, checkNotInput(c.Output, path))
		return &humanoid.File{Name: path, Data: data}
	}
	if _, err := os.Stat(rig.JointsFile(c.Source)); err == nil && k.Joints == "" {
		k.Joints = rig.JointsFile(c.Source)
	}
	source := read(c.Source)
	options := humanoid.Options{Up: strings.ToLower(k.Up), Joints: read(k.Joints), Sound: read(k.Sound), Camera: read(k.Camera)}
	for _, path := range k.Light {
		if light := read(path); light != nil {
			options.Lights = append(options.Lights, *light)
		}
	}
	if c.Scale != nil {
		options.Scale = *c.Scale
	}
	if c.Tolerance != nil {
		options.Tolerance = float64(*c.Tolerance)
		if options.Tolerance == 0 {
			return errors.New("motion capture is not packed without loss: give a --tolerance from 0.01mm")
		}
	}
	if failed != nil {
		return failed
	}
	data, report, err := humanoid.Pack(*source, options)
	if err != nil {
		return err
	}
	out, err := writeOutput(c.Output, data)
	if err != nil {
		return err
	}
	for _, warning := range report.Warnings {
		fmt.Fprintf(os.Stderr, "warning: %s: %s\n", c.Source, warning)
	}
	fmt.Fprintf(out, "%s: %d joints, %d frames, %.2f s, %.6g m a unit\n", c.Output, report.Joints, report.Frames, report.Duration, report.Scale)
	fmt.Fprintf(out, "%d bytes, %.1f kbit/s, 1/%.1f of float32 axis and angle; largest error %.2f mm\n", len(data),
		float64(len(data))*8/1000/report.Duration, float64(report.Frames*(16*report.Joints+12))/float64(len(data)), report.Error*1000)
	if k.ShowNames {
		for _, role := range slices.Sorted(maps.Keys(report.Names)) {
			fmt.Fprintf(out, "%-20s %q\n", role, report.Names[role])
		}
	}
	return nil
}

func (*humanoidKind) unpack(c *unpackCommand) error {
	if err := checkOutput(c.Output); err != nil {
		return err
	}
	data, err := os.ReadFile(c.File)
	if err != nil {
		return err
	}
	text, err := humanoid.Unpack(data)
	if err != nil {
		return fileerr.In(c.File, err)
	}
	_, err = writeOutput(c.Output, text)
	return err
}
