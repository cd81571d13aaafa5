package track

// coarsest is the spacing, in edges, of the first points in the coding order.
const coarsest = 64

// Graph holds which points are adjacent, and the order in which they are coded. A point's position in that
// order is its rank. A decoder rebuilds the graph from the faces, so it takes no space in a file.
type Graph struct {
	order []int32 // the point that is coded at each rank
	// The ranks adjacent to rank r are adjacent[start[r]:start[r+1]].
	start, adjacent []int32
}

// NewGraph builds the graph with the given edges, whose order affects the result. It also links the first
// point of each connected component to the point before it, so that separate parts and point clouds have
// neighbours too.
func NewGraph(points int, edges [][2]int32) *Graph {
	part := components(points, edges)
	for p := int32(1); int(p) < points; p++ {
		if part[p] == p {
			edges = append(edges, [2]int32{p - 1, p})
		}
	}
	g := &Graph{}
	g.link(points, edges)
	g.order = g.coarseToFine()
	rank := make([]int32, points)
	for r, p := range g.order {
		rank[p] = int32(r)
	}
	ranked := make([][2]int32, len(edges))
	for i, e := range edges {
		ranked[i] = [2]int32{rank[e[0]], rank[e[1]]}
	}
	g.link(points, ranked)
	return g
}

// components finds the connected components by union-find, and returns each point's parent. Only the lowest
// point of a component is its own parent.
func components(points int, edges [][2]int32) []int32 {
	parent := make([]int32, points)
	for p := range parent {
		parent[p] = int32(p)
	}
	root := func(p int32) int32 {
		for parent[p] != p {
			parent[p] = parent[parent[p]]
			p = parent[p]
		}
		return p
	}
	for _, e := range edges {
		a, b := root(e[0]), root(e[1])
		parent[max(a, b)] = min(a, b)
	}
	return parent
}

// link builds the adjacency lists from edges, by counting sort.
func (g *Graph) link(points int, edges [][2]int32) {
	g.start, g.adjacent = make([]int32, points+2), make([]int32, 2*len(edges))
	for _, e := range edges {
		g.start[e[0]+2]++
		g.start[e[1]+2]++
	}
	for p := range points {
		g.start[p+2] += g.start[p+1]
	}
	for _, e := range edges {
		for side, p := range e {
			g.adjacent[g.start[p+1]] = e[1-side]
			g.start[p+1]++
		}
	}
	// Most edges were listed twice, once by each face. Removing the duplicates halves the cost of a search.
	linked, kept := make([]int32, points), g.adjacent[:0]
	for p := range int32(points) {
		neighbours := g.neighbours(p)
		g.start[p] = int32(len(kept))
		for _, q := range neighbours {
			if linked[q] != p+1 {
				linked[q], kept = p+1, append(kept, q)
			}
		}
	}
	g.start = append(g.start[:points], int32(len(kept)))
}

func (g *Graph) neighbours(p int32) []int32 { return g.adjacent[g.start[p]:g.start[p+1]] }

// coarseToFine returns the coding order. Each pass picks points that are at least a certain spacing from
// all points picked so far, and the spacing shrinks from pass to pass. Most points then lie between earlier
// ones, and interpolation predicts better than extrapolation.
func (g *Graph) coarseToFine() []int32 {
	distance := make([]int32, len(g.start)-1)
	for p := range distance {
		distance[p] = coarsest
	}
	var order, queue []int32
	for spacing := int32(coarsest); spacing > 0; spacing = spacing * 2 / 3 {
		for p := range int32(len(distance)) {
			if distance[p] < spacing {
				continue
			}
			order, queue, distance[p] = append(order, p), append(queue[:0], p), 0
			for i := 0; i < len(queue); i++ {
				next := distance[queue[i]] + 1
				for _, q := range g.neighbours(queue[i]) {
					if next < distance[q] {
						distance[q], queue = next, append(queue, q)
					}
				}
			}
		}
	}
	return order
}

// finder searches a graph for nearby earlier points. It reuses its buffers between searches.
type finder struct {
	*Graph
	visited      []int32 // for each rank, 1 + the rank whose search visited it last
	queue, found []int32
}

func (g *Graph) finder() *finder { return &finder{Graph: g, visited: make([]int32, len(g.order))} }

// earlier returns up to count ranks below rank, nearest first, by breadth-first search. The search gives up
// after many times the usual number of steps, which limits its cost on any graph. The result is valid until
// the next call.
func (f *finder) earlier(rank int32, count int) []int32 {
	f.found, f.queue, f.visited[rank] = f.found[:0], append(f.queue[:0], rank), rank+1
	steps := 1024 * (len(f.order) / int(rank+1))
	count = min(count, int(rank))
	for i := 0; i < len(f.queue); i++ {
		for _, q := range f.neighbours(f.queue[i]) {
			steps--
			if steps < 0 || len(f.found) == count {
				return f.found
			}
			if f.visited[q] != rank+1 {
				f.visited[q], f.queue = rank+1, append(f.queue, q)
				if q < rank {
					f.found = append(f.found, q)
				}
			}
		}
	}
	return f.found
}
