//go:build !race

package tracker_test

import (
	"image"
	"image/draw"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// scatter returns twelve markers in the camera's frame. They are spread over its picture, each turned at random
// and tilted, and about size pixels wide.
func scatter(camera tracker.Camera, dictionary tracker.Dictionary, size, tilt float64) tracker.Target {
	random := rand.New(rand.NewPCG(5, uint64(size)))
	target := tracker.Target{Dictionary: dictionary}
	for i, id := range random.Perm(dictionary.Len())[:12] {
		pixel := tracker.Point{X: float64(camera.Width) * (float64(i%4) + 0.6) / 4.2, Y: float64(camera.Height) * (float64(i/4) + 0.6) / 3.2}
		centre := camera.Ray(pixel).Unit()
		turn := func() motion.Quat { return motion.Exp(motion.Vec3{Z: 2 * math.Pi * random.Float64()}) }
		rotation := testvideo.LookAt(motion.Vec3{}, centre).Rotation.Mul(turn()).Mul(motion.Exp(motion.Vec3{X: tilt})).Mul(turn())
		marker, half := tracker.Marker{ID: id}, size/camera.Fx/2
		for j, corner := range []motion.Vec3{{X: -half, Y: half}, {X: half, Y: half}, {X: half, Y: -half}, {X: -half, Y: -half}} {
			marker.Corners[j] = centre.Add(rotation.Rotate(corner))
		}
		target.Markers = append(target.Markers, marker)
	}
	return target
}

// shifted returns panels that were moved to the right.
func shifted(panels []testvideo.Panel, x float64) testvideo.Object {
	return testvideo.Object{Panels: panels, Pose: motion.Pose{Position: motion.Vec3{X: x}, Rotation: motion.Exp(motion.Vec3{})}}
}

// markerErrors returns how far each corner of a detection is from the truth. A false id is infinitely far.
func markerErrors(camera tracker.Camera, target tracker.Target, d tracker.Detection) (errors []float64) {
	i := slices.IndexFunc(target.Markers, func(m tracker.Marker) bool { return m.ID == d.ID })
	if i < 0 {
		return []float64{math.Inf(1)}
	}
	for j, corner := range target.Markers[i].Corners {
		want, _ := camera.Project(corner)
		errors = append(errors, math.Hypot(d.Corners[j].X-want.X, d.Corners[j].Y-want.Y))
	}
	return errors
}

func wantAll(t *testing.T, camera tracker.Camera, target tracker.Target, found []tracker.Detection, pixels float64) {
	t.Helper()
	if len(found) != len(target.Markers) {
		t.Errorf("found %d of the %d markers of %s", len(found), len(target.Markers), target.Dictionary)
	}
	for _, d := range found {
		if worst := slices.Max(markerErrors(camera, target, d)); worst > pixels {
			t.Errorf("marker %d of %s is %.1f pixels off", d.ID, target.Dictionary, worst)
		}
	}
}

func TestHeavyDetectorReadsEveryDictionaryAndNoOther(t *testing.T) {
	renderer := testvideo.NewRenderer(testvideo.Webcam(320, 240))
	for _, dictionary := range tracker.Dictionaries() {
		target := scatter(renderer.Camera, dictionary, 36, 0.6)
		frame := renderer.Frame(shifted(testvideo.Panels(target), 0))
		wantAll(t, renderer.Camera, target, tracker.MarkerDetector{}.Detect(frame, dictionary, 1), 1)
		wantAll(t, renderer.Camera, target, tracker.MarkerDetector{}.DetectAll(frame, 1)[dictionary], 1)
		// These have so many patterns that a marker with more or fewer cells often matches one.
		for _, other := range []tracker.Dictionary{"4X4_1000", "5X5_1000", "ARUCO_ORIGINAL"} {
			found := tracker.MarkerDetector{}.Detect(frame, other, 1)
			if len(other.Cells(0)) != len(dictionary.Cells(0)) && found != nil {
				t.Errorf("markers of %s are read as %v of %s", dictionary, found, other)
			}
		}
	}
}

func TestHeavyDetectorInPoorPictures(t *testing.T) {
	shadows := func(x, y int) float64 { return 0.68 + 0.32*math.Tanh(8*math.Sin(float64(x+y/2)/25)) }
	for name, c := range map[string]struct {
		renderer                  testvideo.Renderer
		size, tilt, margin, smear float64 // the last two in cells
		pixels                    float64
	}{
		"16 pixels":     {testvideo.Renderer{Blur: 0.5, Noise: 2}, 16, 0.3, 1, 0, 1},
		"narrow margin": {testvideo.Renderer{Blur: 0.7, Noise: 2, Wall: 20}, 45, 0.5, 0.4, 0, 1.5},
		"steep":         {testvideo.Renderer{Blur: 0.7, Noise: 2}, 50, 1.25, 1, 0, 2},
		"out of focus":  {testvideo.Renderer{Blur: 2.2, Noise: 2, Gamma: 2.2}, 48, 0.3, 1, 0, 3},
		"smeared":       {testvideo.Renderer{Blur: 0.7, Noise: 2}, 45, 0.3, 1, 1.1, 4},
		"shadows":       {testvideo.Renderer{Blur: 0.7, Noise: 2, Light: shadows}, 45, 0.5, 1, 0, 2},
		"dim":           {testvideo.Renderer{Blur: 0.7, Noise: 1.5, Light: func(int, int) float64 { return 0.07 }}, 45, 0.5, 1, 0, 2},
		"overexposed":   {testvideo.Renderer{Blur: 1.1, Noise: 2, Light: func(int, int) float64 { return 3.5 }}, 42, 0.4, 1, 0, 3},
		"noisy":         {testvideo.Renderer{Blur: 0.7, Noise: 30}, 45, 0.5, 1, 0, 2},
	} {
		t.Run(name, func(t *testing.T) {
			camera := testvideo.Webcam(400, 300)
			c.renderer.Camera = camera
			target := scatter(camera, "5X5_50", c.size, c.tilt)
			moments := make([][]testvideo.Object, 1+int(10*c.smear))
			for i := range moments {
				cells := c.smear * ((float64(i)+0.5)/float64(len(moments)) - 0.5)
				moments[i] = append(moments[i], shifted(testvideo.PanelsWithMargin(target, c.margin/7), cells*c.size/7/camera.Fx))
			}
			wantAll(t, camera, target, tracker.MarkerDetector{}.Detect(c.renderer.Exposure(moments), "5X5_50", 1), c.pixels)
		})
	}
}

func TestHeavyDetectorOnReducedAndPartialFrames(t *testing.T) {
	renderer := testvideo.NewRenderer(testvideo.Webcam(643, 481))
	target := scatter(renderer.Camera, "6X6_250", 80, 0.4)
	frame := renderer.Frame(shifted(testvideo.Panels(target), 0))
	var group sync.WaitGroup
	for shrink := range 5 {
		group.Go(func() {
			wantAll(t, renderer.Camera, target, tracker.MarkerDetector{}.Detect(frame, "6X6_250", shrink), float64(max(shrink, 1)))
		})
	}
	group.Wait()
	// Each marker is cut out so closely that its corners nearly touch the border.
	for _, marker := range target.Markers {
		var box image.Rectangle
		for _, corner := range marker.Corners {
			p, _ := renderer.Camera.Project(corner)
			box = box.Union(image.Rect(int(p.X)-1, int(p.Y)-1, int(p.X)+3, int(p.Y)+3))
		}
		found := tracker.MarkerDetector{}.Detect(frame.SubImage(box).(*image.Gray), "6X6_250", 1)
		wantAll(t, renderer.Camera, tracker.Target{Markers: []tracker.Marker{marker}}, found, 2)
	}
}

// drawCells draws cells that are 6 pixels wide, from a top left corner on.
func drawCells(frame *image.Gray, at image.Point, cells [][]bool) {
	for y, row := range cells {
		for x, white := range row {
			if !white {
				draw.Draw(frame, image.Rect(6*x, 6*y, 6*x+6, 6*y+6).Add(at), image.Black, image.Point{}, draw.Src)
			}
		}
	}
}

func whiteFrame(width, height int) *image.Gray {
	return &image.Gray{Pix: slices.Repeat([]byte{255}, width*height), Stride: width, Rect: image.Rect(0, 0, width, height)}
}

func TestHeavyDetectorCorrectsAFewCells(t *testing.T) {
	for dictionary, most := range map[tracker.Dictionary]int{"4X4_50": 0, "5X5_50": 1, "6X6_250": 3, "7X7_50": 5, "APRILTAG_36H11": 3} {
		cells := dictionary.Cells(7)
		for wrong := range most + 2 {
			frame := whiteFrame(80, 80)
			drawCells(frame, image.Pt(10, 10), cells)
			found := tracker.MarkerDetector{}.Detect(frame, dictionary, 1)
			if read := len(found) == 1 && found[0].ID == 7; read != (wrong <= most) || len(found) > 0 && !read {
				t.Errorf("marker 7 of %s with %d wrong cells is read as %v", dictionary, wrong, found)
			}
			cells[1+wrong][2] = !cells[1+wrong][2]
		}
	}
}

func TestHeavyDetectorPartsAThousandMarkersThatTouch(t *testing.T) {
	const across, size = 45, 8 * 6
	frame, want := whiteFrame((across+1)*size, (across+1)*size), map[int]tracker.Point{}
	for id := range 1000 {
		at := image.Pt(2*id%across*size+size/2, 2*id/across*size+size/2)
		drawCells(frame, at, tracker.Dictionary("6X6_1000").Cells(id))
		want[id] = tracker.Point{X: float64(at.X), Y: float64(at.Y)}
	}
	got := map[int]tracker.Point{}
	for _, d := range (tracker.MarkerDetector{}).Detect(frame, "6X6_1000", 1) {
		got[d.ID] = tracker.Point{X: math.Round(d.Corners[0].X + 0.5), Y: math.Round(d.Corners[0].Y + 0.5)}
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("found %d markers, or some in the wrong place", len(got))
	}
}

func TestHeavyDetectorFindsNothingInClutterAndNoise(t *testing.T) {
	frames := []*image.Gray{{}, whiteFrame(500, 1), testvideo.NewRenderer(testvideo.Webcam(640, 480)).Frame()}
	random := rand.New(rand.NewPCG(6, 6))
	for size := range 70 {
		frame := whiteFrame(size*size%97, 3*size)
		for i := range frame.Pix {
			frame.Pix[i] = byte(random.Uint32())
		}
		frames = append(frames, frame)
	}
	for _, frame := range frames {
		for _, shrink := range []int{-1, 2, 3, math.MaxInt} {
			if found := (tracker.MarkerDetector{}).DetectAll(frame, shrink); len(found) > 0 {
				t.Errorf("found %v in a frame of %v", found, frame.Rect)
			}
		}
	}
	if found := (tracker.MarkerDetector{}).Detect(frames[2], "3X3", 1); found != nil {
		t.Errorf("found %v of an unknown dictionary", found)
	}
}
