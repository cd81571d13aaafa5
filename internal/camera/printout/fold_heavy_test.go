//go:build !race

package printout_test

import (
	"bytes"
	"image"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/capture"
	"github.com/kiseki-mr/kiseki/internal/camera/printout"
	"github.com/kiseki-mr/kiseki/internal/test/testvideo"
	"github.com/kiseki-mr/kiseki/motion"
	"github.com/kiseki-mr/kiseki/tracker"
)

// page is a PDF as Poppler draws it. Places on it are in millimetres from its centre.
type page struct {
	path          string
	picture       *image.Gray
	width, height float64
}

const pixelsPerMM = 10

func rasterise(t *testing.T, order printout.Order) page { return rasterisePage(t, order, 1) }

func rasterisePage(t *testing.T, order printout.Order, number int) page {
	made, err := printout.Make(order)
	p := page{path: filepath.Join(t.TempDir(), "page.pdf"), width: 210, height: 297}
	if order.Paper == "letter" {
		p.width, p.height = 215.9, 279.4
	}
	if err != nil || os.WriteFile(p.path, made.PDF, 0o666) != nil {
		t.Fatal(err)
	}
	var header [2]int
	data := testvideo.Run(t, "pdftoppm", "-r", "254", "-gray", "-f", strconv.Itoa(number), "-l", strconv.Itoa(number), p.path)
	for i, word := range bytes.Fields(data[:20])[1:3] {
		header[i], _ = strconv.Atoi(string(word))
	}
	p.picture = &image.Gray{Pix: data[len(data)-header[0]*header[1]:], Stride: header[0], Rect: image.Rect(0, 0, header[0], header[1])}
	return p
}

// shade returns the part of the page with the given centre and size, for a panel.
func (p page) shade(x, y, width, height float64) func(u, v float64) float64 {
	return func(u, v float64) float64 {
		level := p.picture.GrayAt(int(pixelsPerMM*(p.width/2+x+(u-0.5)*width)), int(pixelsPerMM*(p.height/2+y+(v-0.5)*height))).Y
		return testvideo.Ink + (testvideo.Paper-testvideo.Ink)*float64(level)/255
	}
}

// stripX is where the middles of the net's two strips lie on the page.
var stripX = [2]float64{-44.5, 44.5}

// fold bends each strip twice by a right angle, away from the print. The first strip's top square
// becomes the cube's top, and the second's its left side; the glue letters check that choice.
func fold(p page) (panels []testvideo.Panel) {
	const e = 0.07
	for i, panel := range []testvideo.Panel{
		{Origin: motion.Vec3{X: -e / 2, Y: e / 2, Z: -e / 2}, Right: motion.Vec3{X: e}, Down: motion.Vec3{Z: e}},
		{Origin: motion.Vec3{X: -e / 2, Y: e / 2, Z: e / 2}, Right: motion.Vec3{Y: -e}, Down: motion.Vec3{Z: -e}},
	} {
		for row := range 3 {
			panel.Shade = p.shade(stripX[i], 70*float64(row-1), 70, 70)
			panels = append(panels, panel)
			panel.Origin, panel.Down = panel.Origin.Add(panel.Down), panel.Right.Cross(panel.Down).Scale(1/e)
		}
	}
	return panels
}

// track returns the markers seen, and checks the pose of panels tracked as the target.
func track(t *testing.T, panels []testvideo.Panel, target *tracker.Target, pose motion.Pose) []int {
	t.Helper()
	renderer := testvideo.NewRenderer(testvideo.Webcam(640, 480))
	session, _ := capture.NewSession(capture.Settings{Camera: &renderer.Camera, Target: target})
	view, err := session.Track(renderer.Frame(testvideo.Object{Panels: panels, Pose: pose}), 0)
	if err != nil || !view.Found || view.Pose.Position.Dist(pose.Position) > 0.001 || view.Pose.Rotation.Angle(pose.Rotation) > 0.01 {
		t.Errorf("got %+v, %v, want %+v", view.Pose, err, pose)
	}
	return view.Markers
}

func TestHeavyTheFoldedNetIsTheDefaultCube(t *testing.T) {
	for _, paper := range []string{"a4", "letter"} {
		p := rasterise(t, printout.Order{Kind: "cube", Paper: paper})
		panels := fold(p)
		for _, eye := range []motion.Vec3{{X: 0.2, Y: 0.2, Z: 0.2}, {X: -0.2, Y: -0.2, Z: -0.2}, {X: 0.2, Y: -0.2, Z: 0.2}} {
			if seen := track(t, panels, nil, testvideo.LookAt(eye, motion.Vec3{}).Inverse()); len(seen) != 3 {
				t.Errorf("from %v, only %v agree with the model", eye, seen)
			}
		}
		checkLetters(t, p, panels)
	}
}

