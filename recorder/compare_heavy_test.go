//go:build !race

package recorder_test

import (
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder"
)

// douglasPeucker is the baseline: Ramer-Douglas-Peucker, linear in time, at 5 mm and 2°. It returns
// the number of keys and the largest error.
func douglasPeucker(samples []motion.Sample) (keys int, worst recorder.Deviation) {
	a, b := samples[0], samples[len(samples)-1]
	split, excess := 0, 1.0
	for i, s := range samples {
		pose := a.Lerp(b.Pose, (s.Time-a.Time)/(b.Time-a.Time))
		distance, angle := pose.Position.Dist(s.Position), pose.Rotation.Angle(s.Rotation)
		worst = recorder.Deviation{Distance: max(worst.Distance, distance), Angle: max(worst.Angle, angle)}
		if e := max(distance/(5*mm), angle/(2*deg)); e > excess {
			split, excess = i, e
		}
	}
	if split == 0 {
		return 2, worst
	}
	left, l := douglasPeucker(samples[:split+1])
	right, r := douglasPeucker(samples[split:])
	return left + right - 1, recorder.Deviation{Distance: max(l.Distance, r.Distance), Angle: max(l.Angle, r.Angle)}
}

// storedNumbers counts a time, a pose and a velocity for each key, and another velocity at a corner.
func storedNumbers(keys motion.Curve) (count int) {
	for _, key := range keys {
		count += 14
		if key.In != key.Out {
			count += 6
		}
	}
	return count
}

// With -v this prints the comparison in docs/recording.md.
func TestHeavyRealPathsNeedFewKeys(t *testing.T) {
	ours, baseline := 0, 0
	for _, name := range []string{"tum_fr1_xyz_gt.txt", "tum_fr1_desk_gt.txt", "tum_fr1_rpy_gt.txt"} {
		take := realTake(t, name)
		show := func(method string, keys, numbers int, e recorder.Deviation) {
			t.Logf("%-20s %-8s %4d keys %5d numbers %6.1f mm %5.1f°", name, method, keys, numbers, e.Distance/mm, e.Angle/deg)
		}
		r := mustFit(t, take, recorder.Settings{Raw: true})
		checkBoundInLua(t, mustLua(t, r.Clip), take)
		show("--raw", r.Figures.Keys, storedNumbers(r.Clip.Keys), r.Figures.MaxInput)
		keys, worst := douglasPeucker(take.Samples)
		show("RDP", keys, 8*keys, worst)
		paper := mustFit(t, take, recorder.Settings{Paper: &recorder.Paper{}})
		show("paper", paper.Figures.Keys, storedNumbers(paper.Clip.Keys), paper.Figures.MaxInput)
		ours, baseline = ours+r.Figures.Keys, baseline+keys
	}
	if float64(baseline) < 3.5*float64(ours) {
		t.Errorf("%d keys in all, and Ramer-Douglas-Peucker needs %d", ours, baseline)
	}
}

func TestHeavyRealPathWithGapsAndARepeatedTime(t *testing.T) {
	take := realTake(t, "tum_fr2_desk_gt.txt")
	checkBoundInLua(t, mustLua(t, mustFit(t, take, recorder.Settings{Raw: true}).Clip), take)
	r := mustFit(t, take, recorder.Settings{})
	if !slices.ContainsFunc(r.Gaps, func(g recorder.Gap) bool { return g.To-g.From > 11 }) || r.Figures.Keys > 100 || r.Figures.MaxInput.Distance > 6*mm {
		t.Errorf("gaps %v, %+v", r.Gaps, r.Figures)
	}
}
