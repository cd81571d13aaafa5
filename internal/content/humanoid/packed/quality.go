package packed

import (
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/codec"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/sound"
)

// Radius is the distance from a bone within which the error bound holds, in metres.
const Radius = 0.03

// ExtraTolerances holds the error that each quality adds to a motion's tolerance, in metres, with the best quality
// first. A file stores only the best quality, and the others are transcoded from it.
var ExtraTolerances = []float64{0, 0.01, 0.03, 0.08}

// Body returns a block's compressed joint motion. quality is an index into ExtraTolerances.
func (m *Motion) Body(block, quality int) ([]byte, error) {
	tolerance := ExtraTolerances[quality]
	if m.source != nil {
		// Leave 0.5% for the rounding in streams and in unpacked BVH text.
		tolerance += m.Tolerance * 0.995
	} else if quality == 0 {
		return m.blocks[block].Body, nil
	}
	// The radius grows with the tolerance. With the usual radius, a loose bound would let a head turn all
	// the way round.
	return codec.Encode(m.Joints, m.Decode(block), codec.Bound{Tolerance: tolerance, Radius: max(Radius, 5*ExtraTolerances[quality])})
}

// PropData returns a block's compressed data for each camera and light. Props have only one quality.
func (m *Motion) PropData(block int) [][]byte {
	if m.source != nil {
		return nil
	}
	return m.blocks[block].Props
}

// Sound returns a block's sound at one of sound.Qualities. The motion must have sound.
func (m *Motion) Sound(block, quality int) []byte {
	if quality == 0 {
		return m.blocks[block].Sound
	}
	return sound.Decode(m.blocks[block].Sound, m.SoundSpan(block)).Encode(m.SampleRate, sound.Qualities[quality])
}

// Distance returns the largest position error between two motions, for any point within Radius of a bone.
// The motions must have the same joints and blocks.
func (m *Motion) Distance(other *Motion) (worst float64) {
	tree := m.tree()
	for block := range m.Blocks() {
		others := other.Decode(block)
		for f, frame := range m.Decode(block) {
			a, b := tree.World(m.withSites(frame)), tree.World(m.withSites(others[f]))
			for i, node := range tree {
				// Each node is both the start of its own bone and the end of its parent's.
				for _, bone := range []int{i, node.Parent} {
					if bone >= 0 {
						worst = max(worst, codec.BallError(b[i].Position.Sub(a[i].Position), b[bone].Rotation.Mul(a[bone].Rotation.Inverse()), Radius))
					}
				}
			}
		}
	}
	return worst
}
