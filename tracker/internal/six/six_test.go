package six

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestArithmeticAgreesWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var m Matrix
	dense := mat.NewDense(6, 6, nil)
	for i := range 36 {
		x := random.NormFloat64()
		m[i/6][i%6] = x
		dense.Set(i/6, i%6, x)
	}
	var square, want mat.Dense
	square.Mul(dense, dense.T())
	if err := want.Inverse(&square); err != nil {
		t.Fatal(err)
	}
	got, ok := m.Mul(m.Transposed()).Mirrored().Inverse()
	for i := range 36 {
		if !ok || math.Abs(got[i/6][i%6]-want.At(i/6, i%6)) > 1e-8 {
			t.Fatalf("got %v, want %v", got, mat.Formatted(&want))
		}
	}
	if got, want := m.Apply(m[0])[2], mat.Dot(dense.RowView(2), dense.RowView(0)); math.Abs(got-want) > 1e-12 {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestOnlyAPositiveDefiniteMatrixIsInverted(t *testing.T) {
	for _, x := range []float64{0, -1, math.NaN()} {
		if _, ok := (Matrix{{0: 1}, {1: 1}, {2: 1}, {3: x}, {4: 1}, {5: 1}}).Inverse(); ok {
			t.Errorf("a diagonal with %v is inverted", x)
		}
	}
}
