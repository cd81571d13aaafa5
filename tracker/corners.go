package tracker

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
)

// Detection is a marker found in an image.
type Detection struct {
	ID int
	// Corners go clockwise from the pattern's top left.
	Corners [4]Point
}

// Detector finds and decodes markers.
type Detector interface {
	// Detect searches frame, which may be a sub-image, at 1/shrink of its resolution. It returns corners in
	// the frame's own coordinates. They need only be right to a pixel or two of the reduced image.
	Detect(frame *image.Gray, dictionary Dictionary, shrink int) []Detection
}

func (d Detection) area() float64 {
	return math.Abs(d.Corners[2].sub(d.Corners[0]).cross(d.Corners[3].sub(d.Corners[1]))) / 2
}

// faceIndex returns the index of the face with a marker's id, or -1.
func (r *refiner) faceIndex(id int) int {
	return slices.IndexFunc(r.faces, func(f face) bool { return f.ID == id })
}

// posesFromCorners returns the distinct poses that the detections suggest. As in RANSAC, each of the
// largest markers proposes its two poses, and each pose is then fitted to all the markers that agree with
// it. A stray marker, or a second copy of one, thus gives a pose of its own and does not spoil the others.
func (r *refiner) posesFromCorners(detections []Detection) (poses []motion.Pose) {
	detections = slices.DeleteFunc(detections, func(d Detection) bool { return r.faceIndex(d.ID) < 0 })
	slices.SortFunc(detections, func(a, b Detection) int { return cmp.Compare(b.area(), a.area()) })
	for _, seed := range detections[:min(len(detections), 5)] {
		for _, pose := range r.squarePoses(seed) {
			pose = r.fitConsensus(pose, detections)
			same := func(p motion.Pose) bool {
				return p.Rotation.Angle(pose.Rotation) < 0.03 && p.Position.Dist(pose.Position) < 0.02*pose.Position.Len()
			}
			if !slices.ContainsFunc(poses, same) {
				poses = append(poses, pose)
			}
		}
	}
	return poses
}

// fitConsensus fits the pose to the detections that lie near where it projects their markers. It repeats
// until no more detections agree.
func (r *refiner) fitConsensus(pose motion.Pose, detections []Detection) motion.Pose {
	for count := 0; ; {
		var agreeing []observation
		for _, d := range detections {
			if corners := r.cornerObservations(d); weightedRMS(corners, estimate{Pose: pose}) < 0.3*math.Sqrt(d.area()) {
				agreeing = append(agreeing, corners...)
			}
		}
		if len(agreeing) <= count {
			return pose
		}
		count, pose = len(agreeing), solve(agreeing, estimate{Pose: pose}, 10).Pose
	}
}

// cornerObservations returns two observations for each corner: one for its x and one for its y.
func (r *refiner) cornerObservations(d Detection) (corners []observation) {
	index := r.faceIndex(d.ID)
	for i, pixel := range d.Corners {
		at := ideal(r.camera.Ray(pixel))
		_, lens := r.camera.linearise(at)
		rest, place := r.faces[index].Corners[i], r.camera.place(pixel)
		for _, g := range []Point{{lens.x.X, lens.y.X}, {lens.x.Y, lens.y.Y}} {
			corners = append(corners, observation{
				point: r.sweep.moved(rest, place), rest: rest, place: place, gradient: g, offset: g.dot(at), weight: 1, face: index,
			})
		}
	}
	return corners
}

// squarePoses returns the two poses that show one marker at its corners. As in IPPE (Collins and
// Bartoli, 2014), it looks straight at the marker and factors the affine map seen there: the larger
// singular value gives the distance, and the foreshortening gives the tilt but not its sign.
func (r *refiner) squarePoses(d Detection) [2]motion.Pose {
	var rays [4]motion.Vec3
	var sight motion.Vec3
	for i, corner := range d.Corners {
		rays[i] = r.camera.Ray(corner).Unit()
		sight = sight.Add(rays[i])
	}
	sight = sight.Unit()
	var seen Marker
	for i, ray := range rays {
		seen.Corners[i] = ray.Scale(1 / ray.Dot(sight))
	}
	f := &r.faces[r.faceIndex(d.ID)]
	right, down := f.Axes()
	a, b := seen.Axes()
	a, b = a.Scale(1/right.Len()), b.Scale(1/down.Len())
	aa, bb, ab := a.Dot(a), b.Dot(b), a.Dot(b)
	distance := 1 / math.Sqrt((aa+bb+math.Hypot(aa-bb, 2*ab))/2)
	depthA := math.Sqrt(max(1-aa*distance*distance, 0))
	depthB := math.Copysign(math.Sqrt(max(1-bb*distance*distance, 0)), -ab)

	var poses [2]motion.Pose
	for i, sign := range []float64{1, -1} {
		turned := basis(a.Scale(distance).Add(sight.Scale(sign*depthA)), b.Scale(distance).Add(sight.Scale(sign*depthB)))
		rotation := turned.Mul(basis(right, down).Inverse())
		start := motion.Pose{Rotation: rotation, Position: seen.Centre().Scale(distance).Sub(rotation.Rotate(f.centre))}
		poses[i] = solve(r.cornerObservations(d), estimate{Pose: start}, 10).Pose
	}
	return poses
}

// basis returns the rotation that takes the X axis to x, and the Y axis as near to y as it can.
func basis(x, y motion.Vec3) motion.Quat {
	z := x.Cross(y).Unit()
	return motion.FromAxes(x.Unit(), z.Cross(x.Unit()), z)
}
