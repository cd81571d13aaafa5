package script

import "math"

// settings returns the table argument of a function that only the script's top level may call.
func (c call) settings(known ...string) arg {
	if !c.s.loading {
		c.fail("call it while the script loads, not from a handler")
	}
	values := c.arg(1, "the argument")
	values.table()
	return values.options(known...)
}

func configure(c call) int {
	values, settings := c.settings("tolerance", "angle"), &c.s.state.Settings
	settings.Tolerance = values.field("tolerance").numberOr(settings.Tolerance, 1e-5, 1)
	if angle := values.field("angle"); angle.given() {
		if radians := angle.number(); radians < 0.01*math.Pi/180 || radians > 20*math.Pi/180 {
			angle.want("in radians, from math.rad(0.01) to math.rad(20)")
		}
		settings.Angle = angle.number()
	}
	return 0
}
