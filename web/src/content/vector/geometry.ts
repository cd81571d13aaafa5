import {
  type Contour,
  type Matrix,
  type Point,
  painted,
  type Shape,
  type Transform,
} from "./drawing.ts";

export const identity: Matrix = [1, 0, 0, 1, 0, 0];

export const apply = (m: Matrix, x: number, y: number): Point => [
  m[0] * x + m[2] * y + m[4],
  m[1] * x + m[3] * y + m[5],
];

/** The matrix that applies n and then m. */
export const multiply = (m: Matrix, n: Matrix): Matrix => [
  m[0] * n[0] + m[2] * n[1],
  m[1] * n[0] + m[3] * n[1],
  m[0] * n[2] + m[2] * n[3],
  m[1] * n[2] + m[3] * n[3],
  m[0] * n[4] + m[2] * n[5] + m[4],
  m[1] * n[4] + m[3] * n[5] + m[5],
];

export const determinant = (m: Matrix): number => m[0] * m[3] - m[1] * m[2];

export function matrixOf({ origin, scale, skew, angle, move }: Transform): Matrix {
  const [sin, cos] = [Math.sin(angle), Math.cos(angle)];
  const [a, b] = [cos * scale[0], sin * scale[0]];
  const [c, d] = [(cos * skew - sin) * scale[1], (sin * skew + cos) * scale[1]];
  const [x, y] = origin;
  return [a, b, c, d, x + move[0] - a * x - c * y, y + move[1] - b * x - d * y];
}

/** A vertex: x and y, then its incoming and outgoing control points relative to it. */
export type Vertex = [number, number, number, number, number, number];

export function verticesOf({ points }: Contour): Vertex[] {
  return Array.from(
    { length: points.length / 6 },
    (_, i) => points.slice(6 * i, 6 * i + 6) as Vertex,
  );
}

/**
 * Returns a new vertex a fraction t along the segment from a to b, and shortens their control
 * points so that the outline stays as it is (de Casteljau). A straight segment stays straight.
 */
export function split(a: Vertex, b: Vertex, t: number): Vertex {
  const straight = !(a[4] || a[5] || b[2] || b[3]);
  const mix = (p: number, q: number) => p + (q - p) * t;
  const axis = (from: number, out: number, into: number, to: number) => {
    if (straight) return [mix(from, to), 0, 0] as const;
    const middle = mix(from + out, to + into);
    const [before, after] = [mix(from + out * t, middle), mix(middle, to + into * (1 - t))];
    const at = mix(before, after);
    return [at, before - at, after - at] as const;
  };
  const [x, y] = [axis(a[0], a[4], b[2], b[0]), axis(a[1], a[5], b[3], b[1])];
  [a[4], a[5], b[2], b[3]] = [a[4] * t, a[5] * t, b[2] * (1 - t), b[3] * (1 - t)];
  return [x[0], y[0], x[1], y[1], x[2], y[2]];
}

/** left, top, right, bottom. */
export type Box = [number, number, number, number];

export const emptyBox = (): Box => [Infinity, Infinity, -Infinity, -Infinity];

export function include(box: Box, [x, y]: Point, margin = 0): void {
  box[0] = Math.min(box[0], x - margin);
  box[1] = Math.min(box[1], y - margin);
  box[2] = Math.max(box[2], x + margin);
  box[3] = Math.max(box[3], y + margin);
}

/** Grows a box to hold all that a shape can paint. m maps the shape's space to the box's. */
export function cover(box: Box, shape: Shape, m: Matrix): Box {
  const { width, join, miterLimit } = shape.pen;
  const reach = painted(shape.stroke)
    ? width * Math.max(0.75, join === "miter" ? miterLimit / 2 : 0)
    : 0;
  const margin = reach * Math.hypot(m[0], m[1], m[2], m[3]);
  for (const { points: p } of shape.path) {
    for (let i = 0; i < p.length; i += 6) {
      const [x, y] = [p[i] ?? 0, p[i + 1] ?? 0];
      include(box, apply(m, x, y), margin);
      include(box, apply(m, x + (p[i + 2] ?? 0), y + (p[i + 3] ?? 0)), margin);
      include(box, apply(m, x + (p[i + 4] ?? 0), y + (p[i + 5] ?? 0)), margin);
    }
  }
  for (const child of shape.children) cover(box, child, multiply(m, matrixOf(child.transform)));
  return box;
}

/**
 * Adds a path to a canvas. A contour of zero length gets the length `dot`, so that its caps show.
 */
export function trace(pen: CanvasPath, path: Contour[], dot = 0): void {
  for (const { points: p, closed } of path) {
    let [x, y, outX, outY] = [p[0] ?? 0, p[1] ?? 0, p[4] ?? 0, p[5] ?? 0];
    let moved = false;
    pen.moveTo(x, y);
    for (let next = 6; next < p.length + (closed ? 6 : 0); next += 6) {
      const i = next % p.length;
      const toX = p[i] ?? 0;
      const toY = p[i + 1] ?? 0;
      const inX = p[i + 2] ?? 0;
      const inY = p[i + 3] ?? 0;
      const curved = !!(outX || outY || inX || inY);
      if (curved) pen.bezierCurveTo(x + outX, y + outY, toX + inX, toY + inY, toX, toY);
      else if (i > 0) pen.lineTo(toX, toY);
      moved ||= curved || toX !== x || toY !== y;
      x = toX;
      y = toY;
      outX = p[i + 4] ?? 0;
      outY = p[i + 5] ?? 0;
    }
    if (!moved) pen.lineTo(x + dot, y);
    else if (closed) pen.closePath();
  }
}
