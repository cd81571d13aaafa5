// The three.js library: shows a client's frames in any three.js scene. This file lists its public
// API.
//
// It may import three.js and client/, and it loads the views in content/ on demand. Start with
// mirror.ts, then view.ts and shapes.ts, which names the view for each shape.

export { type Carry, Hand } from "./hand.ts";
export { type Hit, Mirror, type MirrorOptions } from "./mirror.ts";
export { attachPointer } from "./pointer.ts";
export type { Speakers } from "./speakers.ts";
export type { AssetSource, Shared, View, ViewContext, ViewFactory } from "./view.ts";
