package capture

import (
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

func TestALonePoseIsDroppedAndAJumpStays(t *testing.T) {
	var take Take
	for i, x := range []float64{0, 0.01, 1.5, 0.03, 1, 1.01} {
		sample := motion.Sample{Time: float64(i) / 20, Pose: motion.Pose{Position: motion.Vec3{X: x}, Rotation: motion.Quat{W: float64(i%2*2 - 1)}}}
		take.Rows = append(take.Rows, tracker.Sighting{Sample: sample, Markers: []int{0, 4}, Residual: 0.125})
	}
	take.dropImpossible(false)
	want := "t,x,y,z,qx,qy,qz,qw,markers,residual\n"
	for _, start := range []string{"0.000000,0.000000", "0.050000,0.010000", "0.150000,0.030000", "0.200000,1.000000", "0.250000,1.010000"} {
		want += start + ",0.000000,0.000000,0.000000,0.000000,0.000000,1.000000,2,0.125\n"
	}
	if got := string(take.CSV()); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
