package packed

import (
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/codec"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/sound"
)

// Radius is how far from its bone a point may lie for the bound to hold, in metres.
const Radius = 0.03

// Extras are the errors that the qualities add to a motion's tolerance, the best first. A file
// holds only the best, and the others are made from it.
var Extras = []float64{0, 0.01, 0.03, 0.08}

// Body returns a block's root and joints at one of the qualities.
func (m *Motion) Body(block, quality int) ([]byte, error) {
	tolerance := Extras[quality]
	if m.source != nil {
		tolerance += m.Tolerance * 0.995 // the rest is for rounding, in streams and in unpacked text
	} else if quality == 0 {
		return m.blocks[block].Body, nil
	}
	// With the usual radius, a loose bound would let a head turn right round.
	return codec.Encode(m.Joints, m.Decode(block), codec.Bound{Tolerance: tolerance, Radius: max(Radius, 5*Extras[quality])})
}

// PropData returns a block of each camera and light. They have one quality.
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

// Distance returns the furthest that any point within Radius of a bone lies from its place in
// another motion, which has the same joints and blocks.
func (m *Motion) Distance(other *Motion) (worst float64) {
	tree := m.tree()
	for block := range m.Blocks() {
		others := other.Decode(block)
		for f, frame := range m.Decode(block) {
			a, b := tree.World(m.withSites(frame)), tree.World(m.withSites(others[f]))
			for i, node := range tree {
				// Each is the end of its parent's bone, and the start of its own.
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
