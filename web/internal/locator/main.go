//go:build js && wasm

// Command locator is package tracker's Locator as WebAssembly, for the pages' worker. web/tools/locator.mjs
// builds it, and web/src/camera/tracker.ts calls it and declares the values that cross over.
//
// Tablets download whatever this reaches. So the page reads the anchor's file: tracker.ParseTarget would
// bring JSON, YAML and the tables of text encodings, which make the download half as large again.
//
// It may import motion and tracker. Start with main.
package main

import (
	"fmt"
	"image"
	"runtime/debug"
	"syscall/js"
	"unsafe"

	"github.com/kiseki-mr/kiseki/tracker"
)

// main leaves its functions in the global kisekiLocator, and then waits for calls.
func main() {
	// The heap is a few megabytes, and would otherwise be collected every few frames.
	debug.SetGCPercent(400)
	var s session
	js.Global().Set("kisekiLocator", object{
		"start": guarded(s.start), "frame": guarded(s.reserve), "locate": guarded(s.locate),
		"startSurvey": guarded(s.startSurvey), "finishSurvey": guarded(s.finishSurvey),
	})
	select {}
}

// guarded makes a function for JavaScript. That returns an object which holds the function's "value", its
// "error", or the "panic" that ended it. A panic that was not recovered would end the whole program.
func guarded(f func(arguments []js.Value) (any, error)) js.Func {
	return js.FuncOf(func(_ js.Value, arguments []js.Value) (result any) {
		defer func() {
			if cause := recover(); cause != nil {
				result = object{"panic": fmt.Sprint(cause), "stack": string(debug.Stack())}
			}
		}()
		value, err := f(arguments)
		if err != nil {
			return object{"error": err.Error()}
		}
		return object{"value": value}
	})
}

// session is the state between calls.
type session struct {
	// Frames go to whichever of these two is set.
	locator *tracker.Locator
	survey  *tracker.RoomSurvey
	frame   image.Gray
}

// start takes an anchor and the hints about the lens, and forgets all earlier frames.
func (s *session) start(arguments []js.Value) (_ any, err error) {
	s.survey = nil
	s.locator, err = tracker.NewLocator(targetFrom(arguments[0]), hintsFrom(arguments[1]))
	return nil, err
}

// reserve takes a width and a height, and returns the address of a grey frame of that size. The page writes
// the pixels there, which saves copying them. Go's collector does not move them, and they start at a
// multiple of four.
func (s *session) reserve(arguments []js.Value) (any, error) {
	if bounds := image.Rect(0, 0, arguments[0].Int(), arguments[1].Int()); bounds != s.frame.Rect {
		s.frame = *image.NewGray(bounds)
	}
	return uintptr(unsafe.Pointer(unsafe.SliceData(s.frame.Pix))), nil
}

// locate takes what else is known about the frame, and returns what the frame says.
func (s *session) locate(arguments []js.Value) (any, error) {
	locate, learnt := s.locator.Locate, s.locator.Sensors
	if s.survey != nil {
		locate, learnt = s.survey.Add, s.survey.Sensors
	}
	location, err := locate(&s.frame, momentFrom(arguments[0], s.frame.Rect))
	finding := findingFrom(location)
	if s.survey != nil {
		finding["sheets"] = sheetsFrom(s.survey.Progress())
	}
	sensors := learnt()
	finding["imuFault"] = sensors.IMUFault != tracker.IMUSound
	if arguments[0].Get("wantsCameraFile").Truthy() && sensors.Camera != (tracker.Camera{}) {
		finding["cameraFile"] = string(sensors.Camera.YAML())
	}
	return finding, err
}
