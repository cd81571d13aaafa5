package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
	"github.com/kiseki-mr/kiseki/recorder"
)

type fitCommand struct {
	Take   string `arg:"" help:"A take, a TUM or EuRoC file, or a table from a logger or a spreadsheet; - for standard input."`
	Output string `short:"o" placeholder:"FILE" help:"The clip to write: .lua, or .gltf or .glb for an animation. Without it, only the figures are printed."`
	GLTF   string `name:"gltf" placeholder:"FILE" help:"Also write a glTF animation: .gltf or .glb."`
	Plot   string `placeholder:"FILE" help:"Also write an SVG picture of the input, the cleaned path, the keys and the result."`
	Name   string `help:"The clip's name (default: that of its file)."`
	JSON   bool   `help:"Print the figures as JSON, in metres, seconds and radians."`

	Fitting fitMethodFlags `embed:"" group:"Fitting"`
	Paper   fitPaperFlags  `embed:"" group:"The paper's method"`
	Editing fitEditFlags   `embed:"" group:"Editing"`
	Reading fitReadFlags   `embed:"" group:"Reading"`
}

func (*fitCommand) Help() string {
	return `Examples:

	mrrecord fit take.csv -o swoop.lua
	mrrecord fit take.csv -o swoop.lua --tolerance 2mm --from 1.5s --to 6s --loop --plot swoop.svg
	mrrecord fit groundtruth.txt -o camera.glb --raw --up z
	mrrecord fit vr-log.csv -o wave.lua --body right_hand --unit cm
	mrrecord fit take.csv -o swoop.lua --method paper --window 21 --degree 5`
}

func (c *fitCommand) Run() error {
	settings, err := c.settings()
	outputs := []string{c.Output, c.GLTF, c.Plot}
	if err := cmp.Or(err, checkOutputs(outputs, c.Take), c.checkFormats()); err != nil {
		return err
	}
	take, err := c.read()
	if err != nil {
		return err
	}
	for _, note := range take.Notes {
		fmt.Fprintf(os.Stderr, "%s: %s\n", c.Take, note)
	}
	if c.Output != "" && c.Output != "-" {
		take.Name = strings.TrimSuffix(filepath.Base(c.Output), filepath.Ext(c.Output))
	}
	take.Name = cmp.Or(c.Name, take.Name)
	result, err := recorder.Fit(take, settings)
	if err != nil {
		return fileerr.In(c.Take, err)
	}
	report := newFitReport(take, result)
	report.Bytes, err = c.write(result)
	if err != nil {
		return err
	}
	c.warn(result, settings)
	return report.print(summaryStream(outputs...), c.JSON)
}

func (c *fitCommand) read() (recorder.Take, error) {
	data, err := os.ReadFile(c.Take)
	if c.Take == "-" {
		data, err = io.ReadAll(os.Stdin)
	}
	if err != nil {
		return recorder.Take{}, err
	}
	options := recorder.ReadOptions(c.Reading)
	options.KeepZeros = options.KeepZeros || c.Fitting.Raw
	return recorder.ReadTake(c.Take, data, options)
}

// checkFormats refuses an output whose extension belongs to a format that its flag does not write.
// Unknown extensions are allowed. Only -o may be "-".
func (c *fitCommand) checkFormats() error {
	known := strings.Fields(".lua .gltf .glb .svg .png .jpg .jpeg .pdf .csv .json .fbx .bvh .anim")
	for _, output := range []struct{ flag, path, formats string }{
		{"-o", c.Output, ".lua .gltf .glb"}, {"--gltf", c.GLTF, ".gltf .glb"}, {"--plot", c.Plot, ".svg"},
	} {
		extension, formats := strings.ToLower(filepath.Ext(output.path)), strings.Fields(output.formats)
		if slices.Contains(known, extension) && !slices.Contains(formats, extension) || output.path == "-" && output.flag != "-o" {
			return fmt.Errorf("%s cannot write %s: end the name with %s", output.flag, output.path, strings.Join(formats, " or "))
		}
	}
	return nil
}

// write writes the files that were asked for, and returns the size of the clip. The clip goes last, so
// that a running server picks up a new one only if the whole command succeeds.
func (c *fitCommand) write(result *recorder.Result) (size int, err error) {
	is := func(path, extension string) bool { return strings.EqualFold(filepath.Ext(path), extension) }
	clip, err := result.Clip.Lua()
	if is(c.Output, ".gltf") || is(c.Output, ".glb") {
		clip, err = result.GLTF(is(c.Output, ".glb"))
	}
	if err == nil && c.GLTF != "" {
		var animation []byte
		animation, err = result.GLTF(is(c.GLTF, ".glb"))
		if err == nil {
			_, err = writeOutput(c.GLTF, animation)
		}
	}
	if err == nil && c.Plot != "" {
		_, err = writeOutput(c.Plot, result.Plot())
	}
	if err == nil && c.Output != "" {
		_, err = writeOutput(c.Output, clip)
	}
	return len(clip), err
}

// warn prints a warning if the clip is outside the bound, unless --max-keys allowed that.
func (c *fitCommand) warn(result *recorder.Result, s recorder.Settings) {
	if worst := result.Figures.Max; s.Paper != nil && (worst.Distance > s.Tolerance || worst.Angle > s.Angle) {
		fmt.Fprintln(os.Stderr, "the paper's method does not heed --tolerance and --angle: lower --key-angle for less error")
	}
	if s.Paper != nil || s.MaxKeys > 0 {
		return
	}
	for i, e := range result.Errors {
		if e.Distance > s.Tolerance || e.Angle > s.Angle {
			fmt.Fprintf(os.Stderr, "%s: warning: the take has poses at %g s that are too far apart for the clip to be within the bound of both\n",
				c.Take, result.Start+result.Cleaned[i].Time*result.Speed)
			return
		}
	}
}
