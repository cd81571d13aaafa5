package testroom

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// These are heights above the table, in metres. Nothing stands as high as EyeLevel, except along the walls.
const (
	floor    = -0.75
	ceiling  = 2.0
	EyeLevel = 0.6
)

const quarterTurn = math.Pi / 2

// Style says how a room is furnished.
type Style int

const (
	// Gallery has paintings, bookcases and plinths, no two of which are alike, on wood or on a carpet.
	Gallery Style = iota
	// Classroom has rows of the same desk, the same lockers and the same few notices, on tiles.
	Classroom
)

// Room is a furnished room.
type Room struct {
	// Width is from west to east, and Depth from north to south, in metres.
	Width, Depth float64
	// Sheets starts with sheet 1 on the table, and 2 to 5 on the north, east, south and west walls.
	Sheets []Sheet
	// Blank is the middle of a stretch of the south wall, 2.2 m wide, that has nothing on it.
	Blank motion.Vec3

	fixed []*panel
}

// Sheet is a print of [tracker.RoomSheet].
type Sheet struct {
	Number int
	motion.Pose
	// Scale is the size at which it was printed, where 1 is right.
	Scale float64
	// From and Until are the times between which it hangs here.
	From, Until float64
}

// NewRoom furnishes a room, which should be at least 4.5 m wide and 4 m deep.
func NewRoom(style Style, width, depth float64, seed uint64) *Room {
	r := &Room{Width: width, Depth: depth, Blank: motion.Vec3{X: -width / 4, Y: EyeLevel, Z: depth / 2}}
	f := furnisher{Room: r, style: style, random: rand.New(rand.NewPCG(seed, 1))}
	r.Hang(1, at(0, 0, 0))
	for wall := range 4 {
		along := between(f.random, -0.5, 0.5)
		if wall == south {
			along = -width / 4
		}
		r.Hang(2+wall, r.OnWall(wall, along, between(f.random, 0.5, 0.8)).Mul(turned(0, between(f.random, -0.05, 0.05), 0)))
	}
	f.furnish()
	return r
}

// south is the number of the wall with the blank stretch.
const south = 2

// wall returns the pose of the middle of a wall, at the table's height and facing +Z, and the wall's length.
func (r *Room) wall(number int) (pose motion.Pose, length float64) {
	length, away := r.Width, r.Depth
	if number%2 == 1 {
		length, away = away, length
	}
	return turned(0, -quarterTurn*float64(number), 0).Mul(at(0, 0, -away/2)), length
}

// OnWall returns the pose of a sheet on a wall, so far to the right of its middle and above the table. The
// walls are numbered clockwise from 0 in the north.
func (r *Room) OnWall(wall int, right, height float64) motion.Pose {
	pose, _ := r.wall(wall)
	return pose.Mul(at(right, height, 0.004)).Mul(upright)
}

// Hang adds a sheet. If the room has one of that number, it then hangs twice.
func (r *Room) Hang(number int, pose motion.Pose) {
	r.Sheets = append(r.Sheets, Sheet{Number: number, Pose: pose, Scale: 1, From: math.Inf(-1), Until: math.Inf(1)})
}

// Move slides one of the room's first five sheets to its right at a time, by a distance in metres.
func (r *Room) Move(number int, time, distance float64) {
	moved := r.Sheets[number-1]
	moved.Pose, moved.From, r.Sheets[number-1].Until = moved.Mul(at(distance, 0, 0)), time, time
	r.Sheets = append(r.Sheets, moved)
}

// Before returns a point at a distance in front of a sheet, and so far to its right.
func (s Sheet) Before(distance, right float64) motion.Vec3 {
	return s.Apply(motion.Vec3{X: right, Y: distance})
}

// Target returns the true markers. A sheet that moves or hangs twice has its first place.
func (r *Room) Target() tracker.Target {
	var target tracker.Target
	for i, sheet := range r.Sheets {
		if slices.ContainsFunc(r.Sheets[:i], func(s Sheet) bool { return s.Number == sheet.Number }) {
			continue
		}
		flat := tracker.RoomSheet(sheet.Number)
		for _, marker := range flat.Markers {
			for c, corner := range marker.Corners {
				marker.Corners[c] = sheet.Apply(corner.Scale(sheet.Scale))
			}
			target.Dictionary, target.Markers = flat.Dictionary, append(target.Markers, marker)
		}
	}
	return target
}

// panels returns the room as it is at a time.
func (r *Room) panels(time float64) []*panel {
	panels := slices.Clone(r.fixed)
	for _, sheet := range r.Sheets {
		if time >= sheet.From && time < sheet.Until {
			panels = append(panels, newPanel(sheet.Pose, paperWidth*sheet.Scale, paperHeight*sheet.Scale, printed[sheet.Number-1]))
		}
	}
	return panels
}
