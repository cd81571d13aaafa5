package testroom

import (
	"math"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// lighting is a room's light at one time: a lamp under the ceiling, and a window in the east wall. It casts
// no shadows.
type lighting struct {
	sources   [2]motion.Vec3
	strengths [2]float64
}

func (v *Visit) lighting(time float64) lighting {
	l := lighting{[2]motion.Vec3{{X: -0.5, Y: ceiling - 0.4, Z: -0.3}, {X: v.Room.Width/2 - 0.6, Y: 1, Z: 0.8}}, [2]float64{1, 1}}
	if v.Light != nil {
		l.strengths[0], l.strengths[1] = v.Light(time)
	}
	return l
}

// on returns the light on a surface, which is about 1 in a well-lit room. Some of each source's light comes
// from all sides, and the rest follows Lambert's law.
func (l *lighting) on(point, normal motion.Vec3) (light float64) {
	for i, source := range l.sources {
		to := source.Sub(point)
		square := to.Dot(to) + 0.5
		light += l.strengths[i] * (0.25 + 4*math.Abs(to.Dot(normal))/(math.Sqrt(square)*(square+6)))
	}
	return light
}

// ChangingLight is a [Visit.Light] in which clouds pass the window, and the lamps are switched down to a fifth
// between two times.
func ChangingLight(off, on float64) func(time float64) (lamps, daylight float64) {
	return func(time float64) (lamps, daylight float64) {
		lamps = 1
		if time >= off && time < on {
			lamps = 0.2
		}
		return lamps, math.Exp(0.7*math.Sin(0.9*time) + 0.3*math.Sin(2.3*time) - 0.3)
	}
}

// meterTick is the time between two readings of the light meter, in seconds.
const meterTick = 0.1

// gain returns the automatic exposure's, which follows the light meter about half a second late.
func (v *Visit) gain(time float64) float64 {
	const ticks, lag, wanted, most = 16, 0.25, 0.3, 6
	if len(v.metered) > 8*ticks {
		clear(v.metered)
	}
	var sum, total float64
	for i := range ticks {
		tick := int(math.Floor(time/meterTick)) - i
		if _, ok := v.metered[tick]; !ok {
			v.metered[tick] = v.meter(max(float64(tick)*meterTick, 0))
		}
		age := time - float64(tick)*meterTick
		weight := age * math.Exp(-age/lag)
		sum, total = sum+weight*v.metered[tick], total+weight
	}
	return min(wanted*total/sum, most)
}

// meter returns the mean light of a few spots of the picture.
func (v *Visit) meter(time float64) float64 {
	const side = 4
	pose, panels, lighting := v.Path.At(time), v.panels(time), v.lighting(time)
	var sum float64
	for i := range side * side {
		pixel := tracker.Point{X: (float64(i%side) + 0.5) / side * float64(v.Camera.Width), Y: (float64(i/side) + 0.5) / side * float64(v.Camera.Height)}
		sight := ray{origin: pose.Position, direction: pose.Rotation.Rotate(v.Camera.Ray(pixel))}
		var nearest hit
		var seen *panel
		for _, p := range panels {
			if h := p.hit(&sight); h.w > nearest.w && min(h.u, h.v, h.w-h.u, h.w-h.v) >= 0 && p.faces(pose.Position) {
				nearest, seen = h, p
			}
		}
		if seen != nil {
			sum += seen.texture.mean() * lighting.on(seen.point(nearest), seen.normal)
		}
	}
	hidden := v.Path.covered(time)
	return (1-hidden)*sum/(side*side) + hidden*handLight
}
