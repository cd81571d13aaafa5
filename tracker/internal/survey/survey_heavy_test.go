//go:build !race

package survey

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/odometry"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

const focal, width, height = 800, 960, 720

// pinhole is a lens without distortion.
type pinhole struct{}

func (pinhole) Pixel(at plane.Point) (plane.Point, plane.Matrix, bool) {
	return plane.Point{X: width/2 + focal*at.X, Y: height/2 - focal*at.Y}, plane.Matrix{X: plane.Point{X: focal}, Y: plane.Point{Y: -focal}}, true
}

func (pinhole) Normalised(pixel plane.Point) plane.Point {
	return plane.Point{X: (pixel.X - width/2) / focal, Y: (height/2 - pixel.Y) / focal}
}

// world makes up measurements with no picture: points projected through a pinhole, with Gaussian noise.
type world struct {
	*rand.Rand
	optics   *odometry.Optics
	camera   *graph.Camera
	patterns []*Pattern
	poses    []motion.Pose
	links    []*graph.Link
	features []*graph.Landmark
}

func newWorld(seed uint64) *world {
	return &world{Rand: rand.New(rand.NewPCG(seed, 0)), optics: &odometry.Optics{Lens: pinhole{}, Width: width, Height: height, Calibrated: true}, camera: graph.NewCamera()}
}

func (w *world) Links() []*graph.Link { return w.links }

func (w *world) Features(yield func(graph.Landmark) bool) {
	for _, feature := range w.features {
		c := *feature
		c.Sights = slices.Clone(c.Sights)
		if !yield(c) {
			return
		}
	}
}

// hang adds a square with so long a half side.
func (w *world) hang(half float64, pose motion.Pose) {
	points := []motion.Vec3{{X: -half, Z: -half}, {X: half, Z: -half}, {X: half, Z: half}, {X: -half, Z: half}}
	w.patterns, w.poses = append(w.patterns, &Pattern{len(w.patterns), points}), append(w.poses, pose)
}

const noise = 0.2 // pixels

func (w *world) pixel(camera motion.Pose, point motion.Vec3) (plane.Point, bool) {
	p := camera.Inverse().Apply(point)
	pixel, _, _ := pinhole{}.Pixel(plane.Point{X: -p.X / p.Z, Y: -p.Y / p.Z})
	inside := p.Z < 0 && pixel.X > 0 && pixel.Y > 0 && pixel.X < width && pixel.Y < height
	return pixel.Add(plane.Point{X: w.NormFloat64(), Y: w.NormFloat64()}.Scale(noise)), inside
}

// picture returns what a camera sees. Its node has another pose.
func (w *world) picture(time float64, camera, believed motion.Pose) Picture {
	picture := Picture{Node: graph.NewNode(believed, w.camera), Optics: w.optics}
	picture.Node.Time = time
	for i, pattern := range w.patterns {
		s := Sighting{Pattern: pattern, Poses: []motion.Pose{camera.Inverse().Mul(w.poses[i])}}
		for j, point := range pattern.Points {
			if pixel, ok := w.pixel(camera, w.poses[i].Apply(point)); ok {
				s.Corners = append(s.Corners, odometry.Corner{Index: j, Pixel: pixel, Sigma: noise})
			}
		}
		if len(s.Corners) == len(pattern.Points) {
			picture.Sightings = append(picture.Sightings, s)
		}
	}
	return picture
}

func aboutY(angle float64) motion.Quat { return motion.Exp(motion.Vec3{Y: angle}) }

// walk goes round and round a round room with six sheets, at 30 s a lap and four keyframes a second. The odometry drifts
// within each lap, and finds every feature again in each.
func (w *world) walk(seconds float64) *Log {
	for i := range 6 {
		turn := aboutY(float64(i) * math.Pi / 3)
		w.hang(0.1, motion.Pose{Position: turn.Rotate(motion.Vec3{Z: -3}), Rotation: turn.Mul(motion.Exp(motion.Vec3{X: math.Pi / 2}))})
	}
	points := make([]motion.Vec3, 500)
	for i := range points {
		points[i] = aboutY(2 * math.Pi * w.Float64()).Rotate(motion.Vec3{Y: w.Float64() - 0.5, Z: -2.6 - w.Float64()})
	}
	leg, features := &Leg{History: w}, map[int]*graph.Landmark{}
	for time := 0.0; time < seconds; time += 0.25 {
		angle := time / 30 * 2 * math.Pi
		camera := motion.Pose{Position: aboutY(angle).Rotate(motion.Vec3{Y: 0.1 * math.Sin(time), Z: -1.7}), Rotation: aboutY(angle)}
		drift := motion.Pose{Position: motion.Vec3{X: 0.02 * math.Sin(angle/2)}, Rotation: aboutY(0.004 * math.Sin(angle/2))}
		picture := w.picture(time, camera, drift.Mul(camera))
		if n := len(leg.Pictures); n > 0 {
			w.links = append(w.links, &graph.Link{From: leg.Pictures[n-1].Node, To: picture.Node})
		}
		leg.Pictures = append(leg.Pictures, picture)
		for i, point := range points {
			pixel, ok := w.pixel(camera, point)
			if ok && features[i] == nil {
				features[i] = &graph.Landmark{Host: picture.Node, Spot: w.optics.Spot(pixel), InverseDepth: -1 / camera.Inverse().Apply(point).Z}
				w.features = append(w.features, features[i])
			} else if ok {
				features[i].Sights = append(features[i].Sights, w.optics.Sight(picture.Node, pixel, plane.Scaling(noise*noise)))
			}
		}
	}
	return &Log{Legs: []*Leg{leg}, Ignored: func(*Pattern) bool { return false }}
}

