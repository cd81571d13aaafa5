package recorder_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/recorder"
)

func TestAFastSpinIsKept(t *testing.T) {
	for _, turnsASecond := range []float64{0.25, 1, 8} {
		spin := path(func(t float64) motion.Pose {
			return motion.Pose{Rotation: motion.Exp(motion.Vec3{X: 0.6, Y: 0.8}.Scale(2 * math.Pi * turnsASecond * t))}
		})
		r := mustFit(t, spin.record(241, 60, 0, 1), recorder.Settings{})
		if miss := spin.maxError(r.Clip).Angle; miss > 2*deg || float64(len(r.Clip.Keys)) > 2+4*turnsASecond {
			t.Errorf("%g turns a second: %d keys, %.1f° off", turnsASecond, len(r.Clip.Keys), miss/deg)
		}
	}
}

func TestPlainTakesNeedTwoKeys(t *testing.T) {
	line := path(func(t float64) motion.Pose { return at(t, 2*t, 0) })
	still := path(func(float64) motion.Pose { return motion.Pose{Position: motion.Vec3{X: 1}} })
	for _, count := range []int{2, 3, 11, 12, 500} {
		for _, truth := range []path{line, still} {
			if r := mustFit(t, truth.record(count, 30, 0, 1), recorder.Settings{}); len(r.Clip.Keys) != 2 || r.Figures.MaxInput.Distance > 0.1*mm {
				t.Errorf("%d samples: %+v", count, r.Figures)
			}
		}
	}
}

func TestMaxKeys(t *testing.T) {
	take, previous := path(wander).record(300, 30, 0, 1), math.Inf(1)
	for _, most := range []int{2, 5, 9, 1000} {
		f := mustFit(t, take, recorder.Settings{MaxKeys: most}).Figures
		if f.Keys > most || f.Max.Distance >= previous || most < 1000 && f.Keys < most-1 {
			t.Errorf("at most %d: %+v", most, f)
		}
		previous = f.Max.Distance
	}
	if previous > 5*mm {
		t.Errorf("with keys to spare, the error is %g m", previous)
	}
	take.Samples = slices.Delete(take.Samples, 100, 200)
	if _, err := recorder.Fit(take, recorder.Settings{MaxKeys: 3}); err == nil || !strings.Contains(err.Error(), "need 4 keys") {
		t.Errorf("3 keys for two strokes: %v", err)
	}
}

func TestEditsMoveTheClipAndKeepTheBound(t *testing.T) {
	quarter, start := motion.Exp(motion.Vec3{Y: 90 * deg}), wander(0).Position
	edited := func(change func(p *motion.Pose)) path {
		return func(t float64) motion.Pose { p := wander(t); change(&p); return p }
	}
	for flags, c := range map[string]struct {
		settings recorder.Settings
		duration float64
		truth    path
	}{
		"--from 1s --to 2.5s": {recorder.Settings{From: 1, To: 2.5}, 1.5, func(t float64) motion.Pose { return wander(t + 1) }},
		"--speed 2":           {recorder.Settings{Speed: 2}, 2, func(t float64) motion.Pose { return wander(2 * t) }},
		"--duration 8s":       {recorder.Settings{Duration: 8}, 8, func(t float64) motion.Pose { return wander(t / 2) }},
		"--scale 10":          {recorder.Settings{Scale: 10}, 4, edited(func(p *motion.Pose) { p.Position = start.Lerp(p.Position, 10) })},
		"--move=0m,-1m,0m":    {recorder.Settings{Move: motion.Vec3{Y: -1}}, 4, edited(func(p *motion.Pose) { p.Position.Y-- })},
		"--turn=0deg,90deg,0deg": {recorder.Settings{Turn: motion.Vec3{Y: 90 * deg}}, 4, edited(func(p *motion.Pose) {
			*p = motion.Pose{Position: start.Add(quarter.Rotate(p.Position.Sub(start))), Rotation: quarter.Mul(p.Rotation)}
		})},
		"--up z": {recorder.Settings{ZUp: true}, 4, edited(func(p *motion.Pose) {
			p.Position.Y, p.Position.Z, p.Rotation.Y, p.Rotation.Z = p.Position.Z, -p.Position.Y, p.Rotation.Z, -p.Rotation.Y
		})},
	} {
		take := path(wander).record(401, 100, 0, 1)
		r := mustFit(t, take, c.settings)
		miss := c.truth.maxError(r.Clip)
		if miss.Distance > 5.1*mm || miss.Angle > 2.05*deg || r.Clip.Duration() != c.duration || r.Clip.Settings != "--tolerance 5mm --angle 2deg "+flags {
			t.Errorf("%s: %+v off, lasts %g s, and says %q", flags, miss, r.Clip.Duration(), r.Clip.Settings)
		}
		if !reflect.DeepEqual(take, path(wander).record(401, 100, 0, 1)) {
			t.Errorf("%s: the take was changed", flags)
		}
	}
}

