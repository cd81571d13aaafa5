// Package tracker turns images into poses of a target, which is a rigid set of square markers.
//
// A [Tracker] follows one [Target] through the frames of one [Camera]. It finds the target with a
// [MarkerDetector], and fits the pose to every edge between a black and a white cell of every visible marker.
// From then on it looks only near the pose that it predicts. It also measures the camera's rolling shutter
// from the motion, and undoes it. A [Path] revises its sightings with hindsight. The package is pure Go, and
// also runs as WebAssembly. Package opencv, below it, has the sources of frames. [Calibrate] measures a camera
// from pictures of a board. A [Locator] turns the task round, and places a hand-held camera by an anchor and by
// the room round it. A [RoomSurvey] measures where a room's sheets hang.
//
// A pose transforms points from the target's frame to the camera's, which has X right and Y up and looks
// along -Z. Pixel coordinates start at the centre of the top left pixel, with Y down, as in OpenCV.
//
// It may import motion and internal/format. Start with [Tracker.Track].
package tracker
