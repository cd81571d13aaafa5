package tracker

import "math"

// blockRegression fits a line through the origin, y = slope·x. It takes the slope's error from how much
// blocks of successive frames disagree (a cluster-robust estimate), which needs no model of the noise.
type blockRegression struct {
	closed blockSums
	// xx and xy are the current block's weighted sums of x·x and x·y.
	xx, xy float64
}

// blockSums has the sums over all blocks of their xx and xy, and of the products of those two.
type blockSums struct{ xx, xy, xxxx, xxxy, xyxy float64 }

func (r *blockRegression) add(xx, xy float64) { r.xx, r.xy = r.xx+xx, r.xy+xy }

func (r *blockRegression) closeBlock() { *r = blockRegression{closed: r.sums()} }

func (r *blockRegression) sums() blockSums {
	s := r.closed
	return blockSums{s.xx + r.xx, s.xy + r.xy, s.xxxx + r.xx*r.xx, s.xxxy + r.xx*r.xy, s.xyxy + r.xy*r.xy}
}

// slope returns the slope and its standard deviation, which is infinite if nothing was added.
func (r *blockRegression) slope() (slope, sigma float64) {
	s := r.sums()
	if s.xx == 0 {
		return 0, math.Inf(1)
	}
	slope = s.xy / s.xx
	blocks := s.xx * s.xx / s.xxxx // their effective number
	scatter := (s.xyxy - 2*slope*s.xxxy + slope*slope*s.xxxx) / (s.xx * s.xx) * blocks / max(blocks-2, 0.5)
	// A few blocks can agree by chance, so the variance is at least what the weights imply. That is raised
	// for few blocks, until a single one counts as about a single frame.
	return slope, math.Sqrt(max(scatter, (1+8/(blocks*blocks))/s.xx))
}

// explained returns the sum of squares that the line accounts for.
func (r *blockRegression) explained() float64 {
	s := r.sums()
	return s.xy * s.xy / (s.xx + 1e-12)
}
