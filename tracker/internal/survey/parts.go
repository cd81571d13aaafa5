package survey

import (
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
)

// distrustSheets ends each natural feature that lies on a sheet where it was first lost from view. If it was found again,
// that may have been after the sheet was moved, or on another sheet, since they all look much alike.
func (m *model) distrustSheets() {
	const gap, margin = 1, 1.6
	frames := map[*graph.Node]*frame{}
	for _, f := range m.frames {
		frames[f.Node] = f
	}
	onSheet := func(node *graph.Node, spot graph.Spot) bool {
		ray := motion.Vec3{X: spot.At.X, Y: spot.At.Y, Z: -1}.Unit()
		return slices.ContainsFunc(frames[node].views, func(v *view) bool {
			return ray.Cross(v.Poses[0].Position).Len() < margin*v.Pattern.radius()
		})
	}
	m.features = slices.DeleteFunc(m.features, func(feature *graph.Landmark) bool {
		end, last := 0, feature.Host.Time
		for ; end < len(feature.Sights) && feature.Sights[end].Node.Time < last+gap; end++ {
			last = feature.Sights[end].Node.Time
		}
		if end < len(feature.Sights) && (onSheet(feature.Host, feature.Spot) ||
			slices.ContainsFunc(feature.Sights, func(s graph.Sight) bool { return onSheet(s.Node, s.Spot) })) {
			feature.Sights = feature.Sights[:end]
		}
		return len(feature.Sights) < minSights
	})
}

// parts splits a leg's model, which has no bodies yet, where the camera was lost and no natural features join what
// follows to what went before. Only sheets can join those parts.
func (m *model) parts() (parts []*model) {
	const convincing = 12
	// Each stretch without a break is named by its first frame, and starts as a part of its own.
	stretch, part := map[*graph.Node]*frame{}, map[*frame]*model{}
	var starts []*frame
	for _, f := range m.frames {
		if f.link == nil {
			starts, part[f] = append(starts, f), new(model)
		}
		stretch[f.Node] = starts[len(starts)-1]
	}
	shared := map[[2]*frame]int{}
	for _, feature := range m.features {
		from, last := stretch[feature.Host], stretch[feature.Host]
		for _, s := range feature.Sights {
			if to := stretch[s.Node]; to != last {
				shared[[2]*frame{from, to}]++
				last = to
			}
		}
	}
	sheetsIn := func(p *model) (views []*view) {
		for _, f := range m.frames {
			if part[stretch[f.Node]] == p {
				views = append(views, f.views...)
			}
		}
		return views
	}
	for i, later := range starts {
		for _, earlier := range starts[:i] {
			a, b := part[earlier], part[later]
			if a == b || shared[[2]*frame{earlier, later}] < convincing || clash(sheetsIn(a), sheetsIn(b)) {
				continue
			}
			for _, start := range starts {
				if part[start] == b {
					part[start] = a
				}
			}
		}
	}
	for _, f := range m.frames {
		p := part[stretch[f.Node]]
		if len(p.frames) == 0 {
			parts = append(parts, p)
		}
		p.frames = append(p.frames, f)
	}
	for _, feature := range m.features {
		p := part[stretch[feature.Host]]
		feature.Sights = slices.DeleteFunc(feature.Sights, func(s graph.Sight) bool { return part[stretch[s.Node]] != p })
		if len(feature.Sights) >= minSights {
			p.features = append(p.features, feature)
		}
	}
	return parts
}

// clash reports whether two parts of a walk disagree about the sheets, so that the odometry must have taken one place
// for another. That is so if one has a sheet where the other has a different one, or if they share sheets and agree on none.
func clash(ours, theirs []*view) bool {
	const drift = 0.4
	var shared, agreed bool
	for _, a := range ours {
		here := a.inRoom().Position
		for _, b := range theirs {
			distance := here.Dist(b.inRoom().Position)
			if a.Pattern != b.Pattern && distance < a.Pattern.radius() {
				return true
			}
			shared, agreed = shared || a.Pattern == b.Pattern, agreed || a.Pattern == b.Pattern && distance < drift
		}
	}
	return shared && !agreed
}

// takeLinks lists the frames' links, and gives them IMUs that belong to this model alone.
func (m *model) takeLinks() {
	// An IMU's errors are taken to be constant for so many seconds.
	const steady = 60
	var original, imu *graph.IMU
	var since float64
	for _, f := range m.frames {
		if f.link == nil {
			continue
		}
		m.links = append(m.links, f.link)
		if f.link.IMU == nil {
			continue
		}
		if f.link.IMU != original || f.Time > since+steady {
			original, imu, since = f.link.IMU, graph.NewIMU(), f.Time
			imu.Readings, imu.Jitter = original.Readings, original.Jitter
			copy(imu.Errors.Values, original.Errors.Values)
		}
		f.link.IMU = imu
	}
}
