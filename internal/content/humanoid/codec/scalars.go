package codec

import (
	"math"

	"github.com/kiseki-mr/kiseki/internal/content/humanoid/entropy"
)

// EncodeScalars compresses series of equal length, each within its own tolerance.
func EncodeScalars(series [][]float64, tolerances []float64) ([]byte, error) {
	basis := wavelets(len(series[0]))
	curves := make([]curve, len(series))
	for i, target := range series {
		fitted := fit{[][]float64{target}, []int{0}, func(values [][]float64, f int) bool {
			return math.Abs(values[0][f]-target[f]) <= tolerances[i]
		}, basis}.solve()
		if fitted == nil {
			return nil, ErrTooFine
		}
		curves[i] = fitted[0]
	}
	cc := newCurveCoder(entropy.NewWriter())
	cc.group(curves)
	return cc.Bytes(), nil
}

// DecodeScalars returns count series of the given number of frames.
func DecodeScalars(data []byte, count, frames int) [][]float64 {
	curves := zeroCurves(count, frames)
	newCurveCoder(entropy.NewReader(data)).group(curves)
	return sampleAll(curves)
}
