// Functions that make and edit contours. The exported ones never modify their arguments.
import { type Contour, type Point, segmentsOf } from "../content/vector/drawing.ts";
import { split, type Vertex, verticesOf } from "../content/vector/geometry.ts";
import { clamp } from "../ui/values.ts";

/** Identifies a vertex by the index of its contour in a path, and its own index in that contour. */
export interface VertexRef {
  contour: number;
  index: number;
}

export const distance = (a: readonly number[], b: readonly number[]): number =>
  Math.hypot((a[0] ?? 0) - (b[0] ?? 0), (a[1] ?? 0) - (b[1] ?? 0));

/** Makes a vertex without handles. */
export const corner = ([x, y]: Point): Vertex => [x, y, 0, 0, 0, 0];

export const contourOf = (vertices: Vertex[], closed: boolean): Contour => ({
  points: vertices.flat(),
  closed,
});

export function rectangle([left, top]: Point, [right, bottom]: Point): Contour {
  const corners: Point[] = [
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
  ];
  return contourOf(corners.map(corner), true);
}

/** Makes the ellipse in the box with opposite corners a and b, from four cubic Bézier arcs. */
export function ellipse(a: Point, b: Point): Contour {
  const [rx, ry] = [Math.abs(b[0] - a[0]) / 2, Math.abs(b[1] - a[1]) / 2];
  // This handle length gives a cubic the least radial error from a quarter of a unit circle.
  const quarter = 0.551915;
  const sides: Point[] = [
    [1, 0],
    [0, 1],
    [-1, 0],
    [0, -1],
  ];
  const vertices = sides.map(([u, v]): Vertex => {
    const [x, y] = [-v * rx * quarter, u * ry * quarter];
    return [(a[0] + b[0]) / 2 + u * rx, (a[1] + b[1]) / 2 + v * ry, -x, -y, x, y];
  });
  return contourOf(vertices, true);
}

/**
 * Returns a smooth version of a vertex. Its handles are parallel to the line between its two
 * neighbours, and each is a third as long as the distance to the neighbour on its side.
 */
function rounded(all: Vertex[], index: number, closed: boolean): Vertex {
  const at = all[index] ?? corner([0, 0]);
  const near = (side: number) =>
    all[closed ? (index + side + all.length) % all.length : index + side] ?? at;
  const [before, after] = [near(-1), near(1)];
  const span = 3 * distance(before, after) || 1;
  const [x, y] = [(after[0] - before[0]) / span, (after[1] - before[1]) / span];
  const [back, on] = [distance(before, at), distance(at, after)];
  return [at[0], at[1], -x * back, -y * back, x * on, y * on];
}

/**
 * Drops the points that a polyline does not need to stay within a tolerance, by the
 * Ramer-Douglas-Peucker algorithm. Both ends are kept.
 */
function simplify(points: Point[], tolerance: number): Point[] {
  const [a, b] = [points[0], points.at(-1)];
  if (!a || !b || points.length < 3) return points;
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const deviations = points.map(([x, y]) => {
    const t = clamp(((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy || 1), 0, 1);
    return distance([x, y], [a[0] + t * dx, a[1] + t * dy]);
  });
  const worst = deviations.reduce(
    (best, deviation, i) => (deviation > (deviations[best] ?? 0) ? i : best),
    0,
  );
  if ((deviations[worst] ?? 0) <= tolerance) return [a, b];
  return [
    ...simplify(points.slice(0, worst + 1), tolerance),
    ...simplify(points.slice(worst), tolerance).slice(1),
  ];
}

/**
 * Turns a freehand stroke into a contour of a few smooth vertices. A turn whose cosine is below 0.3
 * (sharper than about 73°) stays a corner.
 */
export function freehand(points: Point[], tolerance: number, closed: boolean): Contour {
  const kept = simplify(points, tolerance).map(corner);
  const round = closed && kept.length > 3;
  if (round) kept.pop();
  const vertices = kept.map((at, i) => {
    const [before, after] = [kept.at(i - 1) ?? at, kept[(i + 1) % kept.length] ?? at];
    const onward =
      (at[0] - before[0]) * (after[0] - at[0]) + (at[1] - before[1]) * (after[1] - at[1]);
    const end = !round && (i === 0 || i === kept.length - 1);
    return end || onward < 0.3 * distance(before, at) * distance(at, after)
      ? at
      : rounded(kept, i, round);
  });
  return contourOf(vertices, round);
}

export const vertexAt = (path: Contour[], { contour, index }: VertexRef): Vertex | undefined =>
  path[contour] && verticesOf(path[contour])[index];

/** Returns a path in which one contour's vertices are replaced by what `edit` makes of them. */
function change(
  path: Contour[],
  contour: number,
  edit: (all: Vertex[], closed: boolean) => Vertex[],
): Contour[] {
  return path.map((c, i) =>
    i === contour ? contourOf(edit(verticesOf(c), c.closed), c.closed) : c,
  );
}

export const setVertex = (path: Contour[], at: VertexRef, vertex: Vertex): Contour[] =>
  change(path, at.contour, (all) => all.with(at.index, vertex));

/** Removes a vertex, and its contour too if only one vertex would be left. */
export const removeVertex = (path: Contour[], at: VertexRef): Contour[] =>
  change(path, at.contour, (all) => all.toSpliced(at.index, 1)).filter(
    (c, i) => i !== at.contour || c.points.length > 6,
  );

/** Makes a vertex smooth if it has no handles, and otherwise removes its handles. */
export const toggleVertex = (path: Contour[], at: VertexRef): Contour[] =>
  change(path, at.contour, (all, closed) =>
    all.map((v, i) =>
      i !== at.index
        ? v
        : v.slice(2).some(Boolean)
          ? corner([v[0], v[1]])
          : rounded(all, i, closed),
    ),
  );

const ends = (all: Vertex[], i: number) => [all[i], all[(i + 1) % all.length]] as [Vertex, Vertex];

/** Splits the segment that starts at a vertex, at the curve parameter t. The shape is unchanged. */
export const splitSegment = (
  path: Contour[],
  { contour, index }: VertexRef,
  t: number,
): Contour[] =>
  change(path, contour, (all) => {
    const vertex = split(...ends(all, index), t);
    return all.toSpliced(index + 1, 0, vertex);
  });

/**
 * Adds a vertex at the point of the path for which `distanceTo` is least, found by sampling each
 * segment in 128 steps. Returns the new path and vertex, or undefined if no point is within
 * `hitRadius`.
 */
export function addVertex(
  path: Contour[],
  distanceTo: (p: Point) => number,
  hitRadius: number,
): [Contour[], VertexRef] | undefined {
  let best: (VertexRef & { t: number }) | undefined;
  let least = hitRadius;
  for (const [contour, c] of path.entries()) {
    const all = verticesOf(c);
    for (let index = 0; index < segmentsOf(c); index++) {
      const [a, b] = ends(all, index);
      for (let t = 1 / 128; t < 1; t += 1 / 128) {
        const [x, y] = split([...a], [...b], t);
        if (distanceTo([x, y]) < least) [least, best] = [distanceTo([x, y]), { contour, index, t }];
      }
    }
  }
  return (
    best && [splitSegment(path, best, best.t), { contour: best.contour, index: best.index + 1 }]
  );
}
