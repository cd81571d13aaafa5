package odometry

import (
	"math"

	"github.com/kiseki-mr/kiseki/tracker/internal/feature"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// view is a node with the landmarks that belong to it. It is a keyframe with the features that were first seen in
// it, or a sheet with its corners.
type view struct {
	*graph.Node
	marks []*mark
	// stored is where the node is, as far as that is known outside the window. Its sigmas are zero until the node
	// has left the window once, unless it was given.
	stored graph.Belief
	// belief is the one with which it takes part in the window.
	belief graph.Belief
	// sigmas are its pose's in the window, as they were last worked out.
	sigmas [6]float64
	// sound says that a lost camera may start again from it.
	sound bool
	// unscaled is the [trust]'s at that keyframe.
	unscaled float64
	// guessedScale is the standard deviation of its scale while its depths are guesses.
	guessedScale float64
	// sheet is nil for a keyframe.
	sheet *Sheet
	// resident says that it is in the window, as a keyframe or as a guest.
	resident bool
	// tracked counts its features that are being followed.
	tracked int
	// retry is the time before which it is not recalled.
	retry float64
}

// The depths of a view's features have an error in common, which is the view's scale. These are its standard deviations: for
// guesses before any depth has been measured, for guesses that follow other features' depths, and for measured depths.
const unknownScaleSigma, guessedScaleSigma, measuredScaleSigma = 0.6, 0.05, 0.02

// scaleSigma returns the one of those that suits most of the view's features.
func (v *view) scaleSigma() float64 {
	balance := 0
	for _, m := range v.marks {
		if m.Rigid || m.depthSigma < m.InverseDepth/3 {
			balance++
		} else if m.proven() {
			balance--
		}
	}
	if balance < 0 {
		return v.guessedScale
	}
	return measuredScaleSigma
}

// mark is a landmark. For a natural feature, it holds what is needed to find it in a picture.
type mark struct {
	graph.Landmark
	view *view
	*looks
	// track is nil while the feature is not being followed.
	track *track
	// found counts the frames in which it fitted, and faults the times that it was rejected since it last did well.
	found, faults int
	// scaled says that its depth was measured while the scale was known.
	scaled bool
	// onSheet says that it lies on a sheet. All sheets look alike and may be moved, so it is not kept in the atlas.
	onSheet bool
	// retry is the time before which it is not looked for again.
	retry float64
	// baseline is the furthest from its host that it has been seen, less the doubt about that, in metres.
	baseline float64
	// depthSigma is the standard deviation of its inverse depth, with the doubts about the poses.
	depthSigma float64
	// past holds the sights that have left the window, if a history is kept.
	past []graph.Sight
}

// looks is what a natural feature looks like.
type looks struct {
	patch      feature.Patch
	descriptor feature.Descriptor
	// unproject takes a step in its host's pixels to one in normalised coordinates.
	unproject plane.Matrix
	// focal is its host's focal length in pixels, which changes with the size of the frames.
	focal float64
}

// A feature is proven once it has fitted in provenFrames frames, and is given up after maxFaults rejections.
const provenFrames, maxFaults = 4, 3

func (m *mark) proven() bool { return m.found >= provenFrames && m.faults < maxFaults && !m.onSheet }

// nearness returns its inverse depth in the room's metres, which includes its host's scale.
func (m *mark) nearness() float64 { return m.InverseDepth * math.Exp(-m.Host.Scale.Values[0]) }

// measured reports whether its depth is well known.
func (m *mark) measured() bool { return m.depthSigma < m.InverseDepth/10 }

// measuredVariance returns the variance of the inverse depth from the present sights alone. Their information takes
// the poses to be exact and the sights to be independent, so this allows for both being wrong.
func (m *mark) measuredVariance() float64 {
	const correlated, share, shift, turn = 4, 0.004, 0.002, 0.0005
	poses := (shift*m.InverseDepth + turn) / (m.baseline + 1e-9)
	return correlated/(m.Information+1e-9) + share*share*m.InverseDepth*m.InverseDepth + poses*poses
}

// reassess updates depthSigma after a step.
func (m *mark) reassess() {
	m.depthSigma = math.Sqrt(min(m.measuredVariance(), 1/m.Confidence))
}

// guessed reports whether the prior of its depth is still the first guess.
func (m *mark) guessed() bool { return !m.Rigid && m.Confidence <= 1/(guessSigma*guessSigma) }

// reviseGuesses moves the first guesses of a view's depths to what has been found since. Many guesses that are all off in
// the same way would add up to a strong pull on the scale and on the poses. So a depth that has been measured becomes its
// own guess, and the others share the median of the view.
func (v *view) reviseGuesses() {
	// Nothing in a room is further away than this, in inverse metres.
	const least = 0.1
	var found []float64
	for _, m := range v.marks {
		if m.guessed() && m.track != nil {
			found = append(found, m.InverseDepth)
		}
	}
	if len(found) == 0 {
		return
	}
	shared := max(median(found), least)
	for _, m := range v.marks {
		switch {
		case !m.guessed():
		case m.depthSigma < guessSigma/2:
			m.Guess = m.InverseDepth
		default:
			m.Guess = shared
		}
	}
}

// settle turns what the sights say about the depth into its prior, and drops them.
func (m *mark) settle(keepPast bool) {
	if confidence := 1 / m.measuredVariance(); !m.Rigid && confidence > m.Confidence/2 {
		m.Guess, m.Confidence = m.InverseDepth, max(confidence, m.Confidence)
	}
	if keepPast {
		m.past = append(m.past, m.Sights...)
	}
	m.Sights, m.Information = nil, 0
}

// forget drops the mark's sight from a node, if that is its latest.
func (m *mark) forget(node *graph.Node) {
	if n := len(m.Sights); n > 0 && m.Sights[n-1].Node == node {
		m.Sights[n-1] = graph.Sight{}
		m.Sights = m.Sights[:n-1]
	}
}

// spread returns one figure for the standard deviations of a pose: how far it may put a point 1 m away.
func spread(sigmas [6]float64) float64 {
	var sum float64
	for _, sigma := range sigmas {
		sum += sigma * sigma
	}
	return math.Sqrt(sum)
}
