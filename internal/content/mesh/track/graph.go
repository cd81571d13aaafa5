package track

// coarsest is the spacing, in edges, of the first points in the coding order.
const coarsest = 64

// Graph knows which points are near each other, and the order in which they are coded. A decoder
// makes it from the faces, so neither the order nor the neighbours take room in a file.
type Graph struct {
	order []int32 // the point that is coded at each rank
	// The ranks next to rank r are adjacent[start[r]:start[r+1]].
	start, adjacent []int32
}

// NewGraph links the pairs of points in edges, in that order. The first point of each
// connected part is also linked to the point before it, so that loose parts and clouds are joined.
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

// parts finds the connected parts by union-find. The lowest point of each is its own entry.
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
	// Most edges came twice, once from each face. Keeping the first halves the cost of a search.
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

// coarseToFine picks points that are far from all picked so far, at ever smaller spacings. Most
// points then lie between earlier ones, and interpolation errs less than extrapolation.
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

// finder searches a graph for the neighbours of one rank after another.
type finder struct {
	*Graph
	visited      []int32 // one more than the rank whose search last came by
	queue, found []int32
}

func (g *Graph) finder() *finder { return &finder{Graph: g, visited: make([]int32, len(g.order))} }

// earlier returns up to count ranks below rank, nearest first, by breadth-first search. The search
// gives up after many times the usual number of steps, which bounds its cost on any graph.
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
