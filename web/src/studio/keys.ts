// Functions that evaluate and edit a clip's keys. None of them modifies its arguments.
import {
  add,
  bezier,
  bezierRotation,
  exp,
  inverse,
  length,
  mul,
  type Pose,
  rotate,
  scale,
  sub,
  turn,
  type Vec3,
  zero,
} from "../client/motion.ts";
import { clamp } from "../ui/values.ts";
import type { Key, Placement } from "./model.ts";

export type Keys = readonly Key[];
/** One of a key's two handles, named by its velocity: "vIn" is incoming and "v" is outgoing. */
export type Side = "vIn" | "v";

/** The least time between two keys that are placed by hand, in seconds. */
export const minSpacing = 0.001;

export const duration = (keys: Keys): number => keys.at(-1)?.t ?? 0;

/**
 * Finds the index of the last key at or before a time, by bisection. Returns 0 if there is none.
 */
export function keyBefore(keys: Keys, t: number): number {
  let [low, high] = [0, keys.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if ((keys[middle] as Key).t <= t) low = middle;
    else high = middle;
  }
  return low;
}

export function poseAt(keys: Keys, t: number): Pose {
  const i = keyBefore(keys, t);
  const [a, b] = [keys[i] as Key, keys[i + 1]];
  if (!b || b.jump || t <= a.t) return { position: a.p, rotation: a.q };
  const [dt, u] = [b.t - a.t, (t - a.t) / (b.t - a.t)];
  return {
    position: bezier(a.p, a.v, b.p, b.vIn, dt, u),
    rotation: bezierRotation(a.q, a.w, b.q, b.wIn, dt, u),
  };
}

/**
 * Returns the linear and angular velocity at a time, by a central difference. Both of its samples
 * are in the same segment, so a corner or a jump does not distort it.
 */
export function velocityAt(keys: Keys, t: number): { v: Vec3; w: Vec3 } {
  const i = Math.min(keyBefore(keys, t), keys.length - 2);
  const [a, b] = [keys[i], keys[i + 1]];
  if (!a || !b || b.jump) return { v: zero, w: zero };
  const half = (b.t - a.t) * 1e-4;
  const middle = clamp(t, a.t + half, b.t - half);
  const [from, to] = [poseAt(keys, middle - half), poseAt(keys, middle + half)];
  return {
    v: scale(sub(to.position, from.position), 0.5 / half),
    w: scale(turn(from.rotation, to.rotation), 0.5 / half),
  };
}

/** Whether a key's incoming and outgoing velocities differ. */
export const isCorner = (key: Key): boolean => length(sub(key.v, key.vIn)) > 1e-9;

/**
 * Returns the factor from a key's velocity to its Bézier handle's offset: a third of the segment's
 * duration, negative on the incoming side. Returns 0 if there is no curve on that side.
 */
function handleFactor(keys: Keys, i: number, side: Side): number {
  const [key, other] = [keys[i], keys[side === "v" ? i + 1 : i - 1]];
  return key && other && !(side === "v" ? other : key).jump ? (other.t - key.t) / 3 : 0;
}

/** Returns a key's Bézier control point on one side, or undefined if there is no curve there. */
export function handle(keys: Keys, i: number, side: Side): Vec3 | undefined {
  const [key, arm] = [keys[i], handleFactor(keys, i, side)];
  return key && arm ? add(key.p, scale(key[side], arm)) : undefined;
}

/** Changes one key. In a closed loop, the first and last keys change together, except in time. */
export function changeKey(keys: Keys, i: number, change: Partial<Key>, loop: boolean): Keys {
  const last = keys.length - 1;
  return keys.map((key, j) => {
    if (j === i) return { ...key, ...change };
    const twin = loop && ((i === 0 && j === last) || (i === last && j === 0));
    return twin ? { ...key, ...change, t: key.t } : key;
  });
}

/**
 * Returns the change that sets a key's velocity on both sides, or on one only if `alone` is set.
 */
export function velocityChange(key: Key, side: Side, v: Vec3, alone = isCorner(key)): Partial<Key> {
  return alone ? { [side]: v } : { v, vIn: v };
}

/** Returns the velocity that puts a key's handle at a point. */
export function velocityFor(keys: Keys, i: number, side: Side, point: Vec3): Vec3 {
  return scale(sub(point, (keys[i] as Key).p), 1 / handleFactor(keys, i, side));
}

/** Moves a key in time, as far as its neighbours allow. The first stays at 0. */
export function retimeKey(keys: Keys, i: number, t: number): Keys {
  const earliest = (keys[i - 1]?.t ?? 0) + minSpacing;
  const latest = (keys[i + 1]?.t ?? Number.POSITIVE_INFINITY) - minSpacing;
  if (i === 0 || earliest > latest) return keys;
  return changeKey(keys, i, { t: clamp(t, earliest, latest) }, false);
}

/**
 * Finds the key at a time. If there is none, inserts one that leaves the curve's shape unchanged.
 */
export function ensureKey(keys: Keys, t: number): { keys: Keys; index: number } {
  const time = clamp(t, 0, duration(keys));
  const near = keyBefore(keys, time + minSpacing);
  if (time - (keys[near] as Key).t < minSpacing) return { keys, index: near };
  const { position: p, rotation: q } = poseAt(keys, time);
  const { v, w } = velocityAt(keys, time);
  const added = { t: time, p, q, v, w, vIn: v, wIn: w, jump: false };
  return { keys: [...keys.slice(0, near + 1), added, ...keys.slice(near + 1)], index: near + 1 };
}

/**
 * Smooths a corner by averaging its two velocities, or makes a smooth key a corner by pointing each
 * handle at the neighbouring key.
 */
export function toggleCorner(keys: Keys, i: number): Keys {
  const [before, key, after] = [keys[i - 1], keys[i], keys[i + 1]];
  if (!before || !key || !after) return keys;
  if (isCorner(key)) {
    const [v, w] = [scale(add(key.v, key.vIn), 0.5), scale(add(key.w, key.wIn), 0.5)];
    return changeKey(keys, i, { v, vIn: v, w, wIn: w }, false);
  }
  const chord = (a: Key, b: Key) => scale(sub(b.p, a.p), 1 / (b.t - a.t));
  return changeKey(keys, i, { vIn: chord(before, key), v: chord(key, after) }, false);
}

/**
 * Converts keys from one placement to another. `move` is ignored, because it changes only the
 * clip's origin, to which the keys are relative.
 */
export function changePlacement(keys: Keys, from: Placement, to: Placement): Keys {
  const q = mul(exp(to.turn), inverse(exp(from.turn)));
  const [size, speedRatio] = [to.scale / from.scale, to.speed / from.speed];
  const transform = (v: Vec3, factor: number) => scale(rotate(q, v), factor);
  return keys.map((key) => ({
    t: key.t / speedRatio,
    p: transform(key.p, size),
    q: mul(q, key.q),
    v: transform(key.v, size * speedRatio),
    w: transform(key.w, speedRatio),
    vIn: transform(key.vIn, size * speedRatio),
    wIn: transform(key.wIn, speedRatio),
    jump: key.jump,
  }));
}
