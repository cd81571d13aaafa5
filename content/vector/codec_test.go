package vector

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"strings"
	"testing"
)

func polygon(id string, coordinates ...float64) Shape {
	s := NewShape(id)
	s.Path, s.Fill.Color = []Contour{{Closed: true}}, Color{1, 2, 3, 255}
	for i := 0; i < len(coordinates); i += 2 {
		s.Path[0].Vertices = append(s.Path[0].Vertices, Vertex{At: Point(coordinates[i:])})
	}
	return s
}

func drawingOf(keyframes ...[]Shape) *Drawing {
	d := &Drawing{Width: 100, Height: 50}
	for i, shapes := range keyframes {
		d.Keyframes = append(d.Keyframes, Keyframe{Time: float64(i), Shapes: shapes})
	}
	return d
}

// sample returns a drawing that uses every field, with values that are stored exactly. testdata/v1.kvec
// holds the same drawing.
func sample() *Drawing {
	plain := polygon("kite", 0, 0, 10, 0, 10, 10)
	full := polygon("kite", 1, 0, 12.5, 0, 10, 10, 0, 8)
	full.Path[0].Vertices[1].Out, full.Path[0].Vertices[2].In = Point{2, 2}, Point{1, -3}
	full.Transform = Transform{Point{5, 5}, Point{2, -0.5}, 0.25, 3 * math.Pi, Point{40, 20.5}}
	full.Ease, full.Opacity, full.Blend, full.EvenOdd = &Ease{Hold: true}, 0.75, "multiply", true
	full.Pen = Pen{1.5, "round", "bevel", 10, []float64{3, 1}, -2, true}
	full.Stroke.Color = Color{9, 8, 7, 128}
	full.Fill = Paint{Gradient: &Gradient{true, Point{1, 2}, Point{3, 4}, 0.5, 9, [6]float64{1, 0, 0, 2, 5, 6},
		[]Stop{{0, Color{255, 0, 0, 255}}, {0.8, Color{0, 0, 255, 0}}}}}
	full.Children, full.Clip, full.Mask = []Shape{plain}, []Shape{polygon("", 0, 0, 9, 0, 0, 9)}, []Shape{polygon("", 1, 1)}
	curve := func(y float64) Shape {
		s := polygon("curve", 0, 0, 6, y, 12, 0)
		s.Path[0].Closed = false
		s.Path[0].Smooth()
		return s
	}
	d := drawingOf([]Shape{plain}, []Shape{polygon("é", 5, 5, 6, 6), full, curve(1)}, []Shape{full, polygon("é", 5, 7, 6, 9), curve(3)}, nil)
	d.Scale = 0.002
	d.Keyframes[0].Ease.Curve = [4]float64{0.25, 0, 0.5, 1.5}
	d.Keyframes[2].Ease = d.Keyframes[0].Ease
	return d
}

