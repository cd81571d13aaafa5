// Package cv binds the one OpenCV routine that gocv lacks. It is built in with the tag "opencv".
//
// It imports nothing of ours. Start with quiet.go.
package cv
