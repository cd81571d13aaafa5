// biome-ignore-all lint/style/noNonNullAssertion: indices are in range, and these loops are hot

/** The spacing, in edges, of the first points in the coding order. */
const coarsest = 64;

/** The points next to point p are adjacent[start[p]] up to adjacent[start[p + 1]]. */
interface Links {
  start: Int32Array;
  adjacent: Int32Array;
}

/**
 * The order in which points are coded, and their neighbours. A point's position in that order is
 * its rank. It matches the Go package track.
 */
export class Graph {
  /** The rank of each point. */
  readonly rankOf: Int32Array;
  private readonly links: Links;
  private readonly visited: Int32Array;
  private readonly queue: Int32Array;

  /** `edges` is a flat list of pairs of points. The constructor changes it. */
  constructor(
    private readonly points: number,
    edges: number[],
  ) {
    this.visited = new Int32Array(points);
    this.queue = new Int32Array(points);
    joinParts(points, edges);
    this.rankOf = coarseToFine(link(points, edges), this.queue);
    for (let i = 0; i < edges.length; i++) edges[i] = this.rankOf[edges[i]!]!;
    this.links = link(points, edges);
  }

  /**
   * Finds the `count` nearest points of lower rank by breadth-first search, and puts their ranks
   * into `found`, nearest first. It returns whether it found that many within its limit of steps.
   */
  earlier(rank: number, count: number, found: Int32Array): boolean {
    const { queue, visited } = this;
    const { start, adjacent } = this.links;
    let steps = 1024 * Math.floor(this.points / (rank + 1));
    let size = 0;
    queue[0] = rank;
    visited[rank] = rank + 1;
    for (let i = 0, end = 1; i < end; i++) {
      const p = queue[i]!;
      for (let link = start[p]!; link < start[p + 1]!; link++) {
        steps--;
        if (steps < 0 || size === count) return size === count;
        const q = adjacent[link]!;
        if (visited[q] === rank + 1) continue;
        visited[q] = rank + 1;
        queue[end++] = q;
        if (q < rank) found[size++] = q;
      }
    }
    return size === count;
  }
}

/**
 * Makes the graph connected. It finds the components by union-find, and links the first point of
 * each to the point before it.
 */
function joinParts(points: number, edges: number[]): void {
  const parent = new Int32Array(points).map((_, p) => p);
  const root = (from: number) => {
    let p = from;
    while (parent[p] !== p) p = parent[p] = parent[parent[p]!]!;
    return p;
  };
  for (let i = 0; i < edges.length; i += 2) {
    const a = root(edges[i]!);
    const b = root(edges[i + 1]!);
    parent[Math.max(a, b)] = Math.min(a, b);
  }
  for (let p = 1; p < points; p++) if (parent[p] === p) edges.push(p - 1, p);
}

/** Builds the adjacency lists of the edges, by counting sort. */
function link(points: number, edges: number[]): Links {
  const start = new Int32Array(points + 2);
  const adjacent = new Int32Array(edges.length);
  for (const p of edges) start[p + 2]!++;
  for (let p = 0; p < points; p++) start[p + 2]! += start[p + 1]!;
  for (let i = 0; i < edges.length; i++) adjacent[start[edges[i]! + 1]!++] = edges[i ^ 1]!;
  // Most edges are listed twice, once for each face. Removing the repeats halves a search's cost.
  const linked = new Int32Array(points);
  let kept = 0;
  for (let p = 0; p < points; p++) {
    const first = start[p]!;
    start[p] = kept;
    for (let i = first; i < start[p + 1]!; i++) {
      const q = adjacent[i]!;
      if (linked[q] !== p + 1) adjacent[kept++] = q;
      linked[q] = p + 1;
    }
  }
  start[points] = kept;
  return { start, adjacent };
}

/**
 * Ranks the points from coarse to fine. Each pass takes the points that are at least `spacing`
 * edges from every ranked point, and the next pass uses a smaller spacing.
 */
function coarseToFine({ start, adjacent }: Links, queue: Int32Array): Int32Array {
  const distance = new Int32Array(queue.length).fill(coarsest);
  const rankOf = new Int32Array(queue.length);
  let rank = 0;
  for (let spacing = coarsest; spacing > 0; spacing = Math.floor((spacing * 2) / 3)) {
    for (let p = 0; p < distance.length; p++) {
      if (distance[p]! < spacing) continue;
      rankOf[p] = rank++;
      distance[p] = 0;
      queue[0] = p;
      for (let i = 0, end = 1; i < end; i++) {
        const from = queue[i]!;
        const next = distance[from]! + 1;
        for (let link = start[from]!; link < start[from + 1]!; link++) {
          const q = adjacent[link]!;
          if (next >= distance[q]!) continue;
          distance[q] = next;
          queue[end++] = q;
        }
      }
    }
  }
  return rankOf;
}
