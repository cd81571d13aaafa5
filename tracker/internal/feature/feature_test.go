package feature

import (
	"image"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/kiseki-mr/kiseki/tracker/internal/plane"
)

// pattern is a picture in closed form, so that it can be drawn at any place without interpolating.
type pattern []struct {
	wave  plane.Point
	phase float64
}

func newPattern(seed uint64) pattern {
	random, p := rand.New(rand.NewPCG(seed, 1)), make(pattern, 24)
	for i := range p {
		p[i].wave, p[i].phase = plane.Rotation(7*random.Float64()).X.Scale(0.03*math.Pow(20, random.Float64())), 7*random.Float64()
	}
	return p
}

var middle = plane.Point{X: 159.5, Y: 119.5}

// view is a way to draw a pattern: it is warped about the picture's middle, and then shifted.
type view struct {
	warp  plane.Matrix
	shift plane.Point
	gain  float64
}

var plain = view{warp: plane.Scaling(1), gain: 1}

func (v view) place(at plane.Point) plane.Point {
	return v.warp.Apply(at.Sub(middle)).Add(middle).Add(v.shift)
}

func (p pattern) draw(v view) *Pyramid {
	picture, back := image.NewGray(image.Rect(0, 0, 320, 240)), v.warp.Inverse()
	for i := range picture.Pix {
		at, sum := back.Apply(plane.Point{X: float64(i % 320), Y: float64(i / 320)}.Sub(middle).Sub(v.shift)), 0.0
		for _, w := range p {
			sum += math.Sin(w.wave.Dot(at) + w.phase)
		}
		picture.Pix[i] = uint8(v.gain*min(max(128+10*sum, 0), 255) + 0.5)
	}
	pyramid := new(Pyramid)
	pyramid.Build(picture)
	return pyramid
}

// central returns the corners of the finest level that are near the picture's middle.
func central(t *testing.T, p *Pyramid) []Corner {
	t.Helper()
	corners := slices.DeleteFunc(new(Finder).Find(p), func(c Corner) bool { return c.level > 0 || c.At.Sub(middle).Len() > 60 })
	if len(corners) < 20 {
		t.Fatalf("there are only %d corners", len(corners))
	}
	return corners
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func TestEachLevelIsTheBinomialMeanOfTheOneBefore(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, size := range []image.Point{{96, 80}, {101, 47}, {43, 90}} {
		whole := image.NewGray(image.Rectangle{Max: size.Add(image.Pt(5, 0))})
		for i := range whole.Pix {
			whole.Pix[i] = uint8(random.IntN(256))
		}
		var p Pyramid
		p.Build(whole.SubImage(image.Rectangle{Max: size}).(*image.Gray))
		half := &p.levels[1]
		for y := range half.height {
			for x := range half.width - 1 {
				sum := 32
				for i, weight := range []int{1, 3, 3, 1, 3, 9, 9, 3, 3, 9, 9, 3, 1, 3, 3, 1} {
					sum += weight * int(whole.GrayAt(max(2*x-1+i%4, 0), min(max(2*y-1+i/4, 0), size.Y-1)).Y)
				}
				if got := int(half.pix[y*half.width+x]); got != sum/64 {
					t.Fatalf("%v: pixel %d, %d is %d, and not %d", size, x, y, got, sum/64)
				}
			}
		}
	}
}

func TestOnlyCornersAreFound(t *testing.T) {
	picture := image.NewGray(image.Rect(0, 0, 160, 120))
	for i := range picture.Pix {
		picture.Pix[i] = 60
		if i%160 >= 70 && i/160 >= 50 {
			picture.Pix[i] = 200
		}
	}
	var p Pyramid
	p.Build(picture)
	corners := new(Finder).Find(&p)
	astray := func(c Corner) bool { return c.At.Sub(plane.Point{X: 69.5, Y: 49.5}).Len() > 3*p.levels[c.level].size }
	if len(corners) == 0 || slices.ContainsFunc(corners, astray) {
		t.Errorf("two edges that meet give %v", corners)
	}
}

func TestFlowFollowsALargeShiftInOtherLight(t *testing.T) {
	p, moved := newPattern(1), view{plane.Rotation(0.03), plane.Point{X: 11.3, Y: -7.6}, 0.7}
	from, to := p.draw(plain), p.draw(moved)
	var misses []float64
	for _, c := range central(t, from) {
		at, _ := Flow(from, to, c.At, c.At, plane.Scaling(1), 16)
		misses = append(misses, at.Sub(moved.place(c.At)).Len())
	}
	if miss := median(misses); miss > 0.15 {
		t.Errorf("it is %.2f pixels off", miss)
	}
}

func TestAPatchIsAlignedThroughAWarpThatIsOnlyRoughlyKnown(t *testing.T) {
	p := newPattern(2)
	slanted := view{plane.Rotation(0.5).Mul(plane.Matrix{X: plane.Point{X: 1.3}, Y: plane.Point{X: 0.1, Y: 0.9}}), plane.Point{X: 3.4, Y: 1.8}, 0.6}
	from, to, other := p.draw(plain), p.draw(slanted), newPattern(3).draw(plain)
	var misses, strangers []float64
	for _, c := range central(t, from) {
		patch, at := from.Patch(c)
		var a Aligner
		if !a.Prepare(&patch) {
			t.Fatal("a corner's patch is refused")
		}
		want, rough := slanted.place(at), slanted.warp.Scale(1.03)
		near, _ := patch.Search(to, want.Add(plane.Point{X: 6, Y: -5}), rough, 10)
		miss := math.Inf(1)
		if match, ok := a.Align(to, near, rough); ok {
			miss = match.At.Sub(want).Len()
		}
		match, _ := a.Align(other, at, plane.Scaling(1))
		misses, strangers = append(misses, miss), append(strangers, match.Likeness)
	}
	if miss, likeness := median(misses), median(strangers); miss > 0.06 || likeness > 0.5 {
		t.Errorf("it is %.3f pixels off, and another picture has a likeness of %.2f", miss, likeness)
	}
}

func TestADescriptorKnowsItsCornerInATurnedPicture(t *testing.T) {
	p, turned := newPattern(4), view{plane.Rotation(2), plane.Point{X: 5}, 0.8}
	from, to := p.draw(plain), p.draw(turned)
	stored, later, right := central(t, from), new(Finder).Find(to), 0
	described := map[Corner]*Descriptor{}
	for _, c := range later {
		described[c] = new(to.Describe(c, 1))
	}
	for _, c := range stored {
		d := from.Describe(c, 1)
		nearest := slices.MinFunc(later, func(a, b Corner) int { return d.Distance(described[a]) - d.Distance(described[b]) })
		if nearest.At.Sub(turned.place(c.At)).Len() < 3 {
			right++
		}
	}
	if 2*right < len(stored) {
		t.Errorf("%d of %d are recognised", right, len(stored))
	}
}

func TestSwingFindsAQuarterOfAPicturesShiftAndATurn(t *testing.T) {
	p, swung := newPattern(5), view{plane.Rotation(-0.24), plane.Point{X: -80, Y: 40}, 1}
	angle, shift, ok := Swing(p.draw(plain), p.draw(swung))
	if !ok || math.Abs(angle+0.24) > 0.07 || shift.Sub(swung.shift).Len() > 8 {
		t.Errorf("it gives %.2f, %v and %t", angle, shift, ok)
	}
	flat := p.draw(view{warp: plane.Scaling(1)})
	if _, _, ok := Swing(flat, flat); ok {
		t.Error("a black picture has a shift")
	}
}
