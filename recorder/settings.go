package recorder

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/kiseki-mr/kiseki/motion"
)

// Settings say how a take becomes a clip, in metres, seconds and radians. A field left at zero has
// its default. Times count from the take's first sample, before any retiming.
type Settings struct {
	// Tolerance and Angle bound the error of the finished clip: 5 mm and 2° by default.
	Tolerance, Angle float64
	// MaxKeys, if set, widens the bound until the clip needs no more keys than this.
	MaxKeys int
	// Raw turns cleaning off, so that the bound holds against every sample.
	Raw bool
	// Smoothing scales how much noise is removed, relative to the estimate from the take: 1 by default.
	Smoothing float64
	// MaxGap is the longest gap that is bridged: by default 0.5 s, or ten samples if that is more.
	MaxGap float64
	// Corners are times that each get a key at which the velocity may change abruptly.
	Corners []float64
	// Paper, if set, selects the paper's method. Of the fields above, that method uses only Raw and
	// MaxGap.
	Paper *Paper

	// From and To trim the take.
	From, To float64
	// Speed retimes the take: 2 plays twice as fast. Duration retimes it to a given length instead.
	Speed, Duration float64
	// ZUp turns a take with Z up into a clip with Y up.
	ZUp bool
	// Scale and Turn act about the path's start. Turn is an axis times an angle.
	Scale float64
	Turn  motion.Vec3
	// Move shifts the clip's origin.
	Move motion.Vec3
	// Loop bends the path so that it ends with the pose and velocity that it starts with.
	Loop bool
}

// Paper holds the four settings of the method of Iwakuro, Shibata, Kimura and Tamura, which
// docs/recording.md describes. A field left at zero has its default.
type Paper struct {
	// StepLimit is R_D, the longest step between two samples: 50 mm by default.
	StepLimit float64
	// Window and Degree are the smoothing polynomial's samples and degree: 31 and 3 by default.
	Window, Degree int
	// KeyAngle is R_K, the change of direction that gets a key: 90° by default.
	KeyAngle float64
}

const degree = math.Pi / 180

func (s Settings) withDefaults() Settings {
	s.Tolerance, s.Angle = cmp.Or(s.Tolerance, 0.005), cmp.Or(s.Angle, 2*degree)
	s.Smoothing, s.Scale = cmp.Or(s.Smoothing, 1), cmp.Or(s.Scale, 1)
	if p := s.Paper; p != nil {
		s.Paper = &Paper{cmp.Or(p.StepLimit, 0.05), cmp.Or(p.Window, 31), cmp.Or(p.Degree, 3), cmp.Or(p.KeyAngle, 90*degree)}
	}
	return s
}

func (s Settings) check() error {
	var err error
	want := func(ok bool, message string) {
		if !ok && err == nil {
			err = errors.New(message)
		}
	}
	between := func(value, low, high float64) bool { return value >= low && value <= high }
	want(between(s.Tolerance, 1e-5, 1e6), "the tolerance must be from 0.01 mm to 1000 km")
	want(between(s.Angle, 0.0099*degree, 360*degree), "the angle must be from 0.01° to 360°")
	want(s.MaxKeys == 0 || s.MaxKeys >= 2, "a clip needs at least 2 keys")
	want(between(s.Smoothing, 0.01, 1000), "the smoothing must be from 0.01 to 1000")
	want(between(s.MaxGap, 0, maxSeconds), "the longest gap to bridge must not be negative")
	want(between(s.From, 0, maxSeconds) && between(s.To, 0, maxSeconds), "the times to trim at must not be negative")
	want(s.To == 0 || s.To > s.From, "the trimmed take must end after it starts")
	want(s.Speed == 0 || between(s.Speed, 1e-3, 1e3), "the speed must be from 0.001 to 1000")
	want(s.Duration == 0 || between(s.Duration, 1e-3, maxSeconds), "the duration must be at least 1 ms")
	want(s.Speed == 0 || s.Duration == 0, "give a speed or a duration, not both")
	want(between(s.Scale, 1e-6, 1e6), "the scale must be from 0.000001 to 1000000")
	want(finite(s.Turn.Len()) && s.Move.Len() <= maxMetres && finite(s.Corners...), "a turn, move or corner is out of range")
	if p := s.Paper; p != nil {
		want(between(p.StepLimit, 0, maxMetres), "the step limit R_D must be above zero")
		want(p.Degree >= 1 && p.Degree <= 20, "the degree must be from 1 to 20")
		want(p.Window > p.Degree, "the window must have more samples than the degree")
		want(between(p.KeyAngle, 0, math.Pi), "the key angle R_K must be at most 180°")
	}
	return err
}

// flags returns the settings as flags of mrrecord fit. The clip stores them, so that it can be made
// again.
func (s Settings) flags() string {
	var list []string
	add := func(wanted bool, format string, values ...any) {
		for i, value := range values {
			if v, ok := value.(float64); ok {
				values[i] = strconv.FormatFloat(math.Round(v*1e6)/1e6+0, 'f', -1, 64)
			}
		}
		if wanted {
			list = append(list, fmt.Sprintf(format, values...))
		}
	}
	if p := s.Paper; p != nil {
		add(true, "--method paper --step-limit %vmm --window %d --degree %d --key-angle %vdeg", p.StepLimit*1000, p.Window, p.Degree, p.KeyAngle/degree)
	} else {
		add(true, "--tolerance %vmm --angle %vdeg", s.Tolerance*1000, s.Angle/degree)
		add(s.MaxKeys > 0, "--max-keys %d", s.MaxKeys)
		add(s.Smoothing != 1, "--smoothing %v", s.Smoothing)
		for _, t := range s.Corners {
			add(true, "--corner %vs", t)
		}
	}
	add(s.Raw, "--raw")
	add(s.MaxGap > 0, "--max-gap %vs", s.MaxGap)
	add(s.From > 0, "--from %vs", s.From)
	add(s.To > 0, "--to %vs", s.To)
	add(s.Speed > 0 && s.Speed != 1, "--speed %v", s.Speed)
	add(s.Duration > 0, "--duration %vs", s.Duration)
	add(s.ZUp, "--up z")
	add(s.Scale != 1, "--scale %v", s.Scale)
	add(s.Turn != motion.Vec3{}, "--turn=%vdeg,%vdeg,%vdeg", s.Turn.X/degree, s.Turn.Y/degree, s.Turn.Z/degree)
	add(s.Move != motion.Vec3{}, "--move=%vm,%vm,%vm", s.Move.X, s.Move.Y, s.Move.Z)
	add(s.Loop, "--loop")
	return strings.Join(list, " ")
}
