package testroom

import (
	"math"

	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
)

// Person is someone who walks along a straight line, through whatever is in the way.
type Person struct {
	// pose is where they are at the time passing. They face +Z, and walk that way.
	pose           motion.Pose
	passing, speed float64
	clothes, skin  *texture
}

// Cross adds a person who passes the middle of the picture at a time, at a distance from the camera. Their
// speed is in metres a second to the right. At 1 m they fill about half of the picture.
func (v *Visit) Cross(time, distance, speed float64) {
	camera := v.Path.At(time)
	ahead := camera.Rotation.Rotate(motion.Vec3{Z: -1})
	place := camera.Position.Add(motion.Vec3{X: ahead.X, Z: ahead.Z}.Unit().Scale(distance))
	v.People = append(v.People, Person{
		pose:    at(place.X, floor, place.Z).Mul(turned(0, math.Atan2(ahead.X, ahead.Z)-math.Copysign(quarterTurn, speed), 0)),
		passing: time, speed: math.Abs(speed),
		clothes: newTexture(256, v.Path.seed+uint64(len(v.People)), cloth), skin: plain(0.6 * testvideo.Skin),
	})
}

func (p Person) panels(time float64) []*panel {
	const reach, moment = 6, 0.01
	if math.Abs(time-p.passing)*p.speed > reach {
		return nil
	}
	panels := p.body(time)
	for i, later := range p.body(time + moment) {
		middle := hit{0.5, 0.5, 1}
		panels[i].velocity = later.point(middle).Sub(panels[i].point(middle)).Scale(1 / moment)
	}
	return panels
}

// body is a trunk and a head, with arms and legs that swing.
func (p Person) body(time float64) []*panel {
	const stride = 1.3
	walked := (time - p.passing) * p.speed
	phase := 2 * math.Pi * walked / stride
	pose := p.pose.Mul(at(0, 0.015*math.Cos(2*phase), walked))
	panels := box(pose.Mul(at(0, 0.85, 0)).Mul(turned(0, 0.1*math.Sin(phase), 0)), 0.42, 0.65, 0.36, p.clothes, p.clothes)
	panels = append(panels, box(pose.Mul(at(0, 1.5, 0)), 0.17, 0.24, 0.2, p.skin, p.skin)...)
	for _, side := range []float64{-1, 1} {
		limb := func(x, joint, length, thick, swing float64) []*panel {
			return box(pose.Mul(at(side*x, joint, 0)).Mul(turned(side*swing*math.Sin(phase), 0, 0)).Mul(at(0, -length, 0)), thick, length, thick, p.clothes, p.clothes)
		}
		panels = append(append(panels, limb(0.1, 0.87, 0.87, 0.17, 0.35)...), limb(0.28, 1.45, 0.65, 0.1, -0.3)...)
	}
	return panels
}
