// Package tracker turns images into poses of a target, which is a rigid set of square markers.
//
// A [Tracker] follows one [Target] through the frames of one [Camera]. It finds the target with a
// [Detector], and fits the pose to every edge between a black and a white cell of every visible marker.
// From then on it looks only near the pose that it predicts. The package is pure Go. Package opencv, below
// it, has the detector and the sources of frames.
//
// A pose transforms points from the target's frame to the camera's, which has X right and Y up and looks
// along -Z. Pixel coordinates start at the centre of the top left pixel, with Y down, as in OpenCV.
//
// It may import motion and internal/format. Start with [Tracker.Track].
package tracker
