package humanoid_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// capture is a BVH file as read by a reference parser that shares no code with the product. The parser
// handles only well-formed files, and uses matrices where the product uses quaternions.
type capture struct {
	head      string
	names     []string // "" for an end site
	parents   []int
	offsets   [][3]float64
	channels  [][]string
	frameTime float64
	rows      [][]float64
}

func parse(t testing.TB, text []byte) capture {
	t.Helper()
	head, body, _ := strings.Cut(string(text), "MOTION")
	numbers := func(words []string) (values []float64) {
		for _, word := range words {
			value, err := strconv.ParseFloat(word, 64)
			if err != nil {
				t.Fatal(err)
			}
			values = append(values, value)
		}
		return values
	}
	c, open, width := capture{head: head}, []int{-1}, 0
	for line := range strings.Lines(head) {
		switch words := append(strings.Fields(line), ""); words[0] {
		case "ROOT", "JOINT", "End":
			c.names = append(c.names, strings.TrimPrefix(words[1], "Site"))
			c.parents, c.channels = append(c.parents, open[len(open)-1]), append(c.channels, nil)
			open = append(open, len(c.names)-1)
		case "OFFSET":
			c.offsets = append(c.offsets, [3]float64(numbers(words[1:4])))
		case "CHANNELS":
			c.channels[len(c.names)-1] = words[2 : len(words)-1]
			width += len(words) - 3
		case "}":
			open = open[:len(open)-1]
		}
	}
	words := strings.Fields(body)
	c.frameTime, c.rows = numbers(words[4:5])[0], slices.Collect(slices.Chunk(numbers(words[5:]), width))
	return c
}

func (c capture) text() []byte {
	text := fmt.Appendf(nil, "%sMOTION\nFrames: %d\nFrame Time: %g\n", c.head, len(c.rows), c.frameTime)
	for _, row := range c.rows {
		text = append(text, strings.Trim(fmt.Sprintf("%.6f", row), "[]")+"\n"...)
	}
	return text
}

// at30Hz resamples the capture to 30 Hz by taking the nearest frames.
func (c capture) at30Hz() capture {
	var rows [][]float64
	for at := 0.0; int(at+0.5) < len(c.rows); at += 1 / (30 * c.frameTime) {
		rows = append(rows, c.rows[int(at+0.5)])
	}
	c.rows, c.frameTime = rows, 1.0/30
	return c
}

// plainSize returns the size in bytes of the capture stored as float32 axis and angle, which is the
// baseline for compression ratios.
func (c capture) plainSize() float64 {
	joints := len(slices.DeleteFunc(slices.Clone(c.names), func(name string) bool { return name == "" }))
	return float64(len(c.rows) * (16*joints + 12))
}

type matrix [3][4]float64

func (m matrix) apply(p [3]float64) (q [3]float64) {
	for i, row := range m {
		q[i] = row[0]*p[0] + row[1]*p[1] + row[2]*p[2] + row[3]
	}
	return q
}

func (c capture) world(frame int, additive bool) []matrix {
	row, world := c.rows[frame], make([]matrix, len(c.names))
	for j := range world {
		m, at := matrix{{1}, {0, 1}, {0, 0, 1}}, c.offsets[j]
		if c.parents[j] >= 0 {
			m = world[c.parents[j]]
		}
		parent := m
		for _, channel := range c.channels[j] {
			axis, value := int(channel[0]-'X'), row[0]
			row = row[1:]
			if channel[1:] == "rotation" {
				sin, cos := math.Sincos(value * math.Pi / 180)
				for i, a, b := 0, (axis+1)%3, (axis+2)%3; i < 3; i++ {
					m[i][a], m[i][b] = cos*m[i][a]+sin*m[i][b], cos*m[i][b]-sin*m[i][a]
				}
			} else if additive {
				at[axis] += value
			} else {
				at[axis] = value
			}
		}
		for i, x := range parent.apply(at) {
			m[i][3] = x
		}
		world[j] = m
	}
	return world
}

// distance returns the largest position error between two captures, in metres. It measures at every joint
// and at points 3 cm from both ends of every bone. It fails the test if the captures differ in their joints
// or frames.
func distance(t testing.TB, a, b capture, scale float64, additive bool) (worst float64) {
	t.Helper()
	if !slices.Equal(a.names, b.names) || !slices.Equal(a.parents, b.parents) || len(a.rows) != len(b.rows) || a.frameTime != b.frameTime {
		t.Fatalf("%d frames of %q came back as %d of %q", len(a.rows), a.names, len(b.rows), b.names)
	}
	r, d := 0.03/scale, 0.03/scale/math.Sqrt(3)
	around := [][3]float64{{}, {r}, {-r}, {0, r}, {0, -r}, {0, 0, r}, {0, 0, -r}, {d, d, d}, {d, -d, -d}, {-d, d, -d}, {-d, -d, d}}
	for f := range a.rows {
		from, to := a.world(f, additive), b.world(f, additive)
		for j := range from {
			for _, bone := range []int{j, max(a.parents[j], 0)} {
				m, n := from[bone], to[bone]
				for i := range m {
					m[i][3], n[i][3] = from[j][i][3], to[j][i][3]
				}
				for _, point := range around {
					p, q := m.apply(point), n.apply(point)
					worst = max(worst, (p[0]-q[0])*(p[0]-q[0])+(p[1]-q[1])*(p[1]-q[1])+(p[2]-q[2])*(p[2]-q[2]))
				}
			}
		}
	}
	return math.Sqrt(worst) * scale
}
