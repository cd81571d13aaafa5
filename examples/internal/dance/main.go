// Command dance writes the dance example's packed motions. Run it from examples/, as go generate does.
//
// It may import content, internal/content and motion. Start with main.
package main

import (
	"fmt"
	"log"
	"math"
	"os"

	"github.com/kiseki-mr/kiseki/content/humanoid"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/sample"
	"github.com/kiseki-mr/kiseki/motion"
)

func main() {
	camera, light := []byte("t,x,y,z,qx,qy,qz,qw,fov\n"), []byte("t,x,y,z,r,g,b,intensity\n")
	for t := 0.0; t <= sample.DanceSeconds; t += 1.0 / 32 {
		round := 2 * math.Pi * t / sample.DanceSeconds
		q := motion.Exp(motion.Vec3{Y: 0.7 * math.Sin(round)}).Mul(motion.Exp(motion.Vec3{X: -0.12}))
		p := q.Rotate(motion.Vec3{Z: 3.2}).Add(motion.Vec3{Y: 1.05})
		camera = fmt.Appendf(camera, "%g,%g,%g,%g,%g,%g,%g,%g,%g\n", t, p.X, p.Y, p.Z, q.X, q.Y, q.Z, q.W, 46+4*math.Cos(round))
		light = fmt.Appendf(light, "%g,%g,1.6,%g,1,%g,%g,0.5\n", t, 2*math.Sin(round), 2*math.Cos(round), 0.45+0.25*math.Sin(round), 0.5+0.45*math.Cos(round))
	}
	pack("dance/dance.khum", sample.Dance(30), humanoid.Options{
		Sound:  &humanoid.File{Data: sample.Music().Encode()},
		Camera: &humanoid.File{Data: camera},
		Lights: []humanoid.File{{Name: "lantern.csv", Data: light}},
	})
	pack("dance/bow.khum", sample.Bow(30), humanoid.Options{})
}

func pack(name string, bvh []byte, options humanoid.Options) {
	options.Scale, options.Tolerance = sample.Scale, 0.002
	data, _, err := humanoid.Pack(humanoid.File{Name: name, Data: bvh}, options)
	if err == nil {
		err = os.WriteFile(name, data, 0o666)
	}
	if err != nil {
		log.Fatal(err)
	}
}
