import { Quaternion, Vector3 } from "three";

/** Where a camera is in the anchor's frame. It looks along its -Z. */
export interface Pose {
  readonly position: Vector3;
  readonly rotation: Quaternion;
}

/**
 * Moves a pose by a turn and a shift in its own axes, as [turn, shift]. The shift is taken half way
 * through the turn, like a screw, so that a step round the anchor keeps its distance.
 */
export function moved(pose: Pose, step: readonly number[]): Pose {
  const turn = new Vector3().fromArray(step);
  const half = new Quaternion().setFromAxisAngle(turn.clone().normalize(), turn.length() / 2);
  const midway = pose.rotation.clone().multiply(half);
  const position = new Vector3().fromArray(step, 3).applyQuaternion(midway).add(pose.position);
  return { position, rotation: midway.multiply(half).normalize() };
}

/** The step that moves one pose to another. */
export function stepBetween(from: Pose, to: Pose): number[] {
  const { x, y, z, w } = from.rotation.clone().invert().multiply(to.rotation);
  const turn = new Vector3(x, y, z);
  turn.setLength(2 * Math.atan2(turn.length(), Math.abs(w)) * (w < 0 ? -1 : 1));
  const back = from.rotation.clone().slerp(to.rotation, 0.5).invert();
  return [...turn, ...to.position.clone().sub(from.position).applyQuaternion(back)];
}

/** Converts `inner`, a pose relative to `outer`, into the frame in which `outer` is given. */
export function composed(outer: Pose, inner: Pose): Pose {
  const position = inner.position.clone().applyQuaternion(outer.rotation).add(outer.position);
  return { position, rotation: outer.rotation.clone().multiply(inner.rotation) };
}

export function inverted(pose: Pose): Pose {
  const rotation = pose.rotation.clone().invert();
  return { position: pose.position.clone().negate().applyQuaternion(rotation), rotation };
}
