import type { Key, WatchResponse } from "../../gen/kiseki/v1/scene_pb.ts";
import { scale, type Vec3 } from "../motion.ts";
import { CorruptPush } from "./push.ts";
import { type Channel, type Path, position, rotation, scaling, type Track } from "./segment.ts";

/** Returns the tracks of a push in the plain encoding. */
export function decodePlain(push: WatchResponse, stepRate: number): Track[] {
  return push.tracks.map((track) => {
    const path = <V extends Vec3>(channel: Channel<V>, keys: Key[]) => {
      if (keys.every((key, i) => valid(key, keys[i - 1], channel.neutral.length, push.step))) {
        return readPath(channel, keys, stepRate);
      }
      throw new CorruptPush(`object ${track.id} has a bad key`);
    };
    return {
      id: track.id,
      position: path(position, track.position),
      rotation: path(rotation, track.rotation),
      scale: path(scaling, track.scale),
    };
  });
}

/**
 * Whether a key has the right count of finite numbers, follows the previous key and is in its push.
 */
function valid(key: Key, previous: Key | undefined, width: number, last: bigint): boolean {
  const numbers = (list: number[], count: number) =>
    list.length === count && list.every(Number.isFinite);
  return (
    numbers(key.value, width) &&
    [key.velocityIn, key.velocityOut].every((v) => v.length === 0 || numbers(v, 3)) &&
    key.step <= last &&
    (!previous || key.step > previous.step)
  );
}

function readPath<V extends Vec3>(channel: Channel<V>, keys: Key[], stepRate: number): Path<V> {
  const velocity = (list: number[]) => scale(position.read(list), 1 / stepRate);
  const segments = keys.slice(1).map((key, i) => {
    const previous = keys[i] ?? key;
    return {
      from: Number(previous.step),
      to: Number(key.step),
      start: channel.read(previous.value),
      end: channel.read(key.value),
      leaving: velocity(previous.velocityOut),
      arriving: velocity(key.velocityIn),
      jump: key.jump,
    };
  });
  return { start: channel.read(keys[0]?.value ?? channel.neutral), segments };
}
