// Package graph is a bundle adjustment with an IMU. It finds the poses of cameras and of sheets, the depths of
// natural features, and the errors of the sensors that together explain the measurements best. It knows no picture.
//
// A [Problem] lists the unknowns and the measurements. The odometry solves a small one at every frame, and sums up
// what leaves it in a [Prior]. A survey solves one large one.
//
// A point in a picture is given in normalised coordinates: its ray is (X, Y, -1), with Y up. Small rotations are in
// the room's axes, and turn a thing about its own position.
//
// It may import motion, tracker/internal/plane and tracker/internal/six. Start with [Problem], and then [Landmark].
package graph
