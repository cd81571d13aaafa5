//go:build !race

package interlace_test

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/kiseki-mr/kiseki/internal/camera/interlace"
)

// scene gives the brightness at a place and at a time, which is counted in frames.
type scene func(x, y, t float64) float64

// patch is a square of black and white cells that moves over a grey wall, by so many pixels a frame.
func patch(dx, dy float64, white func(column, row int) bool) scene {
	return func(x, y, t float64) float64 {
		x, y = x-70-dx*t, y-60-dy*t
		u, v := (0.9*x+0.44*y)/11+4, (0.9*y-0.44*x)/11+4
		if min(u, v) < 0 || max(u, v) >= 8 {
			return 110
		}
		contrast := 90 * math.Abs(math.Tanh(3*math.Sin(math.Pi*u))*math.Tanh(3*math.Sin(math.Pi*v)))
		if white(int(u), int(v)) {
			return 125 + contrast
		}
		return 125 - contrast
	}
}

func marker(dx, dy float64) scene {
	return patch(dx, dy, func(column, row int) bool { return uint64(0x9e3779b97f4a7c15)>>(8*row+column)&1 == 1 })
}

func chessboard(dx, dy float64) scene {
	return patch(dx, dy, func(column, row int) bool { return (column+row)%2 == 0 })
}

// shoot takes frame n, whose second field is half a frame late.
func shoot(s scene, order interlace.Order, n int, noise float64) *image.Gray {
	frame, random := image.NewGray(image.Rect(0, 0, 200, 150)), rand.New(rand.NewPCG(1, uint64(n)))
	for i := range frame.Pix {
		x, y, at := i%200, i/200, float64(n)
		if order == interlace.TopFirst && y%2 == 1 || order == interlace.BottomFirst && y%2 == 0 {
			at += 0.5
		}
		frame.Pix[i] = byte(min(max(s(float64(x), float64(y), at)+noise*random.NormFloat64(), 0), 255))
	}
	return frame
}

func TestHeavyTheOrderIsKnownFromTheSecondFrame(t *testing.T) {
	for _, speed := range [][2]float64{{2, 0}, {6, 0}, {0, 5}, {3, -3}, {9, 2}, {17, -6}, {-14, 11}, {20, 9}} {
		for _, order := range []interlace.Order{interlace.Progressive, interlace.TopFirst, interlace.BottomFirst} {
			var d interlace.Detector
			for n := range 5 {
				if got := d.Add(shoot(marker(speed[0], speed[1]), order, n, 2)); n > 0 && got != order {
					t.Errorf("at %v pixels a frame, frame %d of order %d is taken for %d", speed, n, order, got)
				}
			}
		}
	}
}

func TestHeavyAPatternThatMovesByItsPeriodDoesNotReverseTheOrder(t *testing.T) {
	var d interlace.Detector
	var got interlace.Order
	for n := range 5 {
		got = d.Add(shoot(chessboard(12, 4), interlace.TopFirst, n, 2))
		if got == interlace.BottomFirst {
			t.Errorf("frame %d has its order reversed", n)
		}
	}
	if got != interlace.TopFirst {
		t.Errorf("the order is %d", got)
	}
}

func TestHeavyProgressiveVideoIsLeftAlone(t *testing.T) {
	for name, c := range map[string]struct {
		scene
		noise float64
	}{
		"heavy noise":          {marker(3, 1), 25},
		"one row a frame":      {marker(0, 1), 2},
		"a blind going down":   {func(_, y, t float64) float64 { return 128 + 100*math.Sin(2.6*(y-0.7*t)) }, 2},
		"stripes of one row":   {func(x, y, t float64) float64 { return marker(5, 2)(x, y, t) + 30*math.Cos(math.Pi*y) }, 2},
		"a light that flashes": {func(x, y, t float64) float64 { return marker(0, 0)(x, y, t) * (1 - 0.5*math.Mod(t, 2)) }, 2},
	} {
		var d interlace.Detector
		for n := range 10 {
			if got := d.Add(shoot(c.scene, interlace.Progressive, n, c.noise)); got != interlace.Progressive {
				t.Errorf("%s: frame %d is taken for order %d", name, n, got)
			}
		}
	}
}

func TestHeavyTheOrderOutlastsARestAndFollowsAnEdit(t *testing.T) {
	var d interlace.Detector
	for n := range 3 {
		d.Add(shoot(marker(4, 0), interlace.BottomFirst, n, 2))
	}
	rest := shoot(marker(4, 0), interlace.Progressive, 3, 2)
	for range 60 {
		if got := d.Add(rest); got != interlace.BottomFirst {
			t.Fatalf("at rest the order became %d", got)
		}
	}
	for n := range 40 {
		got := d.Add(shoot(marker(4, 0), interlace.Progressive, 4+n%8, 2))
		if n == 0 && got != interlace.BottomFirst || n == 39 && got != interlace.Progressive {
			t.Errorf("progressive frame %d gives the order %d", n, got)
		}
	}
}

func TestHeavyTheFirstFieldGivesTheFrameAtItsOwnTimeAndPlace(t *testing.T) {
	waves := func(x, y, t float64) float64 { return 128 + 100*math.Sin((x+y-9*t)/5) }
	want := shoot(waves, interlace.Progressive, 0, 0)
	for _, order := range []interlace.Order{interlace.Progressive, interlace.TopFirst, interlace.BottomFirst} {
		frame := shoot(waves, order, 0, 0)
		order.KeepFirstField(frame.Pix, frame.Stride)
		// Half a row up or down would be 10 levels off.
		for i := 3 * frame.Stride; i < len(frame.Pix)-3*frame.Stride; i++ {
			if math.Abs(float64(frame.Pix[i])-float64(want.Pix[i])) > 1 {
				t.Fatalf("order %d: pixel %d is %d, want %d", order, i, frame.Pix[i], want.Pix[i])
			}
		}
	}
}

func BenchmarkDetectorAt720p(b *testing.B) {
	var d interlace.Detector
	frame := image.NewGray(image.Rect(0, 0, 1280, 720))
	for b.Loop() {
		d.Add(frame)
	}
}
