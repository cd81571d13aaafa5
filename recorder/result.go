package recorder

import (
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder/internal/fit"
)

// Result is a clip and the data that it was made from. Everything in it is in the clip's time and space:
// trimmed, retimed, scaled and turned, with positions relative to the clip's origin.
type Result struct {
	Clip Clip
	// Input holds the take's samples, and Dropped the indices in Input of the outliers.
	Input   []motion.Sample
	Dropped []int
	// Cleaned is the path that the keys were fitted to. Errors holds the clip's error at each sample of
	// Cleaned.
	Cleaned []motion.Sample
	Errors  []Deviation
	// Gaps are where the clip holds its pose and then jumps.
	Gaps    []Gap
	Figures Figures
	// Start and Speed convert back to the times that [Settings] uses: time t in the clip is Start +
	// t·Speed in the take.
	Start, Speed float64

	// bound is the error that the keys were fitted to. MaxKeys can make it wider than the tolerance.
	bound fit.Bound
}

// Deviation is how far apart two poses are at the same moment, in metres and radians.
type Deviation struct{ Distance, Angle float64 }

// Gap is a stretch of the clip, in seconds, for which the take has no path.
type Gap struct{ From, To float64 }

// Figures sum up a result.
type Figures struct {
	Samples, Dropped, Keys int
	// Bytes is the size of the Lua clip.
	Bytes int
	// Max and Mean are the error against the cleaned path.
	Max, Mean Deviation
	// MaxInput is the largest error against the samples that were not dropped, with their noise.
	MaxInput Deviation
	// Noise is the estimated standard deviation of the take along one axis, in metres. It is zero if the
	// take was not cleaned, or was cleaned by the paper's method.
	Noise float64
}

// WithKeys returns a copy of the result with other keys, such as ones edited by hand, and with its errors
// measured again. The keys must be in order of time. They are rounded to six decimals.
func (r *Result) WithKeys(keys motion.Curve) (*Result, error) {
	edited := *r
	edited.Clip.Keys = slices.Clone(keys)
	for i := range edited.Clip.Keys {
		edited.Clip.Keys[i] = fit.Tidy(keys[i])
	}
	if err := edited.measure(); err != nil {
		return nil, err
	}
	return &edited, nil
}

// measure fills in r.Errors and r.Figures from the clip.
func (r *Result) measure() error {
	source, err := r.Clip.Lua()
	if err != nil {
		return err
	}
	f := Figures{Samples: len(r.Input), Dropped: len(r.Dropped), Keys: len(r.Clip.Keys), Bytes: len(source), Noise: r.Figures.Noise}
	r.Errors = make([]Deviation, len(r.Cleaned))
	for i, s := range r.Cleaned {
		e := r.errorAt(s)
		r.Errors[i], f.Max = e, f.Max.larger(e)
		f.Mean.Distance += e.Distance / float64(len(r.Cleaned))
		f.Mean.Angle += e.Angle / float64(len(r.Cleaned))
	}
	for _, s := range without(r.Input, r.Dropped) {
		f.MaxInput = f.MaxInput.larger(r.errorAt(s))
	}
	r.Figures = f
	return nil
}

func (r *Result) errorAt(s motion.Sample) Deviation {
	pose := r.Clip.Keys.At(s.Time)
	return Deviation{pose.Position.Dist(s.Position), pose.Rotation.Angle(s.Rotation)}
}

func (d Deviation) larger(e Deviation) Deviation {
	return Deviation{max(d.Distance, e.Distance), max(d.Angle, e.Angle)}
}
