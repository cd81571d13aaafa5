package survey

import (
	"cmp"
	"slices"

	"github.com/kiseki-mr/kiseki/tracker/internal/graph"
)

const (
	// budget is the most that the solver may spend on one step, as the sum over the frames of the square of how many
	// frames each reaches back. It is some tenths of a second.
	budget = 2e6
	// Beyond the budget, a feature reaches over at most band frames, unless its host is one of at most maxHubs.
	band, maxHubs = 20, 24
)

// narrow keeps the time and the memory of a long walk linear in its length.
//
// A feature ties together all the frames that see it, and the solver fills in everything between those. So if that is too
// dear, each feature is cut into pieces that span only a few frames. A later piece gets its own first frame as its host.
// Only the few keyframes whose features are most often seen again stay hosts, and go on closing the loops.
func (m *model) narrow() {
	index, reach := map[*graph.Node]int{}, make([]int, len(m.frames))
	for i, f := range m.frames {
		index[f.Node] = i
	}
	late := map[*graph.Node]int{}
	for _, feature := range m.features {
		for _, s := range feature.Sights {
			back := index[s.Node] - index[feature.Host]
			reach[index[s.Node]] = max(reach[index[s.Node]], back)
			if back > 2*band {
				late[feature.Host]++
			}
		}
	}
	if cost(reach) < budget {
		return
	}
	hosts := slices.SortedStableFunc(slices.Values(m.frames), func(a, b *frame) int { return cmp.Compare(late[b.Node], late[a.Node]) })
	for _, f := range hosts[:min(len(hosts), maxHubs)] {
		f.hub = late[f.Node] > 0
	}
	var pieces []*graph.Landmark
	for _, feature := range m.features {
		for rest := feature.Sights; len(rest) > 0; {
			piece := *feature
			if index[rest[0].Node] > index[feature.Host]+band && !m.frames[index[feature.Host]].hub {
				piece, rest = rehosted(feature, rest[0]), rest[1:]
			}
			start, n := index[piece.Host], 0
			if m.frames[start].hub && len(rest) > 0 {
				start = index[rest[0].Node]
			}
			for n < len(rest) && index[rest[n].Node] <= start+band {
				n++
			}
			piece.Sights, rest = rest[:n:n], rest[n:]
			if n >= minSights {
				pieces = append(pieces, &piece)
			}
		}
	}
	m.features = pieces
}

// cost estimates the work of Cholesky's method on a matrix whose rows reach back by so many frames.
func cost(reach []int) (sum float64) {
	for i, back := range reach {
		for j := i - back; j < i; j++ {
			sum += 2 * float64(min(reach[j], j-(i-back)))
		}
	}
	return sum
}

// rehosted returns a feature without sights, as if it had first been seen in one of them.
func rehosted(feature *graph.Landmark, first graph.Sight) graph.Landmark {
	depth := -first.Node.Inverse().Apply(feature.Position()).Z
	return graph.Landmark{Host: first.Node, Spot: first.Spot, InverseDepth: 1 / max(depth, 0.1)}
}
