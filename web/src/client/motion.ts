// Vectors, quaternions and the curves between keys. The functions match those of the Go package
// motion. The types are compatible with three.js's, so vector.copy(position) works.

/** A point or direction in metres. Space is right-handed with Y up. */
export interface Vec3 {
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

/** A rotation as a unit quaternion. */
export interface Quat extends Vec3 {
  readonly w: number;
}

/** A place and an orientation. */
export interface Pose {
  readonly position: Vec3;
  readonly rotation: Quat;
}

export const zero: Vec3 = { x: 0, y: 0, z: 0 };
export const one: Vec3 = { x: 1, y: 1, z: 1 };
export const identity: Quat = { x: 0, y: 0, z: 0, w: 1 };

export const add = (a: Vec3, b: Vec3): Vec3 => ({ x: a.x + b.x, y: a.y + b.y, z: a.z + b.z });
export const sub = (a: Vec3, b: Vec3): Vec3 => ({ x: a.x - b.x, y: a.y - b.y, z: a.z - b.z });
export const scale = (v: Vec3, s: number): Vec3 => ({ x: v.x * s, y: v.y * s, z: v.z * s });
export const length = (v: Vec3): number => Math.sqrt(v.x * v.x + v.y * v.y + v.z * v.z);
export const inverse = (q: Quat): Quat => ({ x: -q.x, y: -q.y, z: -q.z, w: q.w });

/** The exponential map: the rotation about the axis r, by an angle equal to the length of r. */
export function exp(r: Vec3): Quat {
  const angle = length(r);
  if (angle === 0) return identity;
  const s = Math.sin(angle / 2) / angle;
  return { x: r.x * s, y: r.y * s, z: r.z * s, w: Math.cos(angle / 2) };
}

/** The inverse of exp: q as axis times angle. It takes the shorter way round, so q and -q agree. */
export function log(q: Quat): Vec3 {
  const sin = length(q);
  if (sin === 0) return zero;
  const angle = 2 * Math.atan2(sin, Math.abs(q.w));
  return scale(q, (q.w < 0 ? -angle : angle) / sin);
}

/** The rotation r followed by q. */
export function mul(q: Quat, r: Quat): Quat {
  return {
    x: q.w * r.x + q.x * r.w + q.y * r.z - q.z * r.y,
    y: q.w * r.y - q.x * r.z + q.y * r.w + q.z * r.x,
    z: q.w * r.z + q.x * r.y - q.y * r.x + q.z * r.w,
    w: q.w * r.w - q.x * r.x - q.y * r.y - q.z * r.z,
  };
}

/** Normalises q. The zero quaternion gives the identity. */
export function unit(q: Quat): Quat {
  const n = Math.sqrt(q.x * q.x + q.y * q.y + q.z * q.z + q.w * q.w);
  return n === 0 ? identity : { x: q.x / n, y: q.y / n, z: q.z / n, w: q.w / n };
}

/** The shortest rotation from q to r, as axis times angle in the fixed frame. */
export const turn = (q: Quat, r: Quat): Vec3 => log(mul(r, inverse(q)));

/** Rotates v by q. */
export function rotate(q: Quat, v: Vec3): Vec3 {
  const { x, y, z } = mul(mul(q, { x: v.x, y: v.y, z: v.z, w: 0 }), inverse(q));
  return { x, y, z };
}

/** Converts child, a pose relative to parent, into the frame in which parent is given. */
export function compose(parent: Pose, child: Pose): Pose {
  return {
    position: add(parent.position, rotate(parent.rotation, child.position)),
    rotation: mul(parent.rotation, child.rotation),
  };
}

/** The pose that undoes p. */
export function invert(p: Pose): Pose {
  const rotation = inverse(p.rotation);
  return { position: scale(rotate(rotation, p.position), -1), rotation };
}

/**
 * The point at fraction u of the cubic that leaves p0 with velocity v0 and reaches p1 with velocity
 * v1 after dt. Its control points are p0 + v0·dt/3 and p1 - v1·dt/3.
 */
export function bezier(p0: Vec3, v0: Vec3, p1: Vec3, v1: Vec3, dt: number, u: number): Vec3 {
  // Evaluate the curve in its Hermite form, which allocates no intermediate vectors.
  const rest = 1 - u;
  const chord = u * u * (3 - 2 * u);
  const leaving = u * rest * rest * dt;
  const arriving = u * u * rest * dt;
  return {
    x: p0.x + (p1.x - p0.x) * chord + v0.x * leaving - v1.x * arriving,
    y: p0.y + (p1.y - p0.y) * chord + v0.y * leaving - v1.y * arriving,
    z: p0.z + (p1.z - p0.z) * chord + v0.z * leaving - v1.z * arriving,
  };
}

/**
 * The equivalent of bezier for rotations, with angular velocities in the fixed frame. It uses the
 * cumulative form of Kim, Kim and Shin (1995), in which each leg of the control polygon is a
 * rotation. That form reproduces a steady spin exactly.
 */
export function bezierRotation(
  q0: Quat,
  w0: Vec3,
  q1: Quat,
  w1: Vec3,
  dt: number,
  u: number,
): Quat {
  const first = scale(w0, dt / 3);
  const last = scale(w1, dt / 3);
  const middle = turn(mul(exp(first), q0), mul(inverse(exp(last)), q1));
  const rest = 1 - u;
  const begun = mul(exp(scale(first, 1 - rest * rest * rest)), q0);
  return mul(exp(scale(last, u * u * u)), mul(exp(scale(middle, u * u * (3 - 2 * u))), begun));
}
