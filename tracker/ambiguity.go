package tracker

import (
	"image"
	"math"

	"github.com/kiseki-mr/kiseki/motion"
)

// alternative is the second pose that fits markers in one plane: tilted the other way from the line of sight.
type alternative struct {
	pose     motion.Pose
	residual float64
	// penalty is how much worse it fits than the chosen pose, as a negative log likelihood.
	penalty float64
}

// flippedFit returns the other pose that fits the frame about as well as f, if there is one.
func (r *refiner) flippedFit(frame *image.Gray, f *fit) *fit {
	normal := r.faces[f.seen[0]].normal
	for _, i := range f.seen {
		if r.faces[i].normal.Dot(normal) < 0.98 {
			return nil
		}
	}
	pivot := centroid(f.edges)
	sight := f.Rotation.Inverse().Rotate(f.Apply(pivot)).Unit().Scale(-1)
	turn := normal.Cross(sight).Unit().Scale(2 * math.Acos(min(normal.Dot(sight), 1)))
	flipped := estimate{f.Mul(twist([]float64{turn.X, turn.Y, turn.Z, 0, 0, 0}, pivot)), f.bleed}
	edges := subsample(f.edges)
	flipped = solve(edges, flipped, 8)
	distinct := func(p motion.Pose) bool { return p.Rotation.Angle(f.Rotation) > 0.03 }
	if !distinct(flipped.Pose) || !(weightedRMS(edges, flipped) < 2*weightedRMS(edges, f.estimate)) {
		return nil
	}
	// Measuring afresh lets the other pose find faces that the first one turns away.
	if other := r.refine(frame, flipped.Pose); other != nil && distinct(other.Pose) {
		return other
	}
	return nil
}

// penalty returns how much worse other explains the frame than f, as a negative log likelihood.
// Neighbouring edges err together, so they count as far fewer independent measurements.
func (f *fit) penalty(other *fit) float64 {
	const independent, perFace = 25, 30
	if len(f.seen) != len(other.seen) {
		return perFace * float64(len(f.seen)-len(other.seen))
	}
	return independent * math.Log((weightedRMS(other.edges, other.estimate)+1e-3)/(weightedRMS(f.edges, f.estimate)+1e-3))
}

// turnCost is the negative log likelihood of a hand turning from one rotation to another in dt. It
// is a Laplace distribution with a floor, as a frame may have nothing to do with the one before it.
func turnCost(from, to motion.Quat, dt float64) float64 {
	const noise, speed = 0.02, 1.0 // radians, and radians a second
	const unrelated = 10
	return min(from.Angle(to)/(noise+speed*math.Abs(dt)), unrelated)
}

// Settle revises sightings, in order of time, with hindsight. Where a frame fitted two poses, it
// picks the one on the likeliest path through all the frames (Viterbi's algorithm), so that a later
// view of a second face corrects the frames before it.
func Settle(sightings []Sighting) {
	if len(sightings) == 0 {
		return
	}
	cameFrom := make([][2]int, len(sightings))
	_, costs := sightings[0].candidates()
	for i := 1; i < len(sightings); i++ {
		before, _ := sightings[i-1].candidates()
		rotations, next := sightings[i].candidates()
		dt := sightings[i].Time - sightings[i-1].Time
		for j, rotation := range rotations {
			via := [2]float64{costs[0] + turnCost(before[0], rotation, dt), costs[1] + turnCost(before[1], rotation, dt)}
			cameFrom[i][j] = cheaper(via)
			next[j] += via[cameFrom[i][j]]
		}
		costs = next
	}
	for i, choice := len(sightings)-1, cheaper(costs); i >= 0; i, choice = i-1, cameFrom[i][choice] {
		if s := &sightings[i]; choice == 1 {
			s.Pose, s.Residual, s.alternative = s.alternative.pose, s.alternative.residual, &alternative{s.Pose, s.Residual, -s.alternative.penalty}
		}
	}
}

func cheaper(costs [2]float64) int {
	if costs[1] < costs[0] {
		return 1
	}
	return 0
}

func (s *Sighting) candidates() (rotations [2]motion.Quat, costs [2]float64) {
	if s.alternative == nil {
		return [2]motion.Quat{s.Rotation, s.Rotation}, [2]float64{0, math.Inf(1)}
	}
	return [2]motion.Quat{s.Rotation, s.alternative.pose.Rotation}, [2]float64{0, s.alternative.penalty}
}
