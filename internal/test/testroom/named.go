package testroom

import (
	"math"

	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// Named has the visits that bench/rooms measures, and "brief" and "tour" for the tests in a browser.
var Named = map[string]func() *Visit{"gallery": gallery, "hard": hard, "classroom": classroom, "portrait": portrait, "faults": faults, "brief": brief, "tour": tour}

// Tablet returns a camera with a field of view of 67°, mild distortion, and a readout in seconds.
func Tablet(width, height int, readout float64) tracker.Camera {
	camera := testvideo.Webcam(width, height)
	camera.Readout.Down = readout
	return camera
}

// Eye returns a point at eye level.
func Eye(x, z float64) motion.Vec3 { return motion.Vec3{X: x, Y: EyeLevel, Z: z} }

// AtTable starts a path as most visits start: south of the table, with a look at the sheet and a step to the side.
func AtTable(seed uint64) *Path {
	return NewPath(motion.Vec3{X: -0.2, Y: 0.5, Z: 0.6}, motion.Vec3{}, seed).Stand(0.5).Walk(motion.Vec3{X: 0.25, Y: 0.55, Z: 0.65}, motion.Vec3{}, 1.5)
}

// Lap walks anticlockwise round an ellipse about the table, from the south. The camera looks ahead, a little
// down, and outwards by an angle.
func (p *Path) Lap(halfWidth, halfDepth, outwards, seconds float64) *Path {
	const legs, turning = 12, 1.0 // The first leg has a second more, to turn away from the table.
	for i := 1; i <= legs; i++ {
		angle := 2 * math.Pi * float64(i) / legs
		eye, heading := Eye(halfWidth*math.Sin(angle), halfDepth*math.Cos(angle)), angle+quarterTurn-outwards
		pace := seconds / legs
		if i == 1 {
			pace += turning
		}
		p.Walk(eye, eye.Add(motion.Vec3{X: math.Sin(heading), Y: -0.22 + 0.1*math.Sin(3*angle), Z: math.Cos(heading)}), pace)
	}
	return p
}

// Inspect walks up to a sheet on a wall in so many seconds, and then passes it from left to right as a
// surveyor would, or the other way if side is -1.
func (p *Path) Inspect(sheet Sheet, side, seconds float64) *Path {
	return p.Walk(sheet.Before(1.1, -0.45*side), sheet.Position, seconds).Walk(sheet.Before(0.6, -0.25*side), sheet.Position, 1).
		Walk(sheet.Before(0.65, 0.3*side), sheet.Position, 1.5).Walk(sheet.Before(1.2, 0.3*side), sheet.Before(0, 0.6*side), 1)
}

// brief is a walk of 7 s from the table to the east wall's sheet, and 7 s of standing there, in few and small frames.
func brief() *Visit {
	room := NewRoom(Gallery, 4.5, 4, 6)
	sheet := room.Sheets[2]
	path := AtTable(6).Walk(Eye(0.5, 0.8), Eye(2.25, -1), 2.5).Walk(sheet.Before(1.1, 0.2), sheet.Position, 2.5).Stand(7)
	v := NewVisit(room, path, Tablet(640, 480, 0.016))
	v.FPS = 15
	return v
}

// tour is a survey of the sheets on the north and east walls, from the table and back to it, in few frames.
func tour() *Visit {
	room := NewRoom(Gallery, 4.5, 4, 7)
	path := AtTable(7).Walk(motion.Vec3{X: -0.3, Y: 0.5, Z: 0.45}, motion.Vec3{}, 1.5).Inspect(room.Sheets[1], 1, 3.5).Inspect(room.Sheets[2], 1, 3)
	path.Walk(Eye(0.5, 0.4), motion.Vec3{}, 3.5).Walk(Eye(0.1, 0.6), motion.Vec3{}, 1.5).Stand(1)
	v := NewVisit(room, path, Tablet(800, 600, 0.016))
	v.FPS = 15
	return v
}

// gallery is a loop among people, in changing light, with a tablet's IMU.
func gallery() *Visit {
	path := AtTable(1).Lap(1.8, 1.4, 0.5, 23).Walk(Eye(0.1, 0.7), motion.Vec3{}, 2.5).Stand(1.5)
	v := NewVisit(NewRoom(Gallery, 6.5, 5.5, 1), path, Tablet(960, 720, 0.025))
	v.IMU, v.Light = TabletIMU(1), ChangingLight(12, 18)
	v.Cross(6, 1.3, 1.2)
	v.Cross(10.5, 1, 1.2)
	v.Cross(16, 1.2, -1)
	v.Cross(21, 0.8, 1.1)
	return v
}

// hard has, one after another, the things that visitors do and that break odometry.
func hard() *Visit {
	room := NewRoom(Gallery, 5.5, 5, 2)
	north, wall := motion.Vec3{X: 1.2, Y: 0.2, Z: -2.5}, room.Blank.Sub(motion.Vec3{Z: 1})
	west := motion.Vec3{X: -2.75, Y: 0.3, Z: 0.9}
	path := AtTable(2).Walk(Eye(1.1, 0.5), north, 2.5).Stand(2).Rest(3).Stand(0.5).Turn(2*math.Pi, 6).Stand(0.5).
		Turn(2, 0.5).Stand(1).Walk(Eye(0.2, 1.2), west, 2).Walk(wall, west, 2.5).
		Look(room.Blank, 1).Stand(1).As("blank wall").Look(west, 1).Stand(1).
		Look(room.Blank, 1).Walk(wall.Add(motion.Vec3{X: 0.2}), room.Blank, 4).As("blank wall").Look(west, 1).
		Walk(Eye(-0.3, 1), north, 2.5).Stand(1).Covered().Stand(1.5).
		Walk(Eye(1.1, 0.5), north, 3).Covered().Stand(2).Walk(Eye(0.2, 0.7), motion.Vec3{}, 2).Stand(1)
	return NewVisit(room, path, Tablet(640, 480, 0.02))
}

// classroom is two laps of a large room in which much looks alike, with an IMU whose clock is early.
func classroom() *Visit {
	path := AtTable(3).Walk(Eye(0.3, 1.8), motion.Vec3{X: 2, Z: 0.5}, 2).Lap(2.5, 2, 0.2, 16).Lap(2.3, 2.1, 0.6, 16).Walk(Eye(0.1, 0.7), motion.Vec3{}, 2.5).Stand(1)
	v := NewVisit(NewRoom(Classroom, 9.5, 8.5, 3), path, Tablet(1280, 720, 0.018))
	v.IMU.Delay = -0.06
	return v
}

// portrait is a survey with a camera that is held upright, so that its shutter sweeps sideways.
func portrait() *Visit {
	room, path := NewRoom(Gallery, 5, 4.5, 4), AtTable(4)
	for _, sheet := range room.Sheets[1:] {
		path.Inspect(sheet, 1, 3.5)
	}
	path.Walk(Eye(-0.3, 0.6), motion.Vec3{}, 3).Walk(Eye(0.2, 0.6), motion.Vec3{}, 1.5)
	v := NewVisit(room, path, Tablet(960, 720, 0.022).Turn())
	v.IMU = TabletIMU(4)
	return v
}

// faults is a survey in which sheet 2 moves by 10 cm between two visits, sheet 3 hangs on the south wall as
// well, and sheet 5 is only glimpsed from afar. Sheets 1 and 4 are sound.
func faults() *Visit {
	room, path := NewRoom(Gallery, 5.5, 4.5, 5), AtTable(5)
	room.Hang(3, room.OnWall(south, -0.45, 0.6))
	path.Inspect(room.Sheets[1], 1, 3).Inspect(room.Sheets[2], 1, 3).Inspect(room.Sheets[3], 1, 3)
	room.Move(2, path.Duration(), 0.1)
	path.Inspect(room.Sheets[5], 1, 1.5).Walk(Eye(0, 0.4), motion.Vec3{X: -1, Y: -0.2, Z: 2}, 1.5).Walk(room.Sheets[4].Before(1.7, 0), room.Sheets[4].Position, 1.5)
	path.Inspect(room.Sheets[1], 1, 2.5)
	path.Walk(Eye(0.6, -0.3), motion.Vec3{}, 3).Walk(Eye(0.5, 0.3), motion.Vec3{}, 1.5)
	return NewVisit(room, path, Tablet(960, 720, 0.016))
}
