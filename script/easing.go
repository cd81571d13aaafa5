package script

import (
	"maps"
	"math"
	"slices"
)

// easings map the fraction of a tween's time that has passed to the fraction of the change to apply. back,
// elastic and bounce overshoot or rebound at the end.
var easings = map[string]func(u float64) float64{
	"linear": func(u float64) float64 { return u },
	"in":     func(u float64) float64 { return u * u * u },
	"out":    func(u float64) float64 { return 1 - (1-u)*(1-u)*(1-u) },
	"in_out": smoothstep,
	"back":   func(u float64) float64 { return 1 + (u-1)*(u-1)*(2.7*u-1) },
	"elastic": func(u float64) float64 {
		return 1 - (1-u)*math.Exp(-5*u)*math.Cos(6*math.Pi*u)
	},
	"bounce": bounce,
}

func easingNames() []string { return slices.Collect(maps.Keys(easings)) }

// bounce is a ball that falls for one unit of time, and then rebounds three times, each time at half the
// speed. That takes 2.75 units. Each flight is a parabola around its apex.
func bounce(u float64) float64 {
	t := u * 2.75
	apex, speed := 0.0, 1.0
	for t > apex+speed && speed > 0.125 {
		apex, speed = apex+1.5*speed, speed/2
	}
	return 1 - speed*speed + (t-apex)*(t-apex)
}

func smoothstep(u float64) float64 { return u * u * (3 - 2*u) }
