package recorder_test

import (
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/recorder"
)

// experiment is one of the paper's three. The paper gives neither its sampling rates, its noise nor
// its windows, and so a count of keys can only be expected to come near the published one.
type experiment struct {
	name        string
	truth       path
	points      int
	rate, noise float64
	outliers    []int
	settings    recorder.Paper
	// The paper's method must need the published number of keys, give or take slack, and its error in
	// metres must not exceed within.
	published, slack int
	within           float64
}

var experiments = []experiment{
	// Exact values, which the paper does not smooth: 5 points and degree 4 only find the velocities.
	{"sine", sine, 249, 30, 0, nil, recorder.Paper{Window: 5, Degree: 4}, 11, 0, 4 * mm},
	// 10 Hz makes 323 points 3.76 turns, which is what 16 keys at 90° imply.
	{"circle", circle, 323, 10, 2 * mm, []int{40, 200}, recorder.Paper{Window: 31, Degree: 3}, 16, 1, 7 * mm},
	// The paper's method rounds the tip off, hence the larger errors.
	{"crescent A", crescent, 86, 15, 1.5 * mm, nil, recorder.Paper{Window: 39, Degree: 15}, 12, 3, 40 * mm},
	{"crescent B", crescent, 86, 15, 1.5 * mm, nil, recorder.Paper{Window: 21, Degree: 10}, 16, 3, 25 * mm},
}

func (e experiment) take(seed uint64) recorder.Take {
	take := e.truth.record(e.points, e.rate, e.noise, seed)
	addOutliers(take, seed, e.outliers...)
	return take
}

func TestPaperExperiments(t *testing.T) {
	for _, e := range experiments {
		t.Run(e.name, func(t *testing.T) {
			var counts []int
			for seed := range uint64(5) {
				theirs := mustFit(t, e.take(seed), recorder.Settings{Paper: &e.settings})
				keys, miss := len(theirs.Clip.Keys), e.truth.maxError(theirs.Clip).Distance
				counts = append(counts, keys)
				if miss > e.within || !slices.Equal(theirs.Dropped, e.outliers) {
					t.Errorf("seed %d: the paper's method is %.1f mm off, and dropped %v", seed, miss/mm, theirs.Dropped)
				}
				// The error against the true path is the fit's error plus the noise that cleaning leaves,
				// so the fit gets half of the paper's error as its tolerance.
				ours := mustFit(t, e.take(seed), recorder.Settings{Tolerance: min(miss/2, 5*mm)})
				ourKeys, ourMiss := len(ours.Clip.Keys), e.truth.maxError(ours.Clip).Distance
				t.Logf("seed %d: paper %d keys, %.1f mm; default %d keys, %.1f mm", seed, keys, miss/mm, ourKeys, ourMiss/mm)
				if ourKeys >= keys || ourMiss > miss {
					t.Errorf("seed %d: the default method is not better", seed)
				}
			}
			slices.Sort(counts)
			if counts[2] < e.published-e.slack || counts[2] > e.published+e.slack {
				t.Errorf("the paper's method needs %v keys, and the paper reports %d", counts, e.published)
			}
		})
	}
}

func TestPaperRawNeitherDropsNorSmooths(t *testing.T) {
	r := mustFit(t, experiments[1].take(0), recorder.Settings{Paper: &recorder.Paper{}, Raw: true})
	for i, s := range r.Input {
		if s.Position.Dist(r.Cleaned[i].Position) > 1e-9 {
			t.Fatalf("sample %d has moved", i)
		}
	}
}

func TestPaperRecordsOrientation(t *testing.T) {
	r := mustFit(t, path(wander).record(300, 30, 0, 1), recorder.Settings{Paper: &recorder.Paper{Window: 9, KeyAngle: 20 * deg}})
	if miss := path(wander).maxError(r.Clip); miss.Angle > 2*deg || miss.Distance > 5*mm {
		t.Errorf("%+v off", miss)
	}
}
