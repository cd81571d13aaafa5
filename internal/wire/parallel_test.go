package wire

import (
	"bytes"
	"math"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
)

func TestALargeSceneIsWrittenAsByOneGoroutine(t *testing.T) {
	const count = 4*batchSize + 7
	unit := motion.Vec3{X: 1, Y: 1, Z: 1}
	encode := func(add func(*Encoder, func(int) (uint32, *Trail))) (pushes [][]byte) {
		encoder, trails := NewEncoder(testWelcome), make([]*Trail, count)
		for i := range trails {
			trails[i] = NewTrail(motion.Pose{Rotation: motion.Identity()}, unit)
		}
		for n := range 3 {
			for i, trail := range trails {
				// The objects of the first and third batch are at rest, so those write nothing after the
				// first push.
				for step := 1; step <= 6 && i%5 == 0 && i*4/count%2 == 1; step++ {
					trail.Record(step, motion.Pose{Position: motion.Vec3{X: math.Sin(float64(6*n+step+i) / 20)}, Rotation: motion.Identity()}, unit, false)
				}
			}
			add(encoder, func(i int) (uint32, *Trail) { return uint32(3*i + 1), trails[i] })
			pushes = append(pushes, encoder.Take())
		}
		return pushes
	}
	got := encode(func(e *Encoder, object func(int) (uint32, *Trail)) { e.AddAll(count, object) })
	want := encode(func(e *Encoder, object func(int) (uint32, *Trail)) {
		for i := range count {
			e.Add(object(i))
		}
	})
	for n := range want {
		if len(want[n]) == 0 || !bytes.Equal(got[n], want[n]) {
			t.Errorf("push %d has %d bytes, and differs from the %d wanted", n, len(got[n]), len(want[n]))
		}
	}
}
