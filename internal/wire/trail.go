package wire

import "github.com/kiseki-mr/kiseki/motion"

// A step counts as a jump, even if the script did not teleport, if it is longer than jumpLength metres
// and jumpRatio times as long as the steps on either side.
const (
	jumpLength = 0.25
	jumpRatio  = 8
)

// Trail collects one object's poses from one push to the next, and keeps its predictors between pushes.
type Trail struct {
	last [Channels]Value
	// samples and jumps start with the previous push's last step, and end at their last change. Most
	// channels are at rest, and in a large scene writing them at every step would be limited by memory
	// speed.
	samples    [Channels][]Value
	jumps      []bool
	predictors [Channels]predictor
	// lastStride is how far the object moved in the last step of the previous push.
	lastStride float64
	// sent is set once the object has been written into a push or a full state.
	sent bool
}

// NewTrail starts an object's trail, as if the object had had this pose and scale since the previous
// push.
func NewTrail(pose motion.Pose, scale motion.Vec3) *Trail {
	t := &Trail{jumps: []bool{false}}
	t.last = [Channels]Value{vecValue(pose.Position), quatValue(pose.Rotation), vecValue(scale)}
	for c, value := range t.last {
		t.predictors[c].value = value
		t.samples[c] = []Value{value}
	}
	return t
}

// Record notes the pose at the given number of steps after the previous push.
func (t *Trail) Record(step int, pose motion.Pose, scale motion.Vec3, jumped bool) {
	// q and -q are the same rotation. Keep the sign consistent, so that a flip does not count as a
	// change.
	if q := pose.Rotation; q.Dot(t.last[Rotation].Quat()) < 0 {
		pose.Rotation = motion.Quat{X: -q.X, Y: -q.Y, Z: -q.Z, W: -q.W}
	}
	t.note(Position, step, vecValue(pose.Position))
	t.note(Rotation, step, quatValue(pose.Rotation))
	t.note(Scale, step, vecValue(scale))
	if jumped {
		t.jumps = append(repeat(t.jumps, false, step-1), true)
	}
}

func (t *Trail) note(c Channel, step int, value Value) {
	if value != t.last[c] {
		t.samples[c], t.last[c] = append(repeat(t.samples[c], t.last[c], step-1), value), value
	}
}

func (t *Trail) changed(c Channel) bool { return len(t.samples[c]) > 1 }

// repeat extends a list with value, up to and including the given step.
func repeat[T any](list []T, value T, step int) []T {
	for len(list) <= step {
		list = append(list, value)
	}
	return list
}

// detectJumps extends jumps to a whole interval, and marks the steps at which the script set a distant
// position without teleporting.
func (t *Trail) detectJumps(steps int) {
	t.jumps = repeat(t.jumps, false, steps)
	points := t.samples[Position]
	stride := func(i int) float64 {
		if i >= len(points) {
			return 0
		}
		return points[i].Vec().Dist(points[i-1].Vec())
	}
	this := stride(1)
	for i := 1; i <= steps; i++ {
		next := stride(i + 1)
		t.jumps[i] = t.jumps[i] || this > jumpLength && this > jumpRatio*max(t.lastStride, next)
		t.lastStride, this = this, next
	}
}

// restart empties the trail after a push.
func (t *Trail) restart() {
	for c := range Channel(Channels) {
		if t.changed(c) {
			t.samples[c] = append(t.samples[c][:0], t.last[c])
		}
	}
	t.jumps, t.sent = t.jumps[:1], true
}