// checkLetters requires each letter to meet its twin on the folded cube.
func checkLetters(t *testing.T, p page, panels []testvideo.Panel) {
	places := map[string][]motion.Vec3{}
	word := regexp.MustCompile(`xMin="([\d.]+)" yMin="([\d.]+)"[^>]*>([A-Z])<`)
	for _, match := range word.FindAllStringSubmatch(string(testvideo.Run(t, "pdftotext", "-bbox", p.path, "-")), -1) {
		x, _ := strconv.ParseFloat(match[1], 64)
		y, _ := strconv.ParseFloat(match[2], 64)
		x, y = x*25.4/72-p.width/2, y*25.4/72-p.height/2
		strip, row := int(math.Copysign(0.5, x)+0.5), min(max(math.Round(y/70), -1), 1)
		panel := panels[3*strip+int(row)+1]
		at := panel.Origin.Add(panel.Right.Scale((x-stripX[strip])/70 + 0.5)).Add(panel.Down.Scale(y/70 - row + 0.5))
		places[match[3]] = append(places[match[3]], at)
	}
	for _, letter := range "ABCDEFGH" {
		if pair := places[string(letter)]; len(pair) != 2 || pair[0].Dist(pair[1]) > 0.01 {
			t.Errorf("the letters %c end up at %v", letter, pair)
		}
	}
}

func TestHeavyTheSheetsAreTheirTargets(t *testing.T) {
	for _, order := range []printout.Order{{Kind: "anchor"}, {Kind: "board"}, {Kind: "anchor", Paper: "letter", Marker: 0.045, Dictionary: "APRILTAG_36H11"}} {
		p := rasterise(t, order)
		made, _ := printout.Make(order)
		sheet := testvideo.Panel{
			Origin: motion.Vec3{X: -p.width / 2000, Z: -p.height / 2000}, Right: motion.Vec3{X: p.width / 1000}, Down: motion.Vec3{Z: p.height / 1000},
			Shade: p.shade(0, 0, p.width, p.height),
		}
		seen := track(t, []testvideo.Panel{sheet}, &made.Target, testvideo.LookAt(motion.Vec3{X: 0.1, Y: 0.35, Z: 0.2}, motion.Vec3{}).Inverse())
		if len(seen) != len(made.Target.Markers) {
			t.Errorf("%+v: only %v agree with the target", order, seen)
		}
		checkRuler(t, p)
	}
}

// checkRuler looks for the ruler's long ticks.
func checkRuler(t *testing.T, p page) {
	for mm := 0.0; mm <= 150; mm += 10 {
		if tick := p.shade(mm-75, 120.2, 0.2, 0); min(tick(0, 0), tick(0.5, 0), tick(1, 0)) > 0.5 {
			t.Errorf("the ruler has no tick at %g mm", mm)
		}
	}
}

func TestHeavyEachPageOfARoomIsItsSheet(t *testing.T) {
	for number := 1; number <= tracker.RoomSheets; number++ {
		p, sheet := rasterisePage(t, printout.Order{Kind: "room", Paper: []string{"a4", "letter"}[number%2]}, number), tracker.RoomSheet(number)
		for _, marker := range sheet.Markers {
			cells := sheet.Dictionary.Cells(marker.ID)
			shade := p.shade(1000*marker.Centre().X, 1000*marker.Centre().Z, 60, 60)
			// Each cell, and each of the white margin's, is tested 0.2 mm inside two opposite corners.
			n := len(cells)
			for i := range (n + 2) * (n + 2) {
				x, y := i%(n+2)-1, i/(n+2)-1
				white := min(x, y) < 0 || max(x, y) == n || cells[y][x]
				for _, inset := range []float64{0.2 / 60, 1/float64(n) - 0.2/60} {
					if got := shade(float64(x)/float64(n)+inset, float64(y)/float64(n)+inset) > 0.5; got != white {
						t.Fatalf("page %d, marker %d: the cell at %d, %d is wrong", number, marker.ID, x, y)
					}
				}
			}
		}
		checkRuler(t, p)
		words := testvideo.Run(t, "pdftotext", "-bbox", "-f", strconv.Itoa(number), "-l", strconv.Itoa(number), p.path, "-")
		tallest := 0.0
		for _, match := range regexp.MustCompile(`yMin="([\d.]+)"[^>]*yMax="([\d.]+)">`+strconv.Itoa(number)+`<`).FindAllSubmatch(words, -1) {
			top, _ := strconv.ParseFloat(string(match[1]), 64)
			bottom, _ := strconv.ParseFloat(string(match[2]), 64)
			tallest = max(tallest, (bottom-top)*25.4/72)
		}
		if tallest < 40 {
			t.Errorf("page %d has its number only %.0f mm high", number, tallest)
		}
	}
}
