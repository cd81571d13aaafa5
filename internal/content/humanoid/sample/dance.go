package sample

import (
	"math"

	"github.com/kiseki-mr/kiseki/internal/format/wav"
	"github.com/kiseki-mr/kiseki/motion"
)

// beat is the length of a beat in seconds.
const beat = 0.5

// DanceSeconds is the length of the dance and its music, which loop.
const DanceSeconds = 16 * beat

func easeInOut(u float64) float64 { return (1 - math.Cos(math.Pi*min(max(u, 0), 1))) / 2 }

// Dance returns a step-touch dance as BVH, at the given frame rate. The arms swing for eight beats and wave
// overhead for eight.
func Dance(rate int) []byte {
	return write(DanceSeconds, rate, func(t float64) (s bodyPose) {
		beats := t / beat
		sway, bounce := -math.Cos(math.Pi*beats/2), math.Cos(2*math.Pi*beats)
		s.hips = motion.Pose{Position: v(0.15*sway, 0.885-0.022*bounce, 0), Rotation: motion.Exp(v(0.04, 0.2*math.Sin(math.Pi*beats/2), 0.05*sway))}
		high := easeInOut(beats-7) - easeInOut(beats-15)
		for i := range 2 {
			// The left foot steps out on the first beat of four, and the right one back on the third.
			out, step := float64(1-2*i), math.Mod(beats, 4)
			there, back := step-float64(i), step-float64(3-i)
			lift := math.Sin(math.Pi*easeInOut(there)) + math.Sin(math.Pi*easeInOut(back))
			s.feet[i] = v(0.09*out-0.16+0.32*(easeInOut(there)-easeInOut(back)), 0.07*lift, 0)
			pump := out * math.Sin(math.Pi*beats)
			s.raise[i] = 0.3 + high*(1.85-0.4*out*sway)
			s.swing[i], s.turn[i] = (1-high)*0.55*pump, 1.3*high
			s.bend[i] = (1-high)*(1.3+0.35*pump) + high*(0.55+0.2*bounce)
		}
		s.spine = v(0.04*bounce, -0.3*math.Sin(math.Pi*beats/2), -0.16*sway)
		s.head = v(0.1*bounce-0.1*high, 0.15*sway, 0.08*sway)
		return s
	})
}

// Bow returns three seconds of a bow as BVH.
func Bow(rate int) []byte {
	return write(3, rate, func(t float64) bodyPose {
		deep := easeInOut(t-0.3) - easeInOut(t-1.8)
		return bodyPose{
			hips:  motion.Pose{Position: v(0, 0.94-0.03*deep, -0.12*deep), Rotation: motion.Exp(v(0.55*deep, 0, 0))},
			feet:  [2]motion.Vec3{v(0.1, 0, 0), v(-0.1, 0, 0)},
			spine: v(0.45*deep, 0, 0), head: v(0.3*deep, 0, 0),
			raise: [2]float64{0.15 + 0.9*deep, 0.15}, swing: [2]float64{-0.3 * deep, 0.6 * deep},
			turn: [2]float64{0, -1.2 * deep}, bend: [2]float64{0.2, 0.2 + 1.5*deep},
		}
	})
}

// Music returns the dance's tune: a drum on each beat, a bass between, and a pentatonic melody.
func Music() wav.Clip {
	const rate = 16000
	clip := wav.Clip{Rate: rate, Samples: make([]float32, DanceSeconds*rate)}
	addSound := func(beats, level, decay float64, wave func(t float64) float64) {
		for i := range int(7 * decay * rate) {
			t := float64(i) / rate
			clip.Samples[(int(beats*beat*rate)+i)%len(clip.Samples)] += float32(level * min(t/0.004, 1) * math.Exp(-t/decay) * wave(t))
		}
	}
	note := func(semitones int) func(float64) float64 {
		turn := 2 * math.Pi * 220 * math.Exp2(float64(semitones)/12)
		return func(t float64) float64 { return math.Sin(turn*t) + 0.4*math.Exp(-8*t)*math.Sin(3*turn*t) }
	}
	melody := []int{12, 15, 19, 15, 17, 15, 12, 10, 8, 12, 15, 12, 17, 15, 12, 15, 15, 19, 22, 19, 24, 22, 19, 17, 10, 14, 17, 22, 19, 17, 15, 14}
	for i, semitones := range melody {
		beats := float64(i) / 2
		addSound(beats, 0.15, 0.14, note(semitones))
		if i%2 == 0 {
			addSound(beats, 0.45, 0.07, func(t float64) float64 { return math.Sin(2 * math.Pi * (55*t - 2.5*math.Expm1(-t/0.025))) })
		} else {
			addSound(beats, 0.22, 0.12, note([]int{-12, -16, -9, -14}[i/8]))
		}
	}
	return clip
}
