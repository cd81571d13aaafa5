// Package cv binds the OpenCV routines that detecting, calibrating and drawing need. It is built in
// with the tag "opencv", and then also supplies the routines of internal/camera/vision.
//
// It may import tracker and internal/camera/vision. Start with bridge.go.
package cv
