// biome-ignore-all lint/style/noNonNullAssertion: indices are in range, and these loops are hot
import { type Faces, readFaces } from "./faces.ts";
import { Graph } from "./graph.ts";
import { numberModels, RangeReader } from "./range.ts";
import { type Rules, readRules } from "./rules.ts";
import { Track } from "./track.ts";

const maxVertices = 1 << 21;

/** What all frames of a run share. Vertices that always coincide are merged into one point. */
export interface Shape extends Faces {
  /** The length of a grid step, in the source's units. */
  readonly unit: number;
  /** The rank of each vertex's point, which is its index in a decoded frame. */
  readonly ranks: Int32Array;
  /**
   * Each corner's smoothing group. Corners at one point share a normal if their groups are equal.
   */
  readonly groups: Int32Array;
  readonly rules: Rules;
  /** The track that holds the run's first frame. */
  readonly first: Track;
}

export function readShape(chunk: Uint8Array): Shape {
  const reader = new RangeReader(chunk);
  const base = reader.raw(2) < 2 ? 10 : 2;
  reader.raw(5); // the source's digits, which only unpacking needs
  const unit = base ** (128 - reader.raw(8));
  const { pointOf, points } = readPoints(reader);
  const faces = readFaces(reader, pointOf.length);
  const cornerPoints = faces.corners.map((vertex) => pointOf[vertex]!);
  const groups = readGroups(reader, cornerPoints, points);
  const graph = new Graph(points, outlines(faces.sizes, cornerPoints));
  const rules = readRules(reader, graph);
  const first = new Track(rules);
  first.next(reader);
  return {
    ...faces,
    unit,
    ranks: pointOf.map((point) => graph.rankOf[point]!),
    groups,
    rules,
    first,
  };
}

function readPoints(reader: RangeReader): { pointOf: Int32Array; points: number } {
  const pointOf = new Int32Array(reader.below(maxVertices + 1, numberModels(1)));
  const [repeats, backs] = [new Int32Array(4), numberModels(1)];
  let points = 0;
  for (let vertex = 0, context = 0; vertex < pointOf.length; vertex++) {
    const repeated = reader.unary(repeats, context, 1);
    context = ((context << 1) & 3) | repeated;
    pointOf[vertex] = repeated ? points - 1 - reader.below(points, backs) : points++;
  }
  return { pointOf, points };
}

function readGroups(reader: RangeReader, cornerPoints: number[], points: number): Int32Array {
  const [models, counts] = [numberModels(9), new Int32Array(points)];
  const groups = new Int32Array(cornerPoints.length);
  for (let corner = 0, last = 0; corner < groups.length; corner++) {
    const count = counts[cornerPoints[corner]!]!;
    let back = 0;
    if (count > 0) {
      back = reader.below(count + 1, models, 3 * Math.min(count - 1, 2) + last);
      last = Math.min(back, 2);
    }
    groups[corner] = count - back;
    if (back === 0) counts[cornerPoints[corner]!]!++;
  }
  return groups;
}

/** Returns the edges of all polygons, as a flat list of pairs of points. */
function outlines(sizes: readonly number[], cornerPoints: number[]): number[] {
  const edges: number[] = [];
  let first = 0;
  for (const size of sizes) {
    for (let i = 0; i < size; i++) {
      const from = cornerPoints[first + i]!;
      const to = cornerPoints[first + ((i + 1) % size)]!;
      if (from !== to) edges.push(from, to);
    }
    first += size;
  }
  return edges;
}
