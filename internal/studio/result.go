package studio

import (
	"encoding/binary"
	"encoding/json"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

const (
	// maxDrawn is the most rows in a table of samples that is sent to the page. A longer take is thinned.
	maxDrawn = 30_000
	// overviewSteps is the most steps in the graph of the whole take's speed.
	overviewSteps = 2000
)

// encode returns the reply to a fit, which web/src/studio/result.ts reads. It has three parts: the length
// of a JSON header as a little-endian uint32, the header, and tables of little-endian float32s. The header
// gives the tables' lengths. It is padded to a multiple of 4 bytes, so that the page can use the tables
// without copying them.
func (f fitted) encode(line string) ([]byte, error) {
	dropped := make([]motion.Sample, len(f.Dropped))
	for i, index := range f.Dropped {
		dropped[i] = f.Input[index]
	}
	tables := [][]float32{points(f.Input), points(dropped), f.cleaned(), f.overview}
	lengths := make([]int, len(tables))
	for i, table := range tables {
		lengths[i] = len(table)
	}
	gaps := make([][2]float64, len(f.Gaps))
	for i, gap := range f.Gaps {
		gaps[i] = [2]float64{gap.From, gap.To}
	}
	figures, samples := f.Figures, f.take.Samples
	header, err := json.Marshal(map[string]any{
		"keys": keysOf(f.Clip.Keys), "origin": vector(f.Clip.Origin), "start": f.Start, "speed": f.Speed, "gaps": gaps,
		"takeDuration": samples[len(samples)-1].Time - samples[0].Time, "notes": append([]string{}, f.take.Notes...),
		"lua": string(f.lua), "line": line, "tables": lengths,
		"figures": map[string]any{
			"samples": figures.Samples, "dropped": figures.Dropped, "bytes": len(f.lua), "noise": figures.Noise,
			"maxError": figures.Max.Distance, "meanError": figures.Mean.Distance, "maxAngle": figures.Max.Angle,
		},
	})
	if err != nil {
		return nil, err
	}
	for len(header)%4 != 0 {
		header = append(header, ' ')
	}
	out := append(binary.LittleEndian.AppendUint32(nil, uint32(len(header))), header...)
	return binary.Append(out, binary.LittleEndian, slices.Concat(tables...))
}

// stride returns the step at which to pick from n samples, so that no more than most are picked.
func stride(n, most int) int { return max((n+most-1)/most, 1) }

// points returns x, y, z for each sample.
func points(samples []motion.Sample) (table []float32) {
	for run := range slices.Chunk(samples, stride(len(samples), maxDrawn)) {
		p := run[0].Position
		table = append(table, float32(p.X), float32(p.Y), float32(p.Z))
	}
	return table
}

// cleaned returns t, x, y, z, the position error and the angle error for each cleaned sample. If samples
// are thinned, each row has the largest errors of those that it stands for.
func (f fitted) cleaned() (table []float32) {
	step := stride(len(f.Cleaned), maxDrawn)
	for i := 0; i < len(f.Cleaned); i += step {
		var distance, angle float64
		for _, e := range f.Errors[i:min(i+step, len(f.Errors))] {
			distance, angle = max(distance, e.Distance), max(angle, e.Angle)
		}
		s := f.Cleaned[i]
		table = append(table, float32(s.Time), float32(s.Position.X), float32(s.Position.Y), float32(s.Position.Z), float32(distance), float32(angle))
	}
	return table
}

// speeds returns pairs of a time and a speed along the whole take, so that the timeline can also show the
// parts that are trimmed away. Each speed is measured over at least 50 ms, because the speed between
// neighbouring samples is mostly noise.
func speeds(samples []motion.Sample) (table []float32) {
	first, from := samples[0], samples[0]
	span := math.Max((samples[len(samples)-1].Time-first.Time)/overviewSteps, 0.05)
	for _, s := range samples {
		if dt := s.Time - from.Time; dt >= span {
			table = append(table, float32(from.Time+dt/2-first.Time), float32(s.Position.Dist(from.Position)/dt))
			from = s
		}
	}
	return table
}
