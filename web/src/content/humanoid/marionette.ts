// Potential-based inverse kinematics: an arm hangs from its fingertip like a marionette's, in the
// pose of least potential energy. It matches the Go package internal/content/humanoid/marionette,
// which explains the method.
import { add, length, scale, sub, type Vec3 } from "../../client/motion.ts";
import { clamp, cross, direction, dot, units, vec } from "./space.ts";

/** The lengths of the upper arm, the forearm and the hand. */
export type Rods = readonly [number, number, number];

/** The direction of each rod, and the axis about which the elbow bends. */
export interface ArmPose {
  readonly rods: readonly Vec3[];
  readonly hinge: Vec3;
}

/** The relative masses of the upper arm, the forearm and the hand. */
const masses = [2.8, 1.6, 0.6] as const;
/**
 * Limits on how far the arm's plane may lag behind the target. It may lag by any angle within
 * `free` arm lengths of the vertical through the shoulder, and not at all beyond `bound`. The limit
 * also falls to zero within `folded` arm lengths of the shortest reach. The lag shrinks by at least
 * `catchUp` radians per second.
 */
const [free, bound, folded, catchUp] = [0.02, 0.3, 0.16, 2 * Math.PI];

/** A point in the arm's vertical plane, with x outwards and y up. */
const point = (x: number, y: number): Vec3 => ({ x, y, z: 0 });
const turned = ({ x, y }: Vec3, cos: number, sin: number) =>
  point(x * cos - y * sin, x * sin + y * cos);
/** The cosine of the angle between sides a and b of a triangle, by the law of cosines. */
const cosine = (a: number, b: number, opposite: number) =>
  clamp((a * a + b * b - opposite * opposite) / (2 * a * b), -1, 1);

/** Returns the lower of the two elbow positions that reach a wrist position. */
function lowerElbow(rods: Rods, wrist: Vec3): Vec3 {
  const span = length(wrist);
  if (span < 1e-12) return point(0, -rods[0]);
  const cos = cosine(span, rods[0], rods[1]);
  const sin = Math.sqrt(1 - cos * cos) * (wrist.x < 0 ? 1 : -1);
  return turned(scale(wrist, rods[0] / span), cos, sin);
}

/**
 * Golden-section search for a minimum of f. It returns nothing, since f records the best result.
 */
function goldenSection(f: (u: number) => number, from: number, to: number): void {
  const golden = (Math.sqrt(5) - 1) / 2;
  let [a, b] = [from, to];
  let [left, right] = [b - golden * (b - a), a + golden * (b - a)];
  let [atLeft, atRight] = [f(left), f(right)];
  for (let i = 0; i < 30; i++) {
    if (atLeft < atRight) {
      [b, right, atRight] = [right, left, atLeft];
      left = b - golden * (b - a);
      atLeft = f(left);
    } else {
      [a, left, atLeft] = [left, right, atRight];
      right = a + golden * (b - a);
      atRight = f(right);
    }
  }
}

/**
 * Finds the elbow and the wrist of least potential energy. The only free variable is the hand's
 * angle, so it samples that angle and refines each local minimum.
 */
function hang(rods: Rods, tip: Vec3): { elbow: Vec3; wrist: Vec3 } {
  const reach = length(tip);
  const least = Math.acos(cosine(reach, rods[2], Math.abs(rods[0] - rods[1])));
  const most = Math.acos(cosine(reach, rods[2], rods[0] + rods[1]));
  let best = { elbow: tip, wrist: tip, value: Number.POSITIVE_INFINITY };
  for (const side of [1, -1]) {
    const energy = (u: number) => {
      const angle = side * (least + ((most - least) * (1 - Math.cos(u))) / 2);
      const wrist = sub(tip, turned(scale(tip, rods[2] / reach), Math.cos(angle), Math.sin(angle)));
      const elbow = lowerElbow(rods, wrist);
      const value = (masses[0] + masses[1]) * elbow.y + (masses[1] + masses[2]) * wrist.y;
      if (value < best.value) best = { elbow, wrist, value };
      return value;
    };
    const [samples, step] = [16, Math.PI / 16];
    const values = Array.from({ length: samples + 1 }, (_, i) => energy(i * step));
    for (const [i, here] of values.entries()) {
      if (here >= (values[i - 1] ?? Infinity) || here > (values[i + 1] ?? Infinity)) continue;
      goldenSection(energy, Math.max((i - 1) * step, 0), Math.min((i + 1) * step, Math.PI));
    }
  }
  return best;
}

const inSpace = ({ x, y }: Vec3, heading: number): Vec3 =>
  vec([x * Math.sin(heading), y, x * Math.cos(heading)]);
const across = (v: Vec3, unit: Vec3): Vec3 => sub(v, scale(unit, dot(v, unit)));

/**
 * Moves the fingertip to the target with the smallest rotations of the rods, by damped
 * Gauss-Newton.
 */
function bend(rods: Rods, start: readonly Vec3[], target: Vec3): readonly Vec3[] {
  const total = rods[0] + rods[1] + rods[2];
  const size = (i: number) => rods[i] ?? 0;
  let pose = start;
  for (let round = 0; round < 40; round++) {
    const miss = pose.reduce((left, rod, i) => sub(left, scale(rod, size(i))), target);
    const row = (unit: Vec3) =>
      pose.reduce(
        (sum, rod, i) => add(sum, scale(across(unit, rod), size(i) ** 2)),
        scale(unit, total * (length(miss) + 1e-9 * total)),
      );
    const [a, b, c] = [row(units[0]), row(units[1]), row(units[2])];
    const cofactors = [cross(b, c), cross(c, a), cross(a, b)];
    const pull = scale(vec(cofactors.map((v) => dot(v, miss))), 1 / dot(a, cross(b, c)));
    pose = pose.map((rod, i) => direction(add(rod, scale(across(pull, rod), size(i)))));
  }
  return pose;
}

/**
 * An arm that hangs from its fingertip in a vertical plane. Near the vertical through the shoulder
 * the plane lags behind the target, because it would otherwise flip round.
 */
export class Arm {
  private heading: number | undefined;

  /**
   * Returns the pose for a target relative to the shoulder, `elapsed` seconds after the last call.
   */
  follow(rods: Rods, target: Vec3, elapsed: number): ArmPose {
    const total = rods[0] + rods[1] + rods[2];
    const out = Math.max(Math.hypot(target.x, target.z), 1e-6 * total);
    const nearest = 2 * Math.max(...rods) - total;
    const reach = Math.hypot(out, target.y);
    const tip = scale(point(out, target.y), clamp(reach, nearest, total) / reach);

    const wanted = out > 1e-6 * total ? Math.atan2(target.x, target.z) : (this.heading ?? 0);
    let lag = (this.heading ?? wanted) - wanted;
    lag -= 2 * Math.PI * Math.round(lag / (2 * Math.PI));
    const limit = Math.min(
      Math.abs(lag) - catchUp * elapsed,
      (Math.PI * (bound - tip.x / total)) / (bound - free),
      (Math.PI * (length(tip) - nearest)) / (folded * total),
    );
    const heading = wanted + Math.sign(lag) * Math.max(limit, 0);
    this.heading = heading;

    const { elbow, wrist } = hang(rods, tip);
    const inPlane = [elbow, sub(wrist, elbow), sub(tip, wrist)];
    const hung = inPlane.map((rod) => direction(inSpace(rod, heading)));
    return {
      rods: limit > 0 ? bend(rods, hung, inSpace(tip, wanted)) : hung,
      hinge: vec([-Math.cos(heading), 0, Math.sin(heading)]),
    };
  }
}
