// The bounds, pivots and hit testing of shapes.
import { type Matrix, type Point, painted, type Shape } from "../content/vector/drawing.ts";
import {
  apply,
  type Box,
  cover,
  determinant,
  emptyBox,
  identity,
  matrixOf,
  multiply,
  trace,
} from "../content/vector/geometry.ts";
import { makeContext } from "../content/vector/painter.ts";

/** Applies the inverse of a matrix to a point. */
export function applyInverse(m: Matrix, [x, y]: Point): Point {
  const [dx, dy, d] = [x - m[4], y - m[5], determinant(m) || 1];
  return [(m[3] * dx - m[2] * dy) / d, (m[0] * dy - m[1] * dx) / d];
}

/** Returns a shape's bounding box in its own space, not counting the width of its own stroke. */
export function boxOf(shape: Shape): Box {
  const box = cover(emptyBox(), { ...shape, pen: { ...shape.pen, width: 0 } }, identity);
  return Number.isFinite(box[0]) ? box : [0, 0, 0, 0];
}

/** Returns the corners of a shape's bounding box, clockwise from the top left, transformed by m. */
export function cornersOf(shape: Shape, m: Matrix): Point[] {
  const [left, top, right, bottom] = boxOf(shape);
  return [
    apply(m, left, top),
    apply(m, right, top),
    apply(m, right, bottom),
    apply(m, left, bottom),
  ];
}

/**
 * Returns the point that a shape rotates and scales about: its origin, or its centre if the origin
 * is (0, 0), which counts as not set.
 */
export function pivotOf(shape: Shape): Point {
  const [left, top, right, bottom] = boxOf(shape);
  const { origin } = shape.transform;
  return origin[0] || origin[1] ? origin : [(left + right) / 2, (top + bottom) / 2];
}

/** Returns the change that gives a shape another origin without moving the shape. */
export function withOrigin({ transform }: Shape, origin: Point): Partial<Shape> {
  const [x, y] = apply(matrixOf(transform), ...origin);
  return { transform: { ...transform, origin, move: [x - origin[0], y - origin[1]] } };
}

/** Calls `visit` for a shape and each descendant, with the matrix from that shape's own space. */
export function walk(shape: Shape, outer: Matrix, visit: (shape: Shape, m: Matrix) => void): void {
  const m = multiply(outer, matrixOf(shape.transform));
  visit(shape, m);
  for (const child of shape.children) walk(child, m, visit);
}

/** A context that is used only for the browser's hit tests. Nothing is drawn on it. */
const probe = makeContext({ willReadFrequently: true });

/**
 * Returns the topmost shape whose fill or outline is hit at a point. The point and `hitRadius` are
 * in the units that `view` maps to.
 */
export function pick(
  shapes: Shape[],
  view: Matrix,
  at: Point,
  hitRadius: number,
): Shape | undefined {
  return shapes.findLast((top) => {
    let hit = false;
    walk(top, view, (shape, m) => {
      const zoom = Math.sqrt(Math.abs(determinant(m)));
      if (hit || !zoom) return;
      probe.setTransform(...m);
      probe.beginPath();
      trace(probe, shape.path, 1e-3);
      probe.lineCap = probe.lineJoin = "round";
      probe.lineWidth = hitRadius / zoom + (painted(shape.stroke) ? shape.pen.width : 0);
      const rule = shape.evenOdd ? "evenodd" : "nonzero";
      hit =
        probe.isPointInStroke(...at) || (painted(shape.fill) && probe.isPointInPath(...at, rule));
    });
    return hit;
  });
}
