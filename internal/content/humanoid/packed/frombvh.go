package packed

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/kiseki-mr/kiseki/internal/content/humanoid/bvh"
	"github.com/kiseki-mr/kiseki/internal/content/humanoid/rig"
	"github.com/kiseki-mr/kiseki/motion"
)

// These are the default tolerance, and the valid ranges of the tolerance and the scale, all in metres.
const (
	DefaultTolerance           = 0.005
	minTolerance, maxTolerance = 1e-5, 1.0
	minScale, maxScale         = 1e-9, 1e6
)

// maxBlockFrames limits the work of coding one block at very high frame rates.
const maxBlockFrames = 500

// Settings say how to interpret a BVH file. A zero Tolerance means DefaultTolerance, and any other zero
// field is inferred from the file.
type Settings struct {
	Scale, Tolerance float64
	// Up is "y" or "z".
	Up string
	// Names maps the file's joint names to H-Anim names.
	Names map[string]string
}

// FromBVH makes a Motion from a BVH file. It identifies the joints, finds the scale and the vertical, and
// divides the frames into blocks. A block is compressed only when it is asked for.
func FromBVH(file *bvh.File, settings Settings) (*Motion, error) {
	h := Header{Hierarchy: file.Hierarchy, Scale: 1, Tolerance: cmp.Or(settings.Tolerance, DefaultTolerance)}
	if !(h.Tolerance >= minTolerance && h.Tolerance <= maxTolerance) {
		return nil, fmt.Errorf("the tolerance is %g mm: give one from 0.01mm to 1m", h.Tolerance*1000)
	}
	h.Joints = slices.Clone(h.Joints)
	for i := range h.Joints {
		joint := &h.Joints[i]
		joint.Offset, joint.Ends = toFloat32(joint.Offset), slices.Clone(joint.Ends)
		for k, end := range joint.Ends {
			joint.Ends[k] = toFloat32(end)
		}
	}
	tree := h.tree()
	world := func(frame []motion.Pose) []motion.Pose { return tree.World(h.withSites(frame)) }
	rest := restPose(file)
	var err error
	h.Roles, err = tree.Identify(settings.Names, world(rest), world(file.Frame(0, 1)))
	if err != nil {
		return nil, err
	}
	var sampled []int
	for f := 0; f < file.Frames; f += 1 + file.Frames/200 {
		sampled = append(sampled, f)
	}

	h.Standing = rest
	height := max(rig.Extent(world(rest), motion.Vec3{X: 1}), rig.Extent(world(rest), motion.Vec3{Y: 1}), rig.Extent(world(rest), motion.Vec3{Z: 1}))
	humanoid := h.Roles.Missing() == nil
	if humanoid {
		// Some exporters lay every bone along one axis, so that the rest pose does not look like a person.
		// Then take the most upright of the sampled frames. Stop at the first good one, because such files
		// usually start with a calibration pose.
		if best := h.Roles.Uprightness(world(rest)); best < 0.7 {
			for _, f := range sampled {
				if uprightness := h.Roles.Uprightness(world(file.Frame(f, 1))); uprightness > best && best < 0.95 {
					best, h.Standing = uprightness, file.Frame(f, 1)
				}
			}
		}
		height = rig.Extent(h.skeleton().NeutralPose(), motion.Vec3{Y: 1})
	}
	h.Scale = cmp.Or(settings.Scale, rig.UsualHeight/height)
	if !(h.Scale >= minScale && h.Scale <= maxScale) {
		return nil, fmt.Errorf("a unit of %g m is out of range (the figure is %g units tall): give the metres in one unit with --scale", h.Scale, height)
	}
	if settings.Scale == 0 {
		// The scale was guessed from the figure's height, which can be measured in several ways. Keep a
		// margin so that the bound holds for any of them.
		h.Tolerance = max(h.Tolerance*0.94, minTolerance)
	}
	for i, pose := range h.Standing {
		h.Standing[i] = h.standing(i, h.quantise(i, motion.Pose{Position: pose.Position.Scale(h.Scale), Rotation: pose.Rotation}))
	}

	var poses [][]motion.Pose
	for _, f := range sampled {
		poses = append(poses, world(file.Frame(f, h.Scale)))
	}
	h.ZUp = settings.Up == "z" || settings.Up == "" && humanoid && h.standsAlongZ(poses, world(h.Standing))
	h.Lift = h.lift(poses)
	starts := blockStarts(file.Frames, file.FrameTime, func(f int) []motion.Pose { return world(file.Frame(f, h.Scale)) })
	// A first frame that gets a block of its own is followed by a jump, which marks a calibration pose.
	h.Calibrated = len(starts) > 2 && starts[1] == 1 && file.FrameTime < 0.2
	m := newMotion(h)
	m.source, m.starts = file, starts
	return m, nil
}

