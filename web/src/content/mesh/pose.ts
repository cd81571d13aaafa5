import type { Playback } from "../../client/index.ts";
import { playbackPosition } from "../../client/index.ts";
import type { Frame, Frames } from "./frames.ts";
import { blockOf } from "./layout.ts";

/** How far ahead bytes are fetched, in seconds of scene time. */
const horizon = 3;
/** How many frames of the next block one update decodes in advance. */
const advance = 2;

/** The mesh at one moment: a fraction of the way from one frame to another with the same faces. */
export interface Pose {
  readonly from: Frame;
  readonly to: Frame;
  readonly fraction: number;
}

/**
 * Returns the pose at a scene time, or undefined if its bytes have not arrived. A seek decodes only
 * one block. If this call had little to decode, it also decodes ahead for the calls that follow.
 */
export function poseAt(frames: Frames, playback: Playback, time: number): Pose | undefined {
  const { layout } = frames;
  const count = layout.frames;
  const frameAt = (time: number) =>
    playbackPosition(playback, time, count / layout.rate) * layout.rate;
  // The tolerance keeps rounding from putting a time just before the frame that it was meant for.
  const whole = (at: number) => Math.min(Math.floor(at + 1e-6), count - 1);

  const [at, before] = [frameAt(time), frames.decoded];
  const index = whole(at);
  const from = frames.get(index, Number.POSITIVE_INFINITY, playback.speed < 0);
  if (!from) {
    frames.expect(whole(frameAt(time + 0.5))); // fetch ahead, so that a slow connection catches up
    return undefined;
  }
  const block = blockOf(layout, index);
  const sought = frames.decoded - before > 0;
  const { run } = block;
  const last = index === run.first + run.frames - 1;
  const blends =
    at - index > 1e-6 && (!last || (run.blends && (playback.loop || index < count - 1)));
  const inBlock = index + 1 < block.first + block.frames;
  const to = blends ? frames.get((index + 1) % count, inBlock || !sought ? 1 : 0) : undefined;

  if (playback.active && playback.speed !== 0) {
    for (let ahead = 0.25; ahead <= horizon; ahead += 0.25)
      frames.expect(whole(frameAt(time + ahead)));
    // Reverse playback enters a block at its end, so the whole block is decoded beforehand, in
    // parts.
    const next = playback.speed > 0 ? block.first + block.frames : block.first - 1;
    if (frames.decoded - before <= 1 && (playback.loop || (next >= 0 && next < count))) {
      frames.get((next + count) % count, advance, playback.speed < 0);
    }
  }
  const alike = to && to.shape.ranks.length === from.shape.ranks.length;
  return alike ? { from, to, fraction: Math.min(at - index, 1) } : { from, to: from, fraction: 0 };
}
