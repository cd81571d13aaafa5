package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/kiseki-mr/kiseki/content/vector"
	"github.com/kiseki-mr/kiseki/internal/content/svg"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

type vectorKind struct {
	Interval time.Duration `default:"1s" help:"The time between SVG keyframes that have no data-time."`
	Ease     string        `default:"linear" help:"The easing of SVG keyframes that have no data-ease: linear, hold, in, out, in_out, back or cubic-bezier(x1, y1, x2, y2)."`
	Strict   bool          `help:"Fail, instead of warning, where an SVG file needs what is not supported."`
}

func (*vectorKind) about() kindInfo {
	return kindInfo{
		magic:    "KVEC",
		sources:  "an SVG file, or a folder with one for each keyframe",
		packs:    []string{"mrrecord pack keyframes/ -o wave.kvec --interval 500ms --ease in_out"},
		unpacked: "mrrecord unpack wave.kvec -o keyframes/",
	}
}

// svgFiles returns the SVG files of a folder in keyframe order, or the source itself if it is an SVG
// file.
func svgFiles(source string) (paths []string) {
	entries, err := os.ReadDir(source)
	if err != nil && svg.IsName(filepath.Base(source)) {
		return []string{source}
	}
	for _, name := range svg.Names(entries) {
		paths = append(paths, filepath.Join(source, name))
	}
	return paths
}

func (*vectorKind) accepts(source string, _ bool) bool { return len(svgFiles(source)) > 0 }

func (k *vectorKind) pack(c *packCommand) error {
	drawing, err := k.read(c)
	if err != nil {
		return err
	}
	tolerance := 0.0
	if c.Tolerance != nil {
		tolerance = float64(*c.Tolerance)
	}
	if c.Scale != nil {
		drawing.Scale = *c.Scale
	}
	data, err := vector.Encode(drawing, tolerance)
	if err != nil {
		return fileerr.In(c.Source, err)
	}
	out, err := writeOutput(c.Output, data)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, "%s: %s, %d bytes\n", c.Output, describeDrawing(drawing), len(data))
	if len(data) > svg.MaxPacked {
		fmt.Fprintf(os.Stderr, "warning: a scene takes drawings of up to %d bytes: simplify the paths, or raise --tolerance\n", svg.MaxPacked)
	}
	return nil
}

func (k *vectorKind) read(c *packCommand) (*vector.Drawing, error) {
	ease, err := svg.ParseEase(k.Ease)
	if err != nil {
		return nil, fmt.Errorf("--ease: %w", err)
	}
	if k.Interval < time.Millisecond {
		return nil, fmt.Errorf("--interval is %v: give 1ms or more", k.Interval)
	}
	var pages []*svg.Page
	for _, path := range svgFiles(c.Source) {
		if err := checkNotInput(c.Output, path); err != nil {
			return nil, err
		}
		data, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		page, err := svg.Read(path, data)
		if err != nil {
			return nil, err
		}
		pages = append(pages, page)
	}
	drawing, notes, err := svg.Sequence(pages, k.Interval.Seconds(), ease)
	for _, note := range notes {
		fmt.Fprintln(os.Stderr, "warning:", note)
	}
	if k.Strict && len(notes) > 0 {
		return nil, fmt.Errorf("%s would not look as it does in a browser: mend what the warnings name, or leave out --strict", c.Source)
	}
	return drawing, err
}

func describeDrawing(d *vector.Drawing) string {
	keys := "a still drawing"
	if n := len(d.Keyframes); n > 1 {
		keys = fmt.Sprintf("%d keyframes over %g s", n, d.Keyframes[n-1].Time)
	}
	return fmt.Sprintf("%s, %.6g by %.6g", keys, d.Width, d.Height)
}

func (*vectorKind) unpack(c *unpackCommand) error {
	data, err := os.ReadFile(c.File)
	if err != nil {
		return err
	}
	drawing, err := vector.Decode(data)
	if err != nil {
		return fileerr.In(c.File, err)
	}
	paths, err := keyframePaths(c.Output, len(drawing.Keyframes))
	if err != nil {
		return err
	}
	for _, path := range paths {
		if err := checkOutput(path, c.File); err != nil {
			return err
		}
	}
	for i, path := range paths {
		if _, err := writeOutput(path, svg.Write(drawing, i)); err != nil {
			return err
		}
	}
	fmt.Printf("%s: %s\n", c.Output, describeDrawing(drawing))
	return nil
}

// keyframePaths returns the files to write, and creates their folder. It refuses a folder with other SVG
// files, because a later pack would take those for keyframes.
func keyframePaths(output string, count int) (paths []string, err error) {
	if svg.IsName(filepath.Base(output)) {
		if count > 1 {
			return nil, fmt.Errorf("the drawing has %d keyframes, and %s can hold one: give -o a folder", count, output)
		}
		return []string{output}, nil
	}
	for i := range count {
		paths = append(paths, filepath.Join(output, fmt.Sprintf("key%03d.svg", i+1)))
	}
	for _, old := range svgFiles(output) {
		if !slices.Contains(paths, old) {
			return nil, fmt.Errorf("%s would be taken for one more keyframe: remove it, or give -o another folder", old)
		}
	}
	return paths, os.MkdirAll(output, 0o777)
}
