package packed

import (
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/content/humanoid/codec"
	"github.com/kiseki-mr/kiseki/motion"
)

// Player samples a motion as a client does. It caches the last two blocks that it decoded.
type Player struct {
	*Motion
	cached [2]cachedBlock
	// pose caches the pose at poseTime, because scripts ask for it several times in a step.
	pose     []motion.Pose
	poseTime float64
}

// cachedBlock is a decoded block that starts at the frame first.
type cachedBlock struct {
	first  int
	frames [][]motion.Pose
	// props is indexed by prop, then by column, and then by frame.
	props [][][]float64
}

func (p *Player) frame(f int) []motion.Pose {
	if p.source != nil {
		return p.source.Frame(f, p.Scale)
	}
	cached := p.blockAt(f)
	return cached.frames[f-cached.first]
}

// blockAt returns the decoded block that contains a frame. The motion must come from a packed file.
func (p *Player) blockAt(frame int) cachedBlock {
	for _, cached := range p.cached {
		if frame >= cached.first && frame < cached.first+len(cached.frames) {
			return cached
		}
	}
	block := p.BlockOf(frame)
	cached := cachedBlock{first: p.starts[block], frames: p.Decode(block)}
	for i, prop := range p.Props {
		cached.props = append(cached.props, codec.DecodeScalars(p.blocks[block].Props[i], len(prop.columns()), len(cached.frames)))
	}
	p.cached = [2]cachedBlock{cached, p.cached[0]}
	return cached
}

// framesAround returns the frames before and after a time, and the fraction of the way from one to the
// other.
func (m *Motion) framesAround(time float64) (before, after int, fraction float64) {
	whole, fraction := math.Modf(m.FrameAt(time))
	return int(whole), min(int(whole)+1, m.Frames()-1), fraction
}

// Pose returns the pose of the motion's skeleton at a time.
func (p *Player) Pose(time float64) []motion.Pose {
	if p.pose == nil || time != p.poseTime {
		p.pose, p.poseTime = p.sample(time), time
	}
	return slices.Clone(p.pose)
}

func (p *Player) sample(time float64) []motion.Pose {
	before, after, fraction := p.framesAround(time)
	from, to := p.frame(before), p.frame(after)
	joints := p.Skeleton.Joints
	pose := make([]motion.Pose, len(joints))
	for i, local := range from {
		parent := p.Place()
		if joints[i].Parent >= 0 {
			parent = pose[joints[i].Parent]
		}
		pose[i] = parent.Mul(local.Lerp(to[i], fraction))
	}
	for i, joint := range joints {
		if i < len(from) {
			pose[i].Rotation = pose[i].Rotation.Mul(joint.Neutral.Inverse())
		} else {
			pose[i] = pose[joint.Parent].Mul(motion.Pose{Position: joint.Rest, Rotation: motion.Identity()})
		}
	}
	return pose
}

// PropPose returns the pose of the named camera or light at a time, and whether such a prop exists.
func (p *Player) PropPose(name string, time float64) (motion.Pose, bool) {
	prop := slices.IndexFunc(p.Props, func(prop Prop) bool { return prop.Name == name })
	if prop < 0 {
		return motion.Pose{}, false
	}
	at := func(frame int) motion.Pose {
		cached := p.blockAt(frame)
		v, f := cached.props[prop], frame-cached.first
		pose := motion.Pose{Position: motion.Vec3{X: v[0][f], Y: v[1][f], Z: v[2][f]}, Rotation: motion.Identity()}
		if !p.Props[prop].Light {
			pose.Rotation = motion.Quat{X: v[3][f], Y: v[4][f], Z: v[5][f], W: v[6][f]}.Unit()
		}
		return pose
	}
	before, after, fraction := p.framesAround(time)
	return at(before).Lerp(at(after), fraction), true
}
