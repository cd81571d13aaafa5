package mesh

import (
	"cmp"
	"fmt"
	"math"
	"os"

	"github.com/kiseki-mr/kiseki/internal/content/mesh/kmesh"
	"github.com/kiseki-mr/kiseki/internal/content/mesh/obj"
	"github.com/kiseki-mr/kiseki/internal/format/fileerr"
)

const (
	defaultRate = 30
	// blockFrames is the number of frames in a block, and so the most that a seek has to decode.
	blockFrames = 30
)

// Options are the settings of [Pack]. The zero value packs losslessly, and takes the source to be in
// metres.
type Options struct {
	// Tolerance is how far a vertex may be from its position in the source, in metres. Zero means lossless.
	Tolerance float64
	// Scale is the length of one unit of the source, in metres. Zero means 1.
	Scale float64
	// Rate is in frames a second. Zero means the rate of an MDD cache, or 30 for any other source.
	Rate float64
	// Cache is the path of the PC2 or MDD file that animates an OBJ file. If it is empty, Pack looks for
	// one beside the OBJ file.
	Cache string
	// Warn, if set, is called once for each thing in the source that is left out or looks wrong.
	Warn func(message string)
	// Progress, if set, is called before each frame is read.
	Progress func(done, total int)
}

// Packed is a packed animation, with figures about its source.
type Packed struct {
	Data []byte
	// Vertices is the largest number of vertices in any frame.
	Vertices int
	// SourceBytes is the size of the files read.
	SourceBytes int64
}

// Pack packs a folder of numbered OBJ frames, or an OBJ file with a PC2 or MDD cache.
func Pack(source string, o Options) (*Packed, error) {
	for _, x := range []float64{o.Tolerance, o.Scale, o.Rate} {
		if !(x >= 0) || math.IsInf(x, 0) {
			return nil, fmt.Errorf("the tolerance, scale and frame rate must be positive, and one is %v", x)
		}
	}
	p := packer{Options: o, warned: map[string]bool{}}
	p.writer.Scale, p.writer.Block = cmp.Or(o.Scale, 1), blockFrames
	p.writer.Tolerance = o.Tolerance / p.writer.Scale
	files, err := obj.Find(source, o.Cache, p.warn)
	if err != nil {
		return nil, err
	}
	if files.Cache != "" {
		err = p.addCache(files.Frames[0], files.Cache)
	} else {
		err = p.addFrames(files.Frames)
	}
	if err != nil {
		return nil, err
	}
	p.Data, err = p.writer.Bytes()
	if err != nil {
		return nil, fileerr.In(source, err)
	}
	p.checkSize()
	return &p.Packed, nil
}

// packer holds the state of one call of Pack.
type packer struct {
	Options
	Packed
	writer kmesh.Writer
	warned map[string]bool
}

func (p *packer) warn(message string) {
	if p.Warn != nil && !p.warned[message] {
		p.warned[message] = true
		p.Warn(message)
	}
}

func (p *packer) setRate(rate float64) error {
	p.writer.Rate = rate
	if rate < kmesh.MinRate || rate > kmesh.MaxRate {
		return fmt.Errorf("%v frames a second is out of range: give from %v to %v", rate, kmesh.MinRate, kmesh.MaxRate)
	}
	return nil
}

func (p *packer) read(path string) (*obj.Frame, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	p.SourceBytes += int64(len(data))
	return obj.Parse(path, data, p.warn)
}

// add packs total frames. The function next returns frame i, and the path to name in messages about it.
func (p *packer) add(total int, next func(i int) (*obj.Frame, string, error)) error {
	var empty, faceless []string
	for i := range total {
		if p.Progress != nil {
			p.Progress(i, total)
		}
		frame, path, err := next(i)
		if err != nil {
			return err
		}
		if err := p.writer.Add(frame); err != nil {
			return fileerr.In(path, err)
		}
		p.Vertices = max(p.Vertices, len(frame.Positions))
		if len(frame.Positions) == 0 {
			empty = append(empty, path)
		} else if len(frame.Sizes) == 0 {
			faceless = append(faceless, path)
		}
	}
	if len(empty) > 0 && len(empty) < total {
		p.warn(fmt.Sprintf("no vertices in %d of the frames, from %s on: they show nothing", len(empty), empty[0]))
	}
	if len(faceless) > 0 {
		p.warn(fmt.Sprintf("no faces in %d of the frames, from %s on: they are drawn as points", len(faceless), faceless[0]))
	}
	return nil
}

func (p *packer) addFrames(paths []string) error {
	if err := p.setRate(cmp.Or(p.Rate, defaultRate)); err != nil {
		return err
	}
	return p.add(len(paths), func(i int) (*obj.Frame, string, error) {
		frame, err := p.read(paths[i])
		return frame, paths[i], err
	})
}

// addCache packs the frames of the cache at path, with the faces of the OBJ file model.
func (p *packer) addCache(model, path string) error {
	rest, err := p.read(model)
	if err != nil {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	cache, err := obj.OpenCache(file, info.Size())
	if err != nil {
		return fileerr.In(path, err)
	}
	if cache.Vertices != len(rest.Positions) {
		return fmt.Errorf("%s moves %d vertices, but %s has %d: export both from the same object, with the same modifiers",
			path, cache.Vertices, model, len(rest.Positions))
	}
	if cache.Uneven {
		p.warn(path + " has unevenly spaced times: its frames are played evenly")
	}
	if err := p.setRate(cmp.Or(p.Rate, cache.Rate, defaultRate) / cache.Spacing); err != nil {
		return err
	}
	p.SourceBytes += info.Size()
	p.writer.RestNormals = true
	zUp := false
	return p.add(cache.Frames, func(i int) (*obj.Frame, string, error) {
		frame := *rest
		frame.Positions, err = cache.Positions(i)
		if err != nil {
			return nil, "", fileerr.In(path, err)
		}
		if i == 0 && cacheHasZUp(rest.Positions, frame.Positions) {
			zUp = true
			p.warn(fmt.Sprintf("%s has Z up and %s has Y up: the cache is turned to match", path, model))
		}
		if zUp {
			zUpToYUp(frame.Positions)
		}
		return &frame, model, nil
	})
}

// checkSize warns if the mesh's size suggests that the scale or the tolerance is in the wrong unit.
func (p *packer) checkSize() {
	w := &p.writer
	size := max(w.High[0]-w.Low[0], w.High[1]-w.Low[1], w.High[2]-w.Low[2])
	if p.Scale == 0 && size > 50 {
		p.warn(fmt.Sprintf("the mesh spans %.0f m: if its unit is not the metre, give --scale, such as 0.01 for centimetres", size))
	}
	if size > 0 && w.Tolerance > size/20 {
		p.warn(fmt.Sprintf("the tolerance is %.0f%% of the mesh's size, and will show: try 0.1%%", 100*w.Tolerance/size))
	}
}
