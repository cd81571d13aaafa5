// Package packed holds a humanoid's motion as blocks of frames, whether it comes from a packed file or
// straight from BVH. It also reads and writes the packed file, which docs/humanoid-format.md specifies.
//
// It may import motion, internal/format and the other packages of internal/content. Start with [Motion] and
// [Open].
package packed

import (
	"bytes"
	"math"
	"sort"

	"github.com/kiseki-mr/kiseki/internal/content/humanoid/bvh"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/codec"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/rig"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/sound"
	"github.com/kiseki-mr/kiseki/motion"
)

// Header is everything about a motion except its blocks.
type Header struct {
	bvh.Hierarchy
	// Scale is the length of one unit of the hierarchy, and Tolerance is the error bound. Both are in
	// metres.
	Scale, Tolerance float64
	// ZUp is true if the file's vertical is Z. Lift is how far the figure must be raised to stand on the
	// floor, in metres. [Header.Place] applies both.
	ZUp  bool
	Lift float64
	// Calibrated is true if the first frame is a calibration pose, which playback skips.
	Calibrated bool
	// Roles are the H-Anim joints that were found. Standing is a pose in which the figure stands upright,
	// with each joint relative to its parent.
	Roles    rig.Roles
	Standing []motion.Pose
	Props    []Prop
	// SampleRate is the sound's sample rate, or zero if there is no sound.
	SampleRate int
}

// Motion is a motion capture, divided into blocks. It is safe for concurrent use.
type Motion struct {
	Header
	// Skeleton lists the hierarchy's joints first, and then its end sites.
	Skeleton *rig.Skeleton
	// Joints is the hierarchy in metres.
	Joints []codec.Joint
	// starts holds each block's first frame, and then the number of frames.
	starts []int
	// A motion from BVH has its frames in source. One from a packed file has them in blocks.
	source *bvh.File
	blocks []Block
}

// Block holds the compressed body motion, props and sound of about one second.
type Block struct {
	Body  []byte
	Props [][]byte
	Sound []byte
}

// Open reads a packed file or a BVH file. names is the content of a joints file, or nil. It applies only to
// BVH.
func Open(data []byte, names map[string]string) (*Motion, error) {
	if bytes.HasPrefix(data, []byte(Magic)) {
		return Read(data)
	}
	file, err := bvh.Read(data)
	if err != nil {
		return nil, err
	}
	return FromBVH(file, Settings{Names: names})
}

// tree lists the hierarchy's joints and then its end sites.
func (h *Header) tree() rig.Tree {
	var joints, sites rig.Tree
	for i, joint := range h.Joints {
		joints = append(joints, rig.Node{Name: joint.Name, Parent: joint.Parent})
		for range joint.Ends {
			sites = append(sites, rig.Node{Parent: i, Site: true})
		}
	}
	return append(joints, sites...)
}

// withSites adds the end sites to a frame.
func (h *Header) withSites(frame []motion.Pose) []motion.Pose {
	frame = frame[:len(frame):len(frame)]
	for _, joint := range h.Joints {
		for _, end := range joint.Ends {
			frame = append(frame, motion.Pose{Position: end.Scale(h.Scale), Rotation: motion.Identity()})
		}
	}
	return frame
}

func (h *Header) skeleton() *rig.Skeleton {
	tree := h.tree()
	return rig.NewSkeleton(tree, h.Roles, tree.World(h.withSites(h.Standing)), false)
}

// newMotion returns a motion that has a header but no frames yet.
func newMotion(h Header) *Motion {
	m := &Motion{Header: h, Skeleton: h.skeleton(), Joints: make([]codec.Joint, len(h.Joints))}
	bones := make([]motion.Vec3, len(h.Joints))
	for i, joint := range h.Joints {
		m.Joints[i] = codec.Joint{Parent: joint.Parent, Offset: joint.Offset.Scale(h.Scale), Moves: joint.Moves()}
		for _, end := range joint.Ends {
			m.Joints[i].Ends, bones[i] = append(m.Joints[i].Ends, end.Scale(h.Scale)), bones[i].Add(end)
		}
		if joint.Parent >= 0 {
			bones[joint.Parent] = bones[joint.Parent].Add(joint.Offset)
		}
	}
	for i, bone := range bones {
		m.Joints[i].Bone = toFloat32(bone.Scale(h.Scale))
	}
	return m
}

// toFloat32 rounds to float32, the precision of files and streams, so that encoder and decoder use the same
// values.
func toFloat32(v motion.Vec3) motion.Vec3 {
	return motion.Vec3{X: float64(float32(v.X)), Y: float64(float32(v.Y)), Z: float64(float32(v.Z))}
}

// Place returns the transform from the file's world space to the figure's space, which has Y up and the
// floor at 0.
func (h *Header) Place() motion.Pose {
	place := motion.Pose{Position: motion.Vec3{Y: h.Lift}, Rotation: motion.Identity()}
	if h.ZUp {
		place.Rotation = motion.Exp(motion.Vec3{X: -math.Pi / 2})
	}
	return place
}

// Frames returns the number of frames.
func (m *Motion) Frames() int { return m.starts[m.Blocks()] }

// Blocks returns the number of blocks.
func (m *Motion) Blocks() int { return len(m.starts) - 1 }

// Duration is in seconds. The last frame lasts as long as any other.
func (m *Motion) Duration() float64 { return float64(m.Frames()) * m.FrameTime }

// Span returns a block's first frame and its number of frames.
func (m *Motion) Span(block int) (first, count int) {
	return m.starts[block], m.starts[block+1] - m.starts[block]
}

// FrameAt returns the fractional index of the frame that is shown at a time.
func (m *Motion) FrameAt(time float64) float64 {
	first := 0.0
	if m.Calibrated {
		first = 1
	}
	return min(max(time/m.FrameTime, first), float64(m.Frames()-1))
}

// BlockOf returns the block that holds a frame.
func (m *Motion) BlockOf(frame int) int { return sort.SearchInts(m.starts, frame+1) - 1 }

// Decode returns a block's frames, with each joint's pose relative to its parent.
func (m *Motion) Decode(block int) [][]motion.Pose {
	first, count := m.Span(block)
	if m.source == nil {
		return codec.Decode(m.Joints, m.blocks[block].Body, count)
	}
	frames := make([][]motion.Pose, count)
	for f := range frames {
		frames[f] = m.source.Frame(first+f, m.Scale)
	}
	return frames
}

// SoundSpan returns the samples that go with a block.
func (m *Motion) SoundSpan(block int) sound.Span {
	sample := func(frame int) int { return int(math.Round(float64(frame) * m.FrameTime * float64(m.SampleRate))) }
	return sound.Span{First: sample(m.starts[block]), End: sample(m.starts[block+1])}
}
