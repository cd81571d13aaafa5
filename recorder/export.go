package recorder

import (
	"cmp"
	"fmt"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder/internal/gltf"
	"github.com/kiseki-mr/kiseki/recorder/internal/plot"
)

// GLTF returns the clip as a glTF animation: a .glb file if binary is set, and otherwise a self-contained
// .gltf file. glTF interpolates rotations differently, so extra rotation keys are added to stay within
// the bound.
func (r *Result) GLTF(binary bool) ([]byte, error) {
	c := r.Clip
	if err := c.check(); err != nil {
		return nil, err
	}
	return gltf.Animation{
		Name: cmp.Or(c.Name, "clip"), Settings: c.Settings, Origin: c.Origin, Curve: c.Keys, Path: r.Cleaned, Angle: r.bound.Angle,
	}.Write(binary)
}

// Plot returns an SVG picture of the input, the cleaned path, the keys, the clip and its error.
func (r *Result) Plot() []byte {
	dropped := make([]motion.Sample, len(r.Dropped))
	for i, index := range r.Dropped {
		dropped[i] = r.Input[index]
	}
	f := r.Figures
	title := fmt.Sprintf("%s: %d samples, %d dropped, %d keys, within %.2f mm and %.2f°",
		r.Clip.Name, f.Samples, f.Dropped, f.Keys, f.Max.Distance*1000, f.Max.Angle/degree)
	return plot.Fit{Title: title, Kept: without(r.Input, r.Dropped), Dropped: dropped, Cleaned: r.Cleaned, Keys: r.Clip.Keys}.SVG()
}
