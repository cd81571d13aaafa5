// The vector arithmetic that humanoids need beyond the client's.
import {
  add,
  exp,
  identity,
  length,
  mul,
  type Pose,
  type Quat,
  scale,
  sub,
  turn,
  unit,
  type Vec3,
  zero,
} from "../../client/motion.ts";

export const origin: Pose = { position: zero, rotation: identity };
export const units: readonly [Vec3, Vec3, Vec3] = [
  { x: 1, y: 0, z: 0 },
  { x: 0, y: 1, z: 0 },
  { x: 0, y: 0, z: 1 },
];

/** Makes a vector or a quaternion from its components. An empty list gives zero or the identity. */
export const vec = ([x = 0, y = 0, z = 0]: readonly number[]): Vec3 => ({ x, y, z });
export const quat = ([x = 0, y = 0, z = 0, w = 1]: readonly number[]): Quat => unit({ x, y, z, w });

export const clamp = (x: number, low: number, high: number): number =>
  Math.min(Math.max(x, low), high);
export const dot = (a: Vec3, b: Vec3): number => a.x * b.x + a.y * b.y + a.z * b.z;
export const direction = (v: Vec3): Vec3 => scale(v, 1 / (length(v) || 1));
export const lerp = (a: Vec3, b: Vec3, u: number): Vec3 => add(a, scale(sub(b, a), u));

export function cross(a: Vec3, b: Vec3): Vec3 {
  return { x: a.y * b.z - a.z * b.y, y: a.z * b.x - a.x * b.z, z: a.x * b.y - a.y * b.x };
}

/** The shortest rotation from one unit vector to another. */
export function arc(from: Vec3, to: Vec3): Quat {
  const w = 1 + dot(from, to);
  if (w > 1e-12) return unit({ ...cross(from, to), w });
  // The vectors are opposite, so turn by 180° about any perpendicular axis.
  return { ...direction(cross(from, units[Math.abs(from.z) < 0.9 ? 2 : 0])), w: 0 };
}

/** Interpolates between two poses: linearly for the position, and spherically for the rotation. */
export function mix(a: Pose, b: Pose, u: number): Pose {
  return {
    position: lerp(a.position, b.position, u),
    rotation: mul(exp(scale(turn(a.rotation, b.rotation), u)), a.rotation),
  };
}

/** The smoothstep function, which eases the fades of motions and limbs. */
export function ease(fraction: number): number {
  const u = clamp(fraction, 0, 1);
  return u * u * (3 - 2 * u);
}
