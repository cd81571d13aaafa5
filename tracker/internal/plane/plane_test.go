package plane

import (
	"math"
	"testing"
)

func TestStretchesAreThoseThatAMapWasMadeOf(t *testing.T) {
	m := Rotation(0.7).Mul(Matrix{Point{X: 3}, Point{Y: -0.5}}).Mul(Rotation(-2))
	if least, greatest := m.Stretches(); math.Abs(least-0.5)+math.Abs(greatest-3) > 1e-12 {
		t.Errorf("they are %g and %g", least, greatest)
	}
}

func TestAWhitenerTakesItsCovarianceToTheIdentity(t *testing.T) {
	covariance := Matrix{Point{4, -1.5}, Point{-1.5, 1}}
	w := covariance.Whitener()
	if got := w.Mul(covariance).Mul(w.Transposed()).Add(Scaling(-1)); got.X.Len()+got.Y.Len() > 1e-12 {
		t.Errorf("it is off by %v", got)
	}
}
