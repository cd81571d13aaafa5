// biome-ignore-all lint/style/noNonNullAssertion: indices are in range, and these loops are hot
import { ensure, numberModels, type RangeReader } from "./range.ts";

const maxCorners = 1 << 24;
const recentCorners = 32;
const openEdges = 4;
/** The ways in which a corner's vertex can be coded, as in the Go package kmesh. */
const [alongEdge, unseen, inStride, recent, ways] = [0, 1, 2, 3, 5];

/** Polygons, in the source's order. */
export interface Faces {
  /** The number of corners of each polygon. */
  readonly sizes: readonly number[];
  /** The vertex of each corner. */
  readonly corners: readonly number[];
}

export function readFaces(reader: RangeReader, vertices: number): Faces {
  const sizes: number[] = [];
  const corners: number[] = [];
  const open = new OpenEdges(vertices);
  const sizeModels = numberModels(2);
  const wayModels = numberModels(4 * ways * ways);
  const details = numberModels(ways);
  const [lastWay, wayBefore] = [new Uint8Array(4), new Uint8Array(4)];
  const back = (n: number) => (n > corners.length ? 0 : corners[corners.length - n]!);
  let [size, highest] = [3, -1];

  function readCorner(i: number): number {
    const place = Math.min(i, 3);
    const context = (place * ways + wayBefore[place]!) * ways + lastWay[Math.max(place - 1, 0)]!;
    const way = reader.below(ways, wayModels, context);
    wayBefore[place] = lastWay[place]!;
    lastWay[place] = way;
    switch (way) {
      case alongEdge:
        ensure(i > 0);
        return open.latest(back(1), reader.uint(details, way));
      case unseen:
        return highest + 1;
      case inStride:
        return 2 * back(2 * size) - back(4 * size);
      case recent:
        return back(1 + reader.below(recentCorners, details, way));
      default:
        return back(1) + reader.int(details, way);
    }
  }

  for (let left = reader.below(maxCorners / 3, numberModels(1)); left > 0; left--) {
    const first = corners.length;
    size = 3 + reader.uint(sizeModels, Math.min(size - 3, 1));
    ensure(first + size <= maxCorners);
    for (let i = 0; i < size; i++) {
      const vertex = readCorner(i);
      ensure(vertex >= 0 && vertex < vertices);
      corners.push(vertex);
      highest = Math.max(highest, vertex);
    }
    sizes.push(size);
    for (let i = 0; i < size; i++)
      open.note(corners[first + i]!, corners[first + ((i + 1) % size)]!);
  }
  return { sizes, corners };
}

/**
 * The open edges that end at each vertex. An edge is open until a face uses it in the opposite
 * direction, which a neighbouring face is likely to do.
 */
class OpenEdges {
  private readonly counts: Uint8Array;
  private readonly starts: Int32Array;

  constructor(vertices: number) {
    this.counts = new Uint8Array(vertices);
    this.starts = new Int32Array(vertices * openEdges);
  }

  /** Returns the start of an open edge that ends at a vertex. Age 0 is the newest. */
  latest(vertex: number, age: number): number {
    ensure(age < this.counts[vertex]!);
    return this.starts[vertex * openEdges + this.counts[vertex]! - 1 - age]!;
  }

  /** Records an edge: it closes the opposite edge if that is open, and otherwise becomes open. */
  note(from: number, to: number): void {
    const { counts, starts } = this;
    const end = from * openEdges + counts[from]!;
    for (let i = from * openEdges; i < end; i++) {
      if (starts[i] !== to) continue;
      for (let j = i + 1; j < end; j++) starts[j - 1] = starts[j]!;
      counts[from]!--;
      return;
    }
    if (counts[to]! < openEdges) starts[to * openEdges + counts[to]!++] = from;
  }
}
