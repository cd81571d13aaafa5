package tracker

import (
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
)

func TestSettleLetsALaterFrameDecide(t *testing.T) {
	right, flipped := motion.Pose{Rotation: motion.Exp(motion.Vec3{X: 0.3})}, motion.Pose{Rotation: motion.Exp(motion.Vec3{X: -0.3})}
	var sightings []Sighting
	for i := range 10 { // each fits the flipped pose slightly better
		sightings = append(sightings, Sighting{Sample: motion.Sample{Time: float64(i) / 30, Pose: flipped}, alternative: &alternative{pose: right, penalty: 0.5}})
	}
	sightings = append(sightings, Sighting{Sample: motion.Sample{Time: 10.0 / 30, Pose: right}})
	Settle(sightings)
	for i, s := range sightings {
		if s.Pose != right {
			t.Errorf("frame %d stays flipped", i)
		}
	}
}