func encode(t testing.TB, d *Drawing, tolerance float64) []byte {
	t.Helper()
	data, err := Encode(d, tolerance)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func decode(t testing.TB, data []byte) *Drawing {
	t.Helper()
	d, err := Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestEveryFieldSurvivesAndVersionOneOpens(t *testing.T) {
	stored, err := os.ReadFile("testdata/v1.kvec")
	if err != nil {
		t.Fatal(err)
	}
	for _, data := range [][]byte{encode(t, sample(), 0), stored} {
		if got := decode(t, data); !reflect.DeepEqual(got, sample()) {
			t.Errorf("got %+v\nwant %+v", got, sample())
		}
	}
}

func randomPath(random *rand.Rand, size float64) (path []Contour) {
	point := func(chance float64) Point {
		if random.Float64() > chance {
			return Point{}
		}
		return Point{random.NormFloat64(), random.NormFloat64()}.times(size)
	}
	smooth := random.IntN(3) == 0
	for range 1 + random.IntN(2) {
		c := Contour{Closed: random.IntN(4) > 0}
		for range 2 + random.IntN(3) {
			c.Vertices = append(c.Vertices, Vertex{point(1), point(0.9), point(0.9)})
		}
		path = append(path, c)
		if smooth {
			c.Smooth()
		}
	}
	return path
}

// The bound holds on the page, however a shape is scaled and however many keyframes came before.
func TestPointsStayWithinTheTolerance(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		zoom, tolerance := math.Pow(10, 6*random.Float64()-3), math.Pow(10, -2-3*random.Float64())
		d := drawingOf(make([][]Shape, 30)...)
		for i := range d.Keyframes {
			inner, outer := NewShape(""), NewShape("")
			inner.Path = randomPath(random, 30/zoom)
			outer.Transform.Scale, outer.Children = Point{zoom, zoom}, []Shape{inner}
			d.Keyframes[i].Shapes = []Shape{outer}
		}
		for i, key := range decode(t, encode(t, d, tolerance)).Keyframes {
			for j, c := range key.Shapes[0].Children[0].Path {
				for k, got := range c.Vertices {
					want := d.Keyframes[i].Shapes[0].Children[0].Path[j].Vertices[k]
					off := got.At.sub(want.At)
					worst := max(off.squared(), off.add(got.In.sub(want.In)).squared(), off.add(got.Out.sub(want.Out)).squared())
					if metres := math.Sqrt(worst) * zoom / d.Width; metres > tolerance {
						t.Fatalf("a point is %g m off, with a tolerance of %g", metres, tolerance)
					}
				}
			}
		}
	}
}

func TestAShapeThatRestsCostsTwoBytes(t *testing.T) {
	shapes := sample().Keyframes[1].Shapes
	rest, empty := encode(t, drawingOf(shapes, shapes), 0), encode(t, drawingOf(shapes, nil), 0)
	if cost := len(rest) - len(empty); cost != 2*len(shapes) {
		t.Errorf("%d resting shapes take %d bytes", len(shapes), cost)
	}
}

func TestEncodeNamesWhatIsWrong(t *testing.T) {
	for want, spoil := range map[string]func(*Drawing, *Shape){
		"the page is 0 by 50":                          func(d *Drawing, _ *Shape) { d.Width = 0 },
		"there are 0 keyframes":                        func(d *Drawing, _ *Shape) { d.Keyframes = nil },
		"keyframe 3: its time, 1 s, must be later":     func(d *Drawing, _ *Shape) { d.Keyframes[2].Time = 1 },
		"keyframe 1: the easing curve":                 func(d *Drawing, _ *Shape) { d.Keyframes[0].Ease.Curve[0] = 2 },
		`keyframe 2: two shapes have the id "é"`:       func(_ *Drawing, s *Shape) { s.ID = "é" },
		`keyframe 2: shape "kite": a number is not`:    func(_ *Drawing, s *Shape) { s.Path[0].Vertices[0].In[1] = math.NaN() },
		`shape "kite": shape 1: the opacity is 2`:      func(_ *Drawing, s *Shape) { s.Clip[0].Opacity = 2 },
		`shape "kite": the cap is "flat"`:              func(_ *Drawing, s *Shape) { s.Pen.Cap = "flat" },
		`shape "kite": a gradient's offsets must rise`: func(_ *Drawing, s *Shape) { s.Fill.Gradient.Stops[0].Offset = 1 },
		"a line needs at least two points":             func(_ *Drawing, s *Shape) { s.Mask[0].Path[0].Closed = false },
		"nested more than 32 deep":                     func(d *Drawing, s *Shape) { s.Children = d.Keyframes[1].Shapes },
	} {
		d := sample()
		spoil(d, &d.Keyframes[1].Shapes[1])
		if _, err := Encode(d, 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestDecodeRefuses(t *testing.T) {
	data := encode(t, sample(), 0)
	for size := range data {
		if _, err := Decode(data[:size]); !errors.Is(err, ErrFormat) {
			t.Errorf("the first %d bytes gave %v", size, err)
		}
	}
	if _, err := Decode(append(bytes.Clone(data), 0)); !errors.Is(err, ErrFormat) {
		t.Errorf("a byte too many gave %v", err)
	}
	data[len(magic)]++
	if _, err := Decode(data); !errors.Is(err, ErrVersion) {
		t.Errorf("a later version gave %v", err)
	}
}

// A keyframe can repeat a long list of dashes in a few bytes.
func TestDecodeCapsWhatAFileUnpacksTo(t *testing.T) {
	s := NewShape("")
	s.Pen.Dash = make([]float64, maxVertices/100)
	w := encoder{writer: writer{data: []byte("KVEC\x01")}}
	w.numbers(1, 1, 0)
	w.count(101)
	w.data = append(w.data, 0, easeLinear)
	w.shapes([]Shape{s}, nil)
	w.data = append(w.data, bytes.Repeat([]byte{1, easeLinear, 1, 1, 0}, 100)...)
	if _, err := Decode(w.data); !strings.Contains(fmt.Sprint(err), "keyframe 101: the keyframes together have more than") {
		t.Errorf("got %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(encode(f, sample(), 0))
	f.Fuzz(func(t *testing.T, data []byte) {
		d, err := Decode(data)
		if err != nil {
			return
		}
		if again, err := Encode(d, 0); err == nil {
			decode(t, again)
		}
	})
}