// restPose returns the pose in which no joint is rotated. It keeps the first frame's positions below the
// root, because some files give the bones their lengths only through position channels.
func restPose(file *bvh.File) []motion.Pose {
	pose := file.Frame(0, 1)
	for i, joint := range file.Joints {
		pose[i].Rotation = motion.Identity()
		if joint.Parent < 0 {
			pose[i].Position = joint.Offset
		}
	}
	return pose
}

// standsAlongZ reports whether the file's vertical is Z. A body that points along Z is not enough, because
// it may be lying down in a Y-up file. The standing pose must point along Z too, or the feet must stay near
// Z = 0.
func (h *Header) standsAlongZ(poses [][]motion.Pose, standing []motion.Pose) bool {
	trunk := func(pose []motion.Pose) motion.Vec3 {
		return h.Roles.Middle(pose, "shoulder").Sub(h.Roles.Middle(pose, "ankle")).Unit()
	}
	var mean motion.Vec3
	feet := 0.0
	for _, pose := range poses {
		mean = mean.Add(trunk(pose).Scale(1 / float64(len(poses))))
		feet += math.Abs(h.Roles.Middle(pose, "ankle").Z) / float64(len(poses))
	}
	return mean.Z > math.Abs(mean.Y) && (trunk(standing).Z > 0.7 || mean.Z > 0.9 && feet < 0.2)
}

// lift returns how far to raise the figure onto the floor. It is zero unless the lowest joint is usually
// well below the floor, as it is in a file that keeps the root at the origin.
func (h *Header) lift(poses [][]motion.Pose) float64 {
	var lows []float64
	for _, pose := range poses {
		low := math.Inf(1)
		for _, p := range pose {
			low = min(low, h.Place().Apply(p.Position).Y)
		}
		lows = append(lows, low)
	}
	slices.Sort(lows)
	if usual := lows[len(lows)/2]; usual < -0.15 {
		return float64(float32(-usual))
	}
	return 0
}

// blockStarts returns the first frame of each block, followed by the number of frames. Blocks last about a
// second. A new block also starts wherever the pose jumps, because a jump inside a block costs more bytes
// than a new block.
func blockStarts(frames int, frameTime float64, world func(frame int) []motion.Pose) []int {
	moves := make([]float64, frames+1)
	for f, before := 1, world(0); f < frames; f++ {
		pose := world(f)
		for i := range pose {
			moves[f] = max(moves[f], pose[i].Position.Dist(before[i].Position))
		}
		before = pose
	}
	starts := []int{0}
	for f := 1; f <= frames; f++ {
		if f < frames && (moves[f] < 0.15 || moves[f] < 4*max(moves[f-1], moves[f+1]) || frames == 2) {
			continue
		}
		first := starts[len(starts)-1]
		run := f - first
		count := min(max(int(math.Round(float64(run)*frameTime)), (run+maxBlockFrames-1)/maxBlockFrames), run)
		for i := 1; i <= count; i++ {
			starts = append(starts, first+run*i/count)
		}
	}
	return starts
}
