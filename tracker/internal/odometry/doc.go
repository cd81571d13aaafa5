// Package odometry follows a camera round a room by natural features, an IMU and sheets of markers. It is given the
// sheets' corners, and knows nothing else of markers. docs/odometry.md describes the method.
//
// It keeps two things. The window holds the last few keyframes, and is adjusted together with every new frame. The
// atlas holds older keyframes with their features. One of those comes back into the window as a guest while its
// features are in view, which keeps the pose from drifting in a place that has been seen before. Sheets are guests
// too. Both have a bounded size.
//
// It may import motion and the packages feature, graph, plane and six of tracker/internal. Start with [Odometry].
package odometry
