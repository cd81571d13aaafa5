//go:build !race

package tracker_test

import (
	"image"
	"math"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

func TestHeavySharpenNeedsNoTrueCamera(t *testing.T) {
	lens := func(degrees float64, fisheye bool, k ...float64) tracker.Camera {
		camera := tracker.CameraFromFOV(640, 480, degrees*math.Pi/180)
		camera.Fisheye = fisheye
		copy(camera.Distortion[:], k)
		return camera
	}
	for name, c := range map[string]struct {
		camera         tracker.Camera
		size           float64
		guessed, known float64 // the most that the corners' RMS error may be, with each camera
	}{
		"webcam":    {testvideo.Webcam(640, 480), 60, 0.05, 0.04},
		"small":     {testvideo.Webcam(640, 480), 24, 0.08, 0.08},
		"wide":      {lens(110, false), 36, 0.05, 0.05},
		"telephoto": {lens(15, false), 70, 0.05, 0.04},
		"barrel":    {lens(75, false, -0.3, 0.1), 80, 0.08, 0.03},
		"fisheye":   {lens(108, true, 0.02), 75, 0.08, 0.03},
	} {
		t.Run(name, func(t *testing.T) {
			renderer, target := testvideo.NewRenderer(c.camera), scatter(c.camera, "5X5_50", c.size, 0.6)
			frame := renderer.Frame(shifted(testvideo.Panels(target), 0))
			found := tracker.MarkerDetector{}.Detect(frame, target.Dictionary, 1)
			wantAll(t, c.camera, target, found, 3)
			for camera, most := range map[tracker.Camera]float64{lens(68, false): c.guessed, c.camera: c.known} {
				var squares float64
				for _, d := range found {
					sharp, ok := tracker.Sharpen(frame, camera, target.Dictionary, d)
					if !ok {
						t.Errorf("marker %d is refused", d.ID)
					}
					for _, e := range markerErrors(c.camera, target, sharp) {
						squares += e * e
					}
				}
				rms := math.Sqrt(squares / float64(4*len(found)))
				if !(rms < most) {
					t.Errorf("with the camera %v, the corners are %.3f pixels off", camera, rms)
				}
			}
		})
	}
}

// A camera's tone curve makes white bleed into black, so that a marker's outline seems smaller than it is.
func TestHeavySharpenKeepsAMarkersSize(t *testing.T) {
	renderer := &testvideo.Renderer{Camera: testvideo.Webcam(400, 300), Blur: 1.2, Noise: 2, Gamma: 2.2}
	target := scatter(renderer.Camera, "5X5_50", 50, 0.4)
	frame := renderer.Frame(shifted(testvideo.Panels(target), 0))
	var growth float64
	for _, marker := range target.Markers {
		truth := tracker.Detection{ID: marker.ID}
		for i, corner := range marker.Corners {
			truth.Corners[i], _ = renderer.Camera.Project(corner)
		}
		sharp, ok := tracker.Sharpen(frame, renderer.Camera, target.Dictionary, truth)
		if !ok {
			t.Errorf("marker %d is refused", marker.ID)
		}
		diagonal := func(c [4]tracker.Point) float64 { return math.Hypot(c[0].X-c[2].X, c[0].Y-c[2].Y) }
		growth += (diagonal(sharp.Corners)/diagonal(truth.Corners) - 1) / float64(len(target.Markers))
	}
	if math.Abs(growth) > 0.002 {
		t.Errorf("the markers grow by %.2f%%", 100*growth)
	}
}

func TestHeavySharpenAMarkerThatFillsAFisheyePicture(t *testing.T) {
	camera := tracker.Camera{Width: 400, Height: 400, Fx: 140, Fy: 140, Cx: 202, Cy: 197, Fisheye: true, Distortion: [8]float64{-0.03}}
	target := tracker.Target{Dictionary: "6X6_50", Markers: []tracker.Marker{{ID: 9, Corners: [4]motion.Vec3{
		{X: -0.5, Y: 0.6, Z: -1}, {X: 0.7, Y: 0.6, Z: -1}, {X: 0.7, Y: -0.6, Z: -1}, {X: -0.5, Y: -0.6, Z: -1},
	}}}}
	frame := testvideo.NewRenderer(camera).Frame(shifted(testvideo.Panels(target), 0))
	found := tracker.MarkerDetector{}.Detect(frame, target.Dictionary, 1)
	for i, d := range found {
		found[i], _ = tracker.Sharpen(frame, tracker.CameraFromFOV(400, 400, 1.2), target.Dictionary, d)
	}
	wantAll(t, camera, target, found, 0.3)
}

func TestHeavySharpenFollowsARollingShutter(t *testing.T) {
	renderer := testvideo.NewRenderer(testvideo.Webcam(400, 300))
	renderer.Camera.Readout.Down = 0.03
	camera, target := renderer.Camera, scatter(renderer.Camera, "5X5_50", 45, 0.4)
	pan := func(time float64) motion.Pose {
		return motion.Pose{Rotation: motion.Exp(motion.Vec3{Y: 4 * time, Z: 3 * time})}
	}
	frame := renderer.Moving(0, func(time float64) []testvideo.Object {
		return []testvideo.Object{{Panels: testvideo.Panels(target), Pose: pan(time)}}
	})
	// Each corner is seen where it was at the time of the row that shows it.
	seen := tracker.Target{Markers: slices.Clone(target.Markers)}
	for i, marker := range target.Markers {
		for j, corner := range marker.Corners {
			for range 10 {
				pixel, _ := camera.Project(seen.Markers[i].Corners[j])
				seen.Markers[i].Corners[j] = pan(camera.Delay(pixel)).Apply(corner)
			}
		}
	}
	var sharpened []tracker.Detection
	for _, d := range (tracker.MarkerDetector{}).Detect(frame, target.Dictionary, 1) {
		if sharp, ok := tracker.Sharpen(frame, camera, target.Dictionary, d); ok {
			sharpened = append(sharpened, sharp)
		}
	}
	wantAll(t, camera, seen, sharpened, 0.25)
}

func TestHeavySharpenRefusesWhatIsNotThere(t *testing.T) {
	frame, camera := whiteFrame(80, 80), tracker.CameraFromFOV(80, 80, 1)
	drawCells(frame, image.Pt(20, 20), tracker.Dictionary("5X5_50").Cells(3))
	corners := [4]tracker.Point{{X: 20, Y: 20}, {X: 61, Y: 19}, {X: 62, Y: 61}, {X: 19, Y: 62}}
	for _, part := range []*image.Gray{frame, frame.SubImage(image.Rect(7, 11, 80, 80)).(*image.Gray)} {
		for _, camera := range []tracker.Camera{camera, {}} {
			d, ok := tracker.Sharpen(part, camera, "5X5_50", tracker.Detection{ID: 3, Corners: corners})
			if !ok || math.Hypot(d.Corners[0].X-19.5, d.Corners[0].Y-19.5) > 0.05 {
				t.Errorf("in %v, the marker is at %v (%v)", part.Rect, d.Corners, ok)
			}
		}
	}
	for _, dictionary := range []tracker.Dictionary{"4X4_50", "5X5_50", "6X6_50"} {
		for id := -1; id <= 50; id++ {
			if _, ok := tracker.Sharpen(frame, camera, dictionary, tracker.Detection{ID: id, Corners: corners}); ok != (id == 3 && dictionary == "5X5_50") {
				t.Errorf("marker %d of %s: got %v", id, dictionary, ok)
			}
		}
	}
	for _, corners := range [][4]tracker.Point{{}, {{X: math.NaN()}}, {{}, {X: 1e9}, {X: 1e9, Y: 1e9}, {Y: 1e9}}} {
		if _, ok := tracker.Sharpen(frame, camera, "5X5_50", tracker.Detection{ID: 3, Corners: corners}); ok {
			t.Errorf("the corners %v are confirmed", corners)
		}
	}
}
