import type { Pose, Vec3 } from "./motion.ts";
import { unit } from "./motion.ts";
import { copyVec3 } from "./wire/object.ts";

/** Something that a client did, in the form of the protocol's Input. */
export type Input =
  | { case: "pose"; value: Pose }
  | { case: "tap"; value: { id: number; point: Vec3 } }
  | { case: "grab"; value: number }
  | { case: "release"; value: number }
  | { case: "drag"; value: { id: number; pose: Pose } }
  | { case: "message"; value: { name: string; data: string } };

// The server's limits. They are checked here too, so that a bad call throws at its call site.
export const maxMessageData = 64 << 10;
const maxMessageName = 128;
const maxCoordinate = 1e7;

export const byteLength = (text: string): number => new TextEncoder().encode(text).length;

export function checkedId(id: number): number {
  if (id >>> 0 === id) return id;
  throw new RangeError(`${id} is not an object's id`);
}

/** Returns a copy of a point. It throws a RangeError if the point is NaN or too far out. */
export function checkedPoint(point: Vec3): Vec3 {
  const { x, y, z } = point;
  if (Math.max(Math.abs(x), Math.abs(y), Math.abs(z)) <= maxCoordinate) return copyVec3(point);
  throw new RangeError(
    `the position (${x}, ${y}, ${z}) is not within ${maxCoordinate} m of the origin`,
  );
}

/** Returns a copy of a pose with its rotation normalised. It throws a RangeError for a bad pose. */
export function checkedPose({ position, rotation }: Pose): Pose {
  const { x, y, z, w } = rotation;
  const square = x * x + y * y + z * z + w * w;
  if (!Number.isFinite(square) || (square !== 0 && square < 1e-12)) {
    throw new RangeError(`the rotation (${x}, ${y}, ${z}, ${w}) is not a usable quaternion`);
  }
  return { position: checkedPoint(position), rotation: unit(rotation) };
}

/**
 * Encodes a message's data as JSON. It throws a RangeError if the name or the size is not allowed.
 */
export function checkedMessage(name: string, value: unknown): { name: string; data: string } {
  if (typeof name !== "string" || name === "" || byteLength(name) > maxMessageName) {
    throw new RangeError(`a message needs a name of 1 to ${maxMessageName} bytes of UTF-8`);
  }
  const data = JSON.stringify(value) ?? "";
  const size = byteLength(data);
  if (size <= maxMessageData) return { name, data };
  throw new RangeError(
    `message "${name}" has ${size} bytes of data; the limit is ${maxMessageData}`,
  );
}
