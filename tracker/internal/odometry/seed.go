package odometry

import (
	"slices"

	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// guessSigma is the standard deviation of a new feature's inverse depth about the median of the others.
const guessSigma = 0.5

// wantedTracks returns how many features to follow.
func (o *Odometry) wantedTracks() int { return int(130 - 75*o.haste) }

// seed starts new features in the present keyframe. It spreads them over the picture: each round allows twice as many
// in a region as the round before. A region with none may have some even if there are enough elsewhere.
func (o *Odometry) seed() {
	wanted := o.wantedTracks()
	o.coverTracks()
	// A keyframe that hosts few features is not worth a place in the window, so wait until a good many are missing.
	if len(o.tracks) > wanted*4/5 && o.cover.emptyRegions() < o.cover.wasEmpty+regions*regions/6 {
		o.cover.wasEmpty = min(o.cover.wasEmpty, o.cover.emptyRegions())
		return
	}
	corners := o.finder.Find(o.picture)
	// With nothing to check them against, faint corners are likely to be noise, or the skin of a hand over the lens.
	const strong, many = 3, 16
	if len(o.tracks) == 0 && len(o.sighted) == 0 && (len(corners) < many || corners[many-1].Strength < strong) {
		return
	}
	for quota := 1; quota <= 32; quota *= 2 {
		limit := wanted
		if quota <= 2 {
			limit = wanted * 5 / 4
		}
		for _, corner := range corners {
			if len(o.tracks) >= limit {
				break
			}
			if o.cover.taken(corner.At) || *o.cover.region(corner.At) >= quota {
				continue
			}
			m := &mark{view: o.now, looks: &looks{descriptor: o.picture.Describe(corner, 1), focal: o.optics.focal()}, depthSigma: guessSigma}
			var at plane.Point
			m.patch, at = o.picture.Patch(corner)
			m.Landmark = graph.Landmark{
				Host: o.now.Node, Spot: o.optics.Spot(at), InverseDepth: o.nearness, Guess: o.nearness, Confidence: 1 / (guessSigma * guessSigma),
			}
			_, slope, ok := o.optics.Pixel(m.Spot.At)
			m.unproject = slope.Inverse()
			o.cover.take(at)
			if !ok {
				continue
			}
			if t := o.newTrack(m); t != nil {
				t.next = placement{at: at, warp: plane.Scaling(1), bend: plane.Scaling(1)}
				o.now.marks = append(o.now.marks, m)
				o.begin(t)
			}
		}
	}
	o.cover.wasEmpty = o.cover.emptyRegions()
	if len(o.now.marks) > 0 {
		o.shelve(o.now)
		o.window.history.addMarks(o.now.marks)
	}
}

// coverTracks sets the cover from the features that are found in the present frame.
func (o *Odometry) coverTracks() {
	o.cover.reset(o.optics.Width, o.optics.Height, o.picture.Pixel())
	for _, t := range o.tracks {
		if t.found {
			o.cover.take(t.next.at)
		}
	}
}

// regions is the number of regions along each side of the picture.
const regions = 7

// cover records where in the picture the features are.
type cover struct {
	// cells marks the places that are too near a feature. A cell is size pixels wide.
	cells         []bool
	columns       int
	size          float64
	width, height float64
	// counts has the number of features in each region.
	counts [regions * regions]int
	// wasEmpty is the number of regions that had none after features were last looked for.
	wasEmpty int
}

func (c *cover) reset(width, height int, pixel float64) {
	c.width, c.height, c.size, c.counts = float64(width), float64(height), 4*pixel, [regions * regions]int{}
	c.columns = int(c.width/c.size) + 3
	n := c.columns * (int(c.height/c.size) + 3)
	c.cells = slices.Grow(c.cells[:0], n)[:n]
	clear(c.cells)
}

// clamp returns the nearest place inside the picture.
func (c *cover) clamp(at plane.Point) plane.Point {
	return plane.Point{X: min(max(at.X, 0), c.width-1), Y: min(max(at.Y, 0), c.height-1)}
}

func (c *cover) cell(at plane.Point) int {
	at = c.clamp(at)
	return (int(at.Y/c.size)+1)*c.columns + int(at.X/c.size) + 1
}

func (c *cover) region(at plane.Point) *int {
	at = c.clamp(at)
	return &c.counts[int(at.Y/c.height*regions)*regions+int(at.X/c.width*regions)]
}

func (c *cover) taken(at plane.Point) bool { return c.cells[c.cell(at)] }

func (c *cover) take(at plane.Point) {
	*c.region(at)++
	for _, row := range [3]int{-c.columns, 0, c.columns} {
		i := c.cell(at) + row
		c.cells[i-1], c.cells[i], c.cells[i+1] = true, true, true
	}
}

func (c *cover) emptyRegions() (count int) {
	for _, n := range c.counts {
		if n == 0 {
			count++
		}
	}
	return count
}
