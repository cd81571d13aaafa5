import {
  add,
  bezier,
  bezierRotation,
  exp,
  identity,
  mul,
  one,
  type Quat,
  sub,
  turn,
  unit,
  type Vec3,
  zero,
} from "../motion.ts";

/**
 * The operations on one channel: an object's position, rotation or scale. Each has its own keys.
 */
export interface Channel<V extends Vec3> {
  /** The components of the default value. */
  readonly neutral: readonly number[];
  read(numbers: readonly number[]): V;
  /** Adds delta to a value. For a rotation, delta is axis times angle in the fixed frame. */
  move(value: V, delta: Vec3): V;
  /** The delta that moves a to b. */
  between(a: V, b: V): Vec3;
  curve(start: V, leaving: Vec3, end: V, arriving: Vec3, dt: number, u: number): V;
}

export const isZero = (v: Vec3): boolean => v.x === 0 && v.y === 0 && v.z === 0;

export const position: Channel<Vec3> = {
  neutral: Object.values(zero),
  read: ([x = 0, y = 0, z = 0]) => ({ x, y, z }),
  move: (value, delta) => (isZero(delta) ? value : add(value, delta)),
  between: (a, b) => sub(b, a),
  curve: bezier,
};

export const rotation: Channel<Quat> = {
  neutral: Object.values(identity),
  read: ([x = 0, y = 0, z = 0, w = 1]) => ({ x, y, z, w }),
  move: (value, delta) => (isZero(delta) ? value : unit(mul(exp(delta), value))),
  between: turn,
  curve: bezierRotation,
};

export const scaling: Channel<Vec3> = { ...position, neutral: Object.values(one) };

/** One channel's curve between two keys. Times are in steps. */
export interface Segment<V> {
  readonly from: number;
  readonly to: number;
  readonly start: V;
  readonly end: V;
  /** The velocities on leaving start and on arriving at end, per step. */
  readonly leaving: Vec3;
  readonly arriving: Vec3;
  /** Whether the value stays at start for the whole segment, and then jumps to end. */
  readonly jump: boolean;
}

/** Evaluates a segment at a step, which may be fractional. It needs s.from <= step < s.to. */
export function valueAt<V extends Vec3>(channel: Channel<V>, s: Segment<V>, step: number): V {
  if (s.jump || (s.start === s.end && isZero(s.leaving) && isZero(s.arriving))) return s.start;
  const dt = s.to - s.from;
  return channel.curve(s.start, s.leaving, s.end, s.arriving, dt, (step - s.from) / dt);
}

/**
 * One channel's motion in a push: its starting value, and its segments, which are empty at rest.
 */
export interface Path<V> {
  readonly start: V;
  readonly segments: readonly Segment<V>[];
}

/** One object's motion in a push. */
export interface Track {
  readonly id: number;
  readonly position: Path<Vec3>;
  readonly rotation: Path<Quat>;
  readonly scale: Path<Vec3>;
}
