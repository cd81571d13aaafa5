package odometry

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
)

// The odometry as a whole is tested through the Locator, on rendered rooms.

func TestSlowDriftIsNoDoubtButFastDriftIsUntilItIsRemoved(t *testing.T) {
	var tr trust
	time, x := 0.0, 0.0
	step := func(metres, sigma float64) {
		time, x, tr.sigmas[3] = time+0.1, x+metres, sigma
		n := graph.NewNode(motion.Pose{Position: motion.Vec3{X: x}, Rotation: motion.Identity()}, nil)
		n.Time = time
		if !tr.update(n, 100) {
			t.Fatalf("it gives up at %.1f s", time)
		}
	}
	for range 300 {
		step(0.1, 0.005*x)
	}
	if tr.doubtful {
		t.Error("15 cm after 30 m is in doubt")
	}
	for range 300 {
		step(0, 0.2)
	}
	if !tr.doubtful {
		t.Error("a leap to 20 cm is forgiven by waiting")
	}
	step(0, 0.01)
	if tr.doubtful {
		t.Error("1 cm is still in doubt")
	}
}

func TestAClockMeasuresJitterAndNotSkippedFrames(t *testing.T) {
	for _, jitter := range []float64{0, 0.003} {
		var c clock
		random, frame, sum := rand.New(rand.NewPCG(1, 2)), 0, 0.0
		for i := range 600 {
			frame += 1 + min(i, 1)*random.IntN(5)/4
			c.tick(float64(frame)/30 + jitter*random.NormFloat64())
			sum += c.jitter * float64(i/300) / 300
		}
		if math.Abs(sum-jitter) > 0.0005 {
			t.Errorf("a jitter of %g is measured as %g", jitter, sum)
		}
	}
}

func TestTheAtlasThinsOutWhereItIsDense(t *testing.T) {
	o := new(Odometry)
	add := func(x float64) *view {
		v := &view{Node: graph.NewNode(motion.Pose{Position: motion.Vec3{X: x}, Rotation: motion.Identity()}, nil), marks: make([]*mark, 20)}
		o.shelve(v)
		return v
	}
	for i := range 50 {
		add(float64(i))
	}
	for i := range 3 * maxViews {
		add(100 + 0.001*float64(i))
	}
	if len(o.atlas) != maxViews || o.atlas[49].Position.X != 49 {
		t.Errorf("it has %d views, and the fiftieth is at %v", len(o.atlas), o.atlas[49].Position)
	}
}
