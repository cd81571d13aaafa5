import { Plane, Quaternion, type Ray, Vector3 } from "three";
import type { Pose } from "../camera/pose.ts";
import type { Target } from "../camera/target.ts";

/** A point on the anchor that the visitor is asked to touch, with its name for the prompt. */
export interface Spot {
  readonly name: string;
  readonly position: Vector3;
}

/** A touch in the device's space: by a controller's tip, or through the screen along a ray. */
export interface Touch {
  readonly ray: Ray;
  readonly byTip: boolean;
  /** Where the ray meets a real surface, if the device has detected one there. */
  readonly hit: Vector3 | undefined;
}

type Pair<T> = readonly [T, T];

const up = new Vector3(0, 1, 0);
/** The largest factor by which the touches' distance may differ from that of their spots. */
const leeway = 1.25;

/** The horizontal part of the vector between two points. */
const horizontal = (from: Vector3, to: Vector3) => to.clone().sub(from).setY(0);

/** Chooses two spots to touch: the target's named points, or else corners of its markers. */
export function spotsOf({ points, markers }: Target): Pair<Spot> {
  const names = ["top left", "top right", "bottom right", "bottom left"];
  const corners = markers.flatMap(({ id, corners }) =>
    corners.map((position, i) => ({ name: `the ${names[i]} corner of marker ${id}`, position })),
  );
  const named = points.map(({ name, position }) => ({ name: `point ${name}`, position }));
  for (const [first, ...rest] of [named, corners]) {
    // The spots must be apart horizontally, or they would not show which way the anchor faces.
    const second =
      first && rest.find((spot) => horizontal(first.position, spot.position).length() > 0.02);
    if (first && second) return [first, second];
  }
  throw new Error('The anchor needs two "points" that lie at least 2 cm apart, seen from above.');
}

/**
 * Returns the anchor's pose in the device's space, or undefined if the touches do not fit the
 * spots. The touches give the position and the heading, and gravity gives the tilt. It tries the
 * controller's tips first, then the hit tests, and then the rays alone.
 */
export function alignByTouch(spots: Pair<Spot>, [a, b]: Pair<Touch>): Pose | undefined {
  const [from, to] = [spots[0].position, spots[1].position];
  const readings = a.byTip && b.byTip ? [[a.ray.origin, b.ray.origin]] : [];
  for (const [first, second] of [
    ...readings,
    [a.hit, b.hit],
    a.byTip || b.byTip ? [] : pointsFromRays(a.ray, b.ray, to.clone().sub(from)),
  ]) {
    if (!first || !second) continue;
    const [touched, meant] = [horizontal(first, second), horizontal(from, to)];
    const rise = Math.abs(second.y - first.y - (to.y - from.y));
    const ratio = touched.length() / meant.length();
    if (!(ratio < leeway && ratio > 1 / leeway && rise < 0.3 * from.distanceTo(to))) continue;
    const heading = Math.atan2(touched.x, touched.z) - Math.atan2(meant.x, meant.z);
    const rotation = new Quaternion().setFromAxisAngle(up, heading);
    const middle = from.clone().lerp(to, 0.5).applyQuaternion(rotation);
    return { position: first.clone().lerp(second, 0.5).sub(middle), rotation };
  }
  return undefined;
}

/**
 * Finds the touched points from the rays alone, for when the device detects no surface, as on a
 * plain white table. It solves a quadratic for the height at which the rays are as far apart as the
 * spots, and takes the lower root.
 */
function pointsFromRays(a: Ray, b: Ray, span: Vector3): Vector3[] {
  if (Math.max(a.direction.y, b.direction.y) > -0.2) return [];
  const slope = ({ direction }: Ray) => direction.clone().divideScalar(direction.y);
  const at = (ray: Ray, y: number) =>
    slope(ray)
      .multiplyScalar(y - ray.origin.y)
      .add(ray.origin);
  const gap = horizontal(at(a, 0), at(b, span.y));
  const widening = slope(b).sub(slope(a));
  const [square, half] = [widening.lengthSq(), widening.dot(gap)];
  const rest = gap.lengthSq() - span.x ** 2 - span.z ** 2;
  const height = (-half - Math.sqrt(half * half - square * rest)) / square;
  const first = a.intersectPlane(new Plane(up, -height), new Vector3());
  const inReach = first && first.distanceTo(a.origin) < 2;
  return inReach ? [first, at(b, height + span.y)] : [];
}
