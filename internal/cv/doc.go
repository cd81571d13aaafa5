// Package cv binds the OpenCV routines that detecting, calibrating and drawing need. It is built in
// with the tag "opencv". Without the tag it finds nothing and fails.
package cv

import "errors"

// ErrUnavailable is returned by a build without OpenCV.
var ErrUnavailable = errors.New("this build has no OpenCV, which reading videos and cameras needs: " +
	"install it (on Debian, `sudo apt install g++ pkg-config libopencv-dev libopencv-contrib-dev`) and run `make build` again")
