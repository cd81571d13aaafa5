import { type Matrix4, Vector4 } from "three";
import type { Point } from "./drawing.ts";
import { type Box, emptyBox, include } from "./geometry.ts";

/** What a camera sees of a panel. */
export interface Visibility {
  /** The visible part, in page coordinates that run from 0 to 1 rightwards and downwards. */
  part: Box;
  /**
   * The pixels across and down that the whole page would need for its nearest visible point to be
   * sharp.
   */
  density: Point;
}

/** The six sides of the view frustum, as planes in clip space. */
const sides = [0, 1, 2].flatMap((axis) =>
  [-1, 1].map((sign) => new Vector4(0, 0, 0, 1).setComponent(axis, sign)),
);

/**
 * Finds what is visible of the unit square around the origin, given its matrix to clip space and
 * the viewport's size. It returns undefined if nothing is.
 */
export function visibilityOf(
  toClip: Matrix4,
  width: number,
  height: number,
): Visibility | undefined {
  const project = ([u, v]: Point) => new Vector4(u - 0.5, 0.5 - v, 0, 1).applyMatrix4(toClip);
  // Sutherland-Hodgman: clip the page against each side in turn.
  let corners: Point[] = [
    [0, 0],
    [1, 0],
    [1, 1],
    [0, 1],
  ];
  for (const side of sides) {
    corners = corners.flatMap((a, i, all): Point[] => {
      const b = all[(i + 1) % all.length] ?? a;
      const [from, to] = [side.dot(project(a)), side.dot(project(b))];
      const kept = from >= 0 ? [a] : [];
      if (from >= 0 === to >= 0) return kept;
      const t = from / (from - to);
      return [...kept, [a[0] + (b[0] - a[0]) * t, a[1] + (b[1] - a[1]) * t]];
    });
  }
  const visibility: Visibility = { part: emptyBox(), density: [0, 0] };
  for (const corner of corners) {
    include(visibility.part, corner);
    const at = project(corner);
    for (const axis of [0, 1] as const) {
      // The derivative of the perspective division along one of the page's axes.
      const along = new Vector4().fromArray(toClip.elements, 4 * axis);
      const across = ((along.x * at.w - at.x * along.w) * width) / 2;
      const up = ((along.y * at.w - at.y * along.w) * height) / 2;
      visibility.density[axis] = Math.max(
        visibility.density[axis],
        Math.hypot(across, up) / at.w ** 2,
      );
    }
  }
  const [left, top, right, bottom] = visibility.part;
  return right > left && bottom > top && Number.isFinite(Math.hypot(...visibility.density))
    ? visibility
    : undefined;
}