func TestLoopHasNoSeam(t *testing.T) {
	for name, s := range map[string]recorder.Settings{"cleaned": {}, "raw": {Raw: true}, "paper": {Paper: &recorder.Paper{}}} {
		s.Loop = true
		r := mustFit(t, path(wander).record(300, 60, 0.3*mm, 1), s)
		first, last := r.Clip.Keys[0], r.Clip.Keys[len(r.Clip.Keys)-1]
		if first.Pose != last.Pose || first.Out != last.In || first.Out.Linear.Len() < 0.05 {
			t.Errorf("%s: starts with %+v and ends with %+v", name, first, last)
		}
		if s.Paper == nil && (r.Figures.Max.Distance > 5*mm || len(r.Clip.Keys) > 14) {
			t.Errorf("%s: %+v", name, r.Figures)
		}
	}
	// A path that nearly closes is hardly changed.
	r := mustFit(t, path(circle).record(257, 30, 0, 1), recorder.Settings{Loop: true})
	if miss := path(circle).maxError(r.Clip).Distance; miss > 8*mm {
		t.Errorf("the circle is %.1f mm off", miss/mm)
	}
}

func TestMarkedCornerGetsAKey(t *testing.T) {
	r := mustFit(t, path(wander).record(300, 60, 0.5*mm, 1), recorder.Settings{Corners: []float64{2.51}, From: 1, Speed: 2})
	if !slices.ContainsFunc(r.Clip.Keys, func(k motion.Key) bool { return math.Abs(r.Start+k.Time*r.Speed-2.51) < 1e-3 && k.In != k.Out }) {
		t.Errorf("keys: %+v", r.Clip.Keys)
	}
}

func TestKeysEditedByHandAreMeasured(t *testing.T) {
	r := mustFit(t, path(func(t float64) motion.Pose { return at(t, 0, 0) }).record(61, 30, 0, 1), recorder.Settings{})
	keys := slices.Clone(r.Clip.Keys)
	keys[1].Position.Y = 0.1 + 1e-12
	edited, err := r.WithKeys(keys)
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(edited.Figures.Max.Distance-0.1) > 1e-9 || math.Abs(edited.Errors[30].Distance-0.05) > 1e-9 || r.Figures.Max.Distance > 1e-5 {
		t.Errorf("edited %+v, original %+v", edited.Figures, r.Figures)
	}
	if source, _ := edited.Clip.Lua(); !strings.Contains(string(source), "p = {2, 0.1, 0}") {
		t.Errorf("the key is not tidy in\n%s", source)
	}
	for _, bad := range []motion.Curve{nil, {keys[1], keys[0]}, {{Time: math.NaN()}}, {{Time: -1}}} {
		if _, err := r.WithKeys(bad); err == nil {
			t.Errorf("%+v is accepted", bad)
		}
	}
}

func TestBadTakesAndSettingsAreRefused(t *testing.T) {
	good := path(wander).record(50, 30, 0, 1)
	for want, s := range map[string]recorder.Settings{
		"tolerance": {Tolerance: -1}, "angle": {Angle: math.NaN()}, "2 keys": {MaxKeys: 1}, "end after": {From: 1, To: 0.5},
		"runs from 0 s to 1.63": {From: 9}, "not both": {Speed: 2, Duration: 1}, "scale": {Scale: math.Inf(1)},
		"window": {Paper: &recorder.Paper{Window: 3}}, "corner at 7 s": {Corners: []float64{7}},
	} {
		if _, err := recorder.Fit(good, s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: %v, want %q", s, err, want)
		}
	}
	for want, take := range map[string]recorder.Take{
		"two samples": {},
		"two moments": {Samples: []motion.Sample{{}, {}}},
		"earlier":     {Samples: []motion.Sample{{Time: 1}, {}}},
		"finite":      {Samples: []motion.Sample{{}, {Time: 1, Pose: at(math.NaN(), 0, 0)}}},
		"Spread":      {Samples: good.Samples, Spread: []float64{1}},
	} {
		if _, err := recorder.Fit(take, recorder.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v, want %q", err, want)
		}
	}
}
