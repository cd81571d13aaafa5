// Package survey finds where the sheets in a room hang, by one bundle adjustment over all the pictures that were taken
// of it. It is given the sheets' corners, and knows no picture. A loose marker counts as a sheet with four corners.
//
// Two prints of a sheet look the same, and a sheet may be moved. So the unknowns are bodies: a body is one print in one
// place. On a walk, each short visit to a sheet is first a body of its own, and those that prove to be in the same place
// are then merged. Photos are placed one by one, and what does not fit a known body becomes a new one.
//
// It may import motion and the packages graph, odometry, plane and six of tracker/internal. Start with [Log].
package survey
