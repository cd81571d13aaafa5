package vector

import (
	"math"
	"reflect"
	"slices"
	"testing"
)

func ring(n int, x, radius float64) Contour {
	c := Contour{Closed: true}
	for i := range n {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(n))
		c.Vertices = append(c.Vertices, Vertex{At: Point{x + radius*cos, radius * sin}})
	}
	return c
}

func TestMatchKeepsCornersTogether(t *testing.T) {
	square := polygon("", 0, 0, 8, 0, 8, 8, 0, 8).Path
	for name, c := range map[string]struct {
		to   Shape
		want link
	}{
		"a vertex added a quarter along": {
			polygon("", 0, 0, 2, 0, 8, 0, 8, 8, 0, 8), link{cuts: []byte{64, 0, 0, 0, 0}},
		},
		"moved, larger, and started elsewhere": {
			polygon("", 70, 70, 50, 70, 50, 50, 70, 50, 70, 60), link{toStart: 2, cuts: []byte{0, 128, 0, 0, 0}},
		},
		"drawn the other way round": {
			polygon("", 0, 0, 0, 8, 4, 8, 8, 8, 8, 0), link{reversed: true, cuts: []byte{0, 0, 128, 0, 0}},
		},
	} {
		if got := matchPaths(square, c.to.Path, new(matchBudget)); !reflect.DeepEqual(got, []link{c.want}) {
			t.Errorf("%s: got %+v, want %+v", name, got, c.want)
		}
	}
}

func TestMatchPairsContoursByPlaceAndSize(t *testing.T) {
	from := []Contour{ring(5, 0, 10), ring(4, -5, 1), ring(4, 5, 1)}
	to := []Contour{ring(3, 105, 1), ring(7, 100, 10)}
	var got [][2]int
	for _, l := range matchPaths(from, to, new(matchBudget)) {
		got = append(got, [2]int{l.from, l.to})
	}
	if want := [][2]int{{0, 1}, {1, -1}, {2, 0}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestMatchFallsBackOnLengthWithoutBudget(t *testing.T) {
	links := matchPaths([]Contour{ring(3000, 0, 1)}, []Contour{ring(7000, 0, 2)}, new(0))
	vertex := 0
	for j, cut := range links[0].cuts {
		if cut != 0 {
			continue
		}
		vertex++
		if math.Abs(float64(vertex)/3000-float64(j+1)/7000) > 1.01/7000 {
			t.Fatalf("vertex %d of 3000 goes to vertex %d of 7000", vertex, j+1)
		}
	}
	if vertex != 3000 || links[0].reversed {
		t.Errorf("%d vertices were placed, and reversed is %v", vertex, links[0].reversed)
	}
}
