package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/kiseki-mr/kiseki/content/mesh"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

// unpackedMark is the first line of each frame that unpack writes. Unpack replaces only files that have
// it.
const unpackedMark = "# Unpacked by mrrecord\n"

// maxAsset is the largest file that a scene loads.
const maxAsset = 64 << 20

type meshKind struct {
	FPS   *float64 `name:"fps" placeholder:"30" help:"The frames a second. Without it: those of an MDD cache, or else 30."`
	Cache string   `placeholder:"FILE" help:"The PC2 or MDD file that moves the OBJ file. Without it: the one beside it."`
}

func (*meshKind) about() kindInfo {
	return kindInfo{
		magic:   "KMSH",
		sources: "a folder of OBJ frames, or an OBJ file with a PC2 or MDD cache",
		packs: []string{
			"mrrecord pack frames/ -o flag.kmesh --tolerance 1mm --fps 24",
			"mrrecord pack cape.obj --cache cape.pc2 -o cape.kmesh",
		},
		unpacked: "mrrecord unpack flag.kmesh -o frames/",
	}
}

func (*meshKind) accepts(source string, folder bool) bool {
	if folder {
		return len(objFiles(source)) > 0
	}
	return slices.Contains([]string{".obj", ".pc2", ".mdd"}, strings.ToLower(filepath.Ext(source)))
}

func objFiles(folder string) (paths []string) {
	entries, _ := os.ReadDir(folder) // an unreadable folder counts as empty
	for _, entry := range entries {
		if strings.EqualFold(filepath.Ext(entry.Name()), ".obj") {
			paths = append(paths, filepath.Join(folder, entry.Name()))
		}
	}
	return paths
}

func (k *meshKind) pack(c *packCommand) error {
	if k.accepts(c.Output, false) {
		return fmt.Errorf("%s is named as a source is: give -o a name that ends in .kmesh", c.Output)
	}
	if err := checkNotInput(c.Output, k.Cache); err != nil {
		return err
	}
	reported := time.Now()
	options := mesh.Options{
		Cache: k.Cache,
		Warn:  func(message string) { fmt.Fprintln(os.Stderr, "warning:", message) },
		Progress: func(done, total int) {
			if time.Since(reported) > 5*time.Second {
				reported = time.Now()
				fmt.Fprintf(os.Stderr, "frame %d of %d\n", done+1, total)
			}
		},
	}
	accuracy := "lossless"
	if c.Tolerance != nil && *c.Tolerance > 0 {
		options.Tolerance = float64(*c.Tolerance)
		accuracy = fmt.Sprintf("within %.4g mm", 1000*options.Tolerance)
	}
	if c.Scale != nil {
		options.Scale = *c.Scale
	}
	if k.FPS != nil {
		options.Rate = *k.FPS
		if !(*k.FPS > 0) {
			return fmt.Errorf("--fps is %v: give the frames a second, such as 24", *k.FPS)
		}
	}
	packed, err := mesh.Pack(c.Source, options)
	if err != nil {
		return err
	}
	animation, err := mesh.Open(packed.Data)
	if err != nil {
		return err
	}
	out, err := writeOutput(c.Output, packed.Data)
	if err != nil {
		return err
	}
	size := float64(len(packed.Data))
	if size > maxAsset {
		options.Warn(fmt.Sprintf("a scene takes files of up to %d MiB: give a larger --tolerance, or pack fewer frames", maxAsset>>20))
	}
	fmt.Fprintf(out, "%s: %d frames of %d vertices, %.4g s, %s\n", c.Output, animation.Frames(), packed.Vertices, animation.Duration(), accuracy)
	fmt.Fprintf(out, "%.0f bytes, %.2f%% of the source, %.3f bytes a vertex and frame\n",
		size, 100*size/float64(packed.SourceBytes), size/float64(packed.Vertices)/float64(animation.Frames()))
	return nil
}

func (*meshKind) unpack(c *unpackCommand) error {
	data, err := os.ReadFile(c.File)
	if err != nil {
		return err
	}
	animation, err := mesh.Open(data)
	if err != nil {
		return fileerr.In(c.File, err)
	}
	stale := map[string]bool{}
	for _, path := range objFiles(c.Output) {
		stale[path] = true
		if !wasUnpacked(path) {
			return fmt.Errorf("%s already holds %s, which would mix with the frames: give -o a new folder", c.Output, filepath.Base(path))
		}
	}
	if err := os.MkdirAll(c.Output, 0o777); err != nil {
		return err
	}
	width := max(4, len(strconv.Itoa(animation.Frames())))
	err = animation.Unpack(func(index int, text []byte) error {
		path := filepath.Join(c.Output, fmt.Sprintf("frame_%0*d.obj", width, index+1))
		delete(stale, path)
		// writeOutput would wait for the disk after each of what may be thousands of frames. Only frames
		// from an earlier unpack are replaced here, so a failure loses nothing.
		return os.WriteFile(path, append([]byte(unpackedMark), text...), 0o666)
	})
	if err != nil {
		return fileerr.In(c.File, err)
	}
	for path := range stale {
		err = errors.Join(err, os.Remove(path))
	}
	fmt.Printf("%s: %d frames at %.5g a second\n", c.Output, animation.Frames(), animation.Rate())
	return err
}

// wasUnpacked reports whether a file is a frame that unpack wrote and that has not been renamed.
func wasUnpacked(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	start, _ := io.ReadAll(io.LimitReader(file, int64(len(unpackedMark))))
	return string(start) == unpackedMark && strings.HasPrefix(filepath.Base(path), "frame_")
}
