import { ShapeUtils, Vector2, Vector3 } from "three";

type Place = (corner: number, into: Vector3) => Vector3;

const [a, b, c, normal] = [new Vector3(), new Vector3(), new Vector3(), new Vector3()];

/**
 * Splits polygons into triangles, and returns their corners. It uses a fan, or ear clipping if a
 * fan would fold over itself.
 */
export function triangulate(sizes: readonly number[], place: Place): Uint32Array {
  const triangles: number[] = [];
  const across = (i: number, j: number, k: number) => {
    place(i, a);
    return place(j, b).sub(a).cross(place(k, c).sub(a));
  };
  let first = 0;
  for (const size of sizes) {
    const end = first + size;
    let folded = false;
    if (size > 3) {
      normal.set(0, 0, 0);
      for (let i = first + 2; i < end; i++) normal.add(across(first, i - 1, i));
      for (let i = first + 2; i < end; i++) folded ||= across(first, i - 1, i).dot(normal) < 0;
    }
    const ears = folded ? clipEars(first, size, place) : [];
    for (const [i, j, k] of ears)
      triangles.push(...(across(i, j, k).dot(normal) < 0 ? [i, k, j] : [i, j, k]));
    if (ears.length === 0) for (let i = first + 2; i < end; i++) triangles.push(first, i - 1, i);
    first = end;
  }
  return Uint32Array.from(triangles);
}

/** Ear clipping, in the coordinate plane that is closest to the polygon's own plane. */
function clipEars(first: number, size: number, place: Place): [number, number, number][] {
  const extents = normal.toArray().map(Math.abs);
  const axis = extents.indexOf(Math.max(...extents));
  const outline = Array.from({ length: size }, (_, i) => {
    place(first + i, a);
    return new Vector2(a.getComponent((axis + 1) % 3), a.getComponent((axis + 2) % 3));
  });
  return ShapeUtils.triangulateShape(outline, []).map(([i = 0, j = 0, k = 0]) => [
    first + i,
    first + j,
    first + k,
  ]);
}
