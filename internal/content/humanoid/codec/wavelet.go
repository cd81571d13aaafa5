package codec

// liftingWeights are the lifting steps of the Cohen-Daubechies-Feauveau 9/7 wavelet. The codec uses a
// wavelet because it is local in time: a glitch in a capture costs bits only where it occurs.
var liftingWeights = [4]float64{-1.586134342059924, -0.052980118572961, 0.882911075530934, 0.443506852043971}

// gain scales the bands so that the transform is nearly orthonormal.
const gain = 1.149604398860241

// lift does one lifting step. To the samples at first, first+2·stride and so on, it adds weight times the
// sum of their two neighbours, which are one stride away. The signal is mirrored at its ends.
func lift(x []float64, stride, first int, weight float64) {
	for i := first; i < len(x); i += 2 * stride {
		left, right := i-stride, i+stride
		if left < 0 {
			left = right
		}
		if right >= len(x) {
			right = left
		}
		x[i] += weight * (x[left] + x[right])
	}
}

func rescale(x []float64, stride int, even float64) {
	for i := 0; i < len(x); i += 2 * stride {
		x[i] *= even
		if i+stride < len(x) {
			x[i+stride] /= even
		}
	}
}

// coarsest returns the stride of the coarsest band of n samples, or 0 if n is 1.
func coarsest(n int) int {
	stride := 1
	for stride < n {
		stride *= 2
	}
	return stride / 2
}

// analyse applies the forward wavelet transform to x in place. The scaled mean ends up at index 0, and each
// band at the odd multiples of its stride.
func analyse(x []float64) {
	for stride := 1; stride < len(x); stride *= 2 {
		for step, weight := range liftingWeights {
			lift(x, stride, stride*(1-step%2), weight)
		}
		rescale(x, stride, gain)
	}
}

// synthesise is the inverse of analyse.
func synthesise(x []float64) {
	for stride := coarsest(len(x)); stride > 0; stride /= 2 {
		rescale(x, stride, 1/gain)
		for step := len(liftingWeights) - 1; step >= 0; step-- {
			lift(x, stride, stride*(1-step%2), -liftingWeights[step])
		}
	}
}

// wavelet is the basis function of one coefficient: the values that it adds to the samples, starting at
// index first.
type wavelet struct {
	first  int
	values []float64
}

// wavelets returns the basis function of each coefficient in a block of n frames.
func wavelets(n int) []wavelet {
	all := make([]wavelet, n)
	for i := range all {
		x := make([]float64, n)
		x[i] = 1
		synthesise(x)
		first, end := 0, n
		for x[first] == 0 {
			first++
		}
		for x[end-1] == 0 {
			end--
		}
		all[i] = wavelet{first, x[first:end]}
	}
	return all
}
