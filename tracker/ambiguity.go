package tracker

import (
	"image"
	"math"

	"github.com/kiseki-mr/kiseki/motion"
)

// alternative is the second pose that fits a flat set of markers. Seen from afar, a plane that is tilted
// one way from the line of sight looks almost the same as one tilted the other way.
type alternative struct {
	pose     motion.Pose
	residual float64
	// penalty is how much worse this pose fits than the chosen one, as a negative log likelihood.
	penalty float64
}

// flipped returns the fit of the same edges with the opposite tilt, if that explains them about as well. It
// returns nil if it does not, or if the markers seen are not in one plane.
func (f *fit) flipped() *fit {
	if !f.flat {
		return nil
	}
	// Mirror the plane's normal about the line of sight, and solve from there.
	pivot := centroid(f.edges)
	sight := f.Rotation.Inverse().Rotate(f.Apply(pivot)).Unit().Scale(-1)
	turn := f.normal.Cross(sight).Unit().Scale(2 * math.Acos(min(f.normal.Dot(sight), 1)))
	flipped := f.estimate
	flipped.Pose = f.Mul(twist([]float64{turn.X, turn.Y, turn.Z, 0, 0, 0}, pivot))
	edges := subsample(f.edges)
	flipped = solve(edges, flipped, 8)
	if !distinct(flipped.Pose, f.Pose) || !(weightedRMS(edges, flipped) < 2*weightedRMS(edges, f.estimate)) {
		return nil
	}
	other := f.clone()
	other.estimate = flipped
	return other
}

// distinct reports whether two poses differ by more than noise in their rotation.
func distinct(a, b motion.Pose) bool { return a.Rotation.Angle(b.Rotation) > 0.03 }

// flippedFit is like [fit.flipped], but measures the edges again, because the flipped pose may see faces
// that the first one has turned away.
func (r *refiner) flippedFit(frame *image.Gray, f *fit) *fit {
	flipped := f.flipped()
	if flipped == nil {
		return nil
	}
	r.sweep = f.sweep
	if other := r.refine(frame, flipped.Pose); other != nil && distinct(other.Pose, f.Pose) {
		return other
	}
	return nil
}

// penalty returns how much worse other explains the frame than f, as a negative log likelihood. The errors
// of neighbouring edges are correlated, so all edges together count as only a few independent measurements.
func (f *fit) penalty(other *fit) float64 {
	const perFace = 30
	if len(f.seen) != len(other.seen) {
		return perFace * float64(len(f.seen)-len(other.seen))
	}
	return independentEdges * math.Log((weightedRMS(other.edges, other.estimate)+1e-3)/(weightedRMS(f.edges, f.estimate)+1e-3))
}

// turnCost is the negative log likelihood that a hand turns from one rotation to another in dt seconds. The
// angle follows a Laplace distribution. The cost is capped, because two frames may be unrelated, as photos
// are.
func turnCost(from, to motion.Quat, dt float64) float64 {
	const noise, speed = 0.02, 1.0 // radians, and radians a second
	const unrelated = 10
	return min(from.Angle(to)/(noise+speed*math.Abs(dt)), unrelated)
}

// Settle revises sightings with hindsight. They must be in order of time. For each frame that fitted two
// poses, it picks the pose on the likeliest path through all the frames (the Viterbi algorithm). A later
// view of a second face thus corrects the frames before it.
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
		if choice == 1 {
			s := &sightings[i]
			s.Pose, s.Residual, s.alternative = s.alternative.pose, s.alternative.residual, &alternative{s.Pose, s.Residual, -s.alternative.penalty}
		}
	}
}

// cheaper returns the index of the lower cost.
func cheaper(costs [2]float64) int {
	if costs[1] < costs[0] {
		return 1
	}
	return 0
}

// candidates returns the rotation and the cost of the chosen pose and of its alternative. If there is no
// alternative, the second cost is infinite.
func (s *Sighting) candidates() (rotations [2]motion.Quat, costs [2]float64) {
	if s.alternative == nil {
		return [2]motion.Quat{s.Rotation, s.Rotation}, [2]float64{0, math.Inf(1)}
	}
	return [2]motion.Quat{s.Rotation, s.alternative.pose.Rotation}, [2]float64{0, s.alternative.penalty}
}