// check wants one map with every sheet in one place, which is no further from the truth than most.
func (w *world) check(t *testing.T, maps []Map, most float64) {
	t.Helper()
	if len(maps) != 1 || len(maps[0].Sheets) != len(w.patterns) {
		t.Fatalf("got %d maps, and want one with %d sheets", len(maps), len(w.patterns))
	}
	for i, sheet := range maps[0].Sheets {
		place := sheet.Places[0]
		off := w.poses[maps[0].Origin.Rank].Apply(place.Position).Dist(w.poses[i].Position)
		if len(sheet.Places) != 1 || place.Scale != 1 || off > min(most, 3*place.Sigma+1e-9) {
			t.Errorf("sheet %d is %.1f mm off: %+v", i, 1000*off, sheet)
		}
	}
}

func TestHeavyALongWalkStaysNarrow(t *testing.T) {
	seconds := 600.0
	if testing.Short() {
		// With fewer laps than these four, the stated uncertainty is well over the bound.
		seconds = 130
	}
	w := newWorld(1)
	log := w.walk(seconds)
	m := copier{log.Ignored, map[*graph.Camera]*graph.Camera{}}.copyLeg(log.Legs[0])[0]
	m.narrow()
	for _, feature := range m.features {
		if first, last := feature.Sights[0].Node.Time, feature.Sights[len(feature.Sights)-1].Node.Time; last-first > band*0.25 {
			t.Fatalf("a feature ties %g s to %g s", first, last)
		}
	}
	w.check(t, log.Solve(), 0.015)
}

func BenchmarkSolveTenMinutes(b *testing.B) {
	log := newWorld(1).walk(600)
	for b.Loop() {
		log.Solve()
	}
}

func TestHeavyPhotosOutvoteWrongTilts(t *testing.T) {
	for seed := range uint64(3) {
		w, log := newWorld(seed), &Log{Ignored: func(*Pattern) bool { return false }}
		// The markers lie in a ring, and each photo shows a few, so that the last ones close a loop.
		for i := range 24 {
			w.hang(0.03, motion.Pose{Position: aboutY(float64(i) * math.Pi / 12).Rotate(motion.Vec3{Z: 0.7 + 0.2*float64(i%2)}), Rotation: aboutY(6 * w.Float64())})
		}
		for _, i := range w.Perm(30) {
			turn := aboutY(float64(i) * math.Pi / 15)
			camera := motion.Pose{Position: turn.Rotate(motion.Vec3{Y: 0.7, Z: 1.3}), Rotation: turn.Mul(motion.Exp(motion.Vec3{X: -0.95}))}
			photo := w.picture(float64(i), camera, motion.Pose{Rotation: motion.Identity()})
			for j := range photo.Sightings {
				// The other tilt is the normal mirrored about the line of sight. It comes first four times in ten.
				s := &photo.Sightings[j]
				normal, sight := s.Poses[0].Rotation.Rotate(motion.Vec3{Y: 1}), s.Poses[0].Position.Unit().Scale(-1)
				flip := motion.Exp(normal.Cross(sight).Unit().Scale(2 * math.Acos(normal.Dot(sight))))
				s.Poses = append(s.Poses, motion.Pose{Position: s.Poses[0].Position, Rotation: flip.Mul(s.Poses[0].Rotation)})
				if w.Float64() < 0.4 {
					slices.Reverse(s.Poses)
				}
			}
			log.Photos = append(log.Photos, photo)
		}
		w.check(t, log.Solve(), 0.015)
	}
}
