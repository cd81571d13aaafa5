import type { Pose, Vec3 } from "./motion.ts";

/** The scene at one moment. Its objects are not copies: the next frame changes them in place. */
export interface Frame {
  /** The scene time shown, in seconds. */
  readonly time: number;
  /** Everything that exists, avatars included, by id. */
  readonly objects: ReadonlyMap<number, SceneObject>;
  /** The id of this client, as in SceneObject.client and SceneObject.holder. */
  readonly self: string;
  /** Whether a push is overdue or just was. If so, poses may be outside the error bound. */
  readonly late: boolean;
}

/** One thing in a scene. Its pose and scale are in world space. */
export interface SceneObject extends Pose {
  readonly id: number;
  readonly name: string;
  readonly scale: Vec3;
  /** It is replaced as a whole when it changes, so === detects a change. */
  readonly look: Look;
  /** The parent's id, or 0. */
  readonly parent: number;
  /** For an avatar, the id of the client that it represents. Otherwise "". */
  readonly client: string;
  /** The id of the client that has grabbed the object, or "". */
  readonly holder: string;
  /** Increases whenever any other field changes. */
  readonly revision: number;
}

/** Everything about an object but its pose and scale. */
export interface Look {
  readonly shape: string;
  /** The extent along each axis, before scale. */
  readonly size: Vec3;
  /** sRGB, as 0xRRGGBB. */
  readonly color: number;
  readonly opacity: number;
  /** It is also true if an ancestor is hidden. */
  readonly hidden: boolean;
  /** "" for a lit surface, or "unlit", "occluder" or "shadow". */
  readonly material: string;
  readonly text: string;
  /** Whether the object turns to face the viewer. */
  readonly billboard: boolean;
  /** The path of a file in the scene's folder. */
  readonly asset: string;
  /** "point", "spot", "directional" or "ambient". */
  readonly light: string;
  /** A light's strength or a sound's volume, where 1 is ordinary. */
  readonly intensity: number;
  readonly playback: Playback;
  readonly grabbable: boolean;
  /** Extra data for a humanoid, a mesh or a drawing. It is replaced as a whole when it changes. */
  readonly data: Uint8Array;
}

/** Ties a sound or an animation to scene time, so that all clients play the same part at once. */
export interface Playback {
  readonly active: boolean;
  /** One of a model's animations. "" means the first. */
  readonly name: string;
  /** At the scene time `since`, playback was `offset` seconds into the content. */
  readonly since: number;
  readonly offset: number;
  /** 1 for normal play, 0 when paused and negative in reverse. */
  readonly speed: number;
  readonly loop: boolean;
}

/** Returns the playback position at a scene time, in seconds into content of the given duration. */
export function playbackPosition(playback: Playback, time: number, duration: number): number {
  if (!playback.active || duration <= 0) return 0;
  const at = playback.offset + (time - playback.since) * playback.speed;
  if (playback.loop) return at - Math.floor(at / duration) * duration;
  return Math.min(Math.max(at, 0), duration);
}

/** A message that a script sent. */
export interface Message {
  /** The scene time at which it was sent. */
  readonly time: number;
  readonly name: string;
  /** It is undefined if the script sent no data. */
  readonly data: unknown;
}

/** Returns the script's object with the given name. Avatars are ignored. */
export function find(frame: Frame, name: string): SceneObject | undefined {
  for (const object of frame.objects.values()) {
    if (object.name === name && !object.client) return object;
  }
  return undefined;
}
