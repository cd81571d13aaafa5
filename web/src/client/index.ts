// The client library: joins a Kiseki scene and returns its state at any frame rate, in a browser or
// in Node. This file lists its public API.
//
// It may import gen/ and the protobuf and Connect packages, but not three.js or any page's code.
// Start with client.ts, then timeline.ts, which turns pushes into frames. wire/ decodes the pushes.

export {
  Client,
  type ClientEvents,
  type ClientOptions,
  connect,
  type Settings,
  type Status,
} from "./client.ts";
export {
  type Frame,
  find,
  type Look,
  type Message,
  type Playback,
  playbackPosition,
  type SceneObject,
} from "./frame.ts";
export type { Pose, Quat, Vec3 } from "./motion.ts";
export { listScenes, type SceneInfo, ServerError, type ServerOptions } from "./server.ts";
export type { Stroke } from "./stroke.ts";
