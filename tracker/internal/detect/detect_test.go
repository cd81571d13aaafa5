package detect

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

// noise returns a picture of random pixels, whose rows have other pixels between them.
func noise(random *rand.Rand, width, height int) *picture {
	p := &picture{make([]byte, (width+3)*height), width, height, width + 3}
	for i := range p.pix {
		p.pix[i] = byte(min(max(random.IntN(400)-70, 0), 255))
	}
	return p
}

func (m *mask) has(x, y int) bool { return x >= 0 && m.row(y)[x/8]>>(x%8)&1 == 1 }

// blockMean is the rounded mean of a square of pixels. Beyond the picture, the last pixels repeat.
func blockMean(p *picture, x, y, size int) int {
	sum := size * size / 2
	for i := range size * size {
		sum += int(p.row(min(y+i/size, p.height-1))[min(x+i%size, p.width-1)])
	}
	return sum / (size * size)
}

func TestReducingAveragesBlocks(t *testing.T) {
	from := noise(rand.New(rand.NewPCG(1, 1)), 61, 23)
	for factor := 2; factor <= 20; factor++ {
		var p picture
		p.reduce(from, factor)
		for i, got := range p.pix {
			if want := blockMean(from, i%p.width*factor, i/p.width*factor, factor); int(got) != want {
				t.Fatalf("by %d, pixel %d is %d, want %d", factor, i, got, want)
			}
		}
	}
}

func TestThresholdAgreesWithPlainLoops(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var thresholder thresholder
	for _, width := range []int{130, 8, 9, 15, 16, 63, 64, 65} {
		p := noise(random, width, 8+width%7)
		thresholder.load(p)
		for _, pass := range passes {
			m := thresholder.dark(pass.tenths, pass.depth)
			for y := range p.height {
				for x := range 8 * m.stride {
					sum := 0
					for i := range 25 {
						sum += blockMean(p, 2*max(x/2+i%5-2, 0), 2*min(max(y/2+i/5-2, 0), (p.height-1)/2), 2)
					}
					if want := x < width && int(p.row(y)[x])+int(pass.depth) <= sum*int(pass.tenths)/256; m.has(x, y) != want {
						t.Fatalf("width %d, pass %v: pixel (%d, %d) should be %v", width, pass, x, y, want)
					}
				}
			}
		}
	}
}

func TestComponentsAgreeWithAFloodFill(t *testing.T) {
	const width, height, size = 63, 200, 3
	var thresholder thresholder
	thresholder.load(noise(rand.New(rand.NewPCG(3, 3)), width, height))
	m := thresholder.dark(10, 0)
	filled := map[[2]int]bool{}
	var fill func(x, y int, rows map[int][]int)
	fill = func(x, y int, rows map[int][]int) {
		if !m.has(x, y) || filled[[2]int{x, y}] || x > 0 && !m.has(x, y-1) && !m.has(x, y+1) && (!m.has(x-1, y) || !m.has(x+1, y)) ||
			x == 0 && !m.has(x, y-1) && !m.has(x, y+1) && !m.has(x+1, y) {
			return
		}
		filled[[2]int{x, y}], rows[y] = true, append(rows[y], x)
		for _, step := range [][2]int{{1, 0}, {-1, 0}, {0, 1}, {0, -1}} {
			fill(x+step[0], y+step[1], rows)
		}
	}
	// A component is known by its top, its height and its silhouette's area.
	var got, want [][3]int
	for i := range width * height {
		rows, area, left, right := map[int][]int{}, 0, width, 0
		fill(i%width, i/width, rows)
		for _, xs := range rows {
			area, left, right = area+slices.Max(xs)+1-slices.Min(xs), min(left, slices.Min(xs)), max(right, slices.Max(xs)+1)
		}
		if len(rows) >= size && right-left >= size {
			want = append(want, [3]int{i / width, len(rows), area})
		}
	}
	var labeller labeller
	labeller.label(m)
	labeller.components(size, func(s silhouette) { got = append(got, [3]int{int(s.top), len(s.lefts), s.area()}) })
	if len(want) < 50 || !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestLookingUpAgreesWithComparingEveryCode(t *testing.T) {
	const side, distance = 6, 9
	random := rand.New(rand.NewPCG(4, 4))
	var patterns []uint64
	for codes := []uint64{}; len(patterns) < 200; {
		pattern := random.Uint64N(1 << (side * side))
		turns := NewCodebook(side, distance, []uint64{pattern}).codes
		if !slices.ContainsFunc(append(turns[1:4:4], codes...), func(c uint64) bool { return bits.OnesCount64(c^pattern) < distance }) {
			patterns, codes = append(patterns, pattern), append(codes, turns...)
		}
	}
	book := NewCodebook(side, distance, patterns)
	for i, seen := range book.codes {
		for range i % 7 {
			seen ^= 1 << random.IntN(side*side)
		}
		// Two clear errors are corrected, or four doubtful ones.
		for doubtful, most := range map[uint64]int{0: 2, 1<<(side*side) - 1: 4} {
			want := slices.IndexFunc(book.codes, func(c uint64) bool { return bits.OnesCount64(c^seen) <= most })
			if got, ok := book.lookUp(seen, doubtful); ok != (want >= 0) || ok && got != want {
				t.Fatalf("%x is read as code %d (%v), want %d", seen, got, ok, want)
			}
		}
	}
}
