import { type Playback, playbackPosition } from "../../client/index.ts";
import type { MotionBlock, MotionHeader } from "../../gen/kiseki/v1/humanoid_pb.ts";
import { BandwidthEstimator } from "./bandwidth.ts";
import { Motion, type MotionFrame } from "./motion.ts";
import type { Stance } from "./skeleton.ts";
import { type BlockRequest, type Fetch, problemOf } from "./source.ts";

/** A feed buffers this many seconds of motion, but never more than maxBlocks blocks. */
const ahead = 3;
const maxBlocks = 6;
/**
 * In seconds: how much motion must be buffered before it starts, the longest wait for that, and the
 * wait after a failed request.
 */
const [leadIn, maxStartWait, retryTime] = [0.3, 2, 1];

/** A block that has arrived. */
export interface BufferedBlock {
  readonly block: MotionBlock;
  /** The rate and the mute setting with which the block was requested. */
  readonly rate: number;
  readonly mute: boolean;
  /** The decoded block. It is set when the block is first sampled. */
  frames?: (frame: number) => MotionFrame;
}

/** What a motion shows at one moment. */
export interface Sample {
  readonly motion: Motion;
  readonly stance: Stance;
  readonly props: readonly number[][];
}

/**
 * Buffers the next few blocks of one motion.
 *
 * It makes a short request for each block or two and times the answer, because socket and proxy
 * buffers hide the connection's bandwidth from the server. Short requests also leave no stream
 * open, and a browser allows only six connections to a host.
 */
export class Feed {
  motion: Motion | undefined;
  held: BufferedBlock[] = [];
  /** What is wrong with the file, if anything. */
  problem: string | undefined;
  /** The latest sample. It is shown again while a block is missing. */
  private shown: Sample | undefined;
  private shownFrom: unknown[] = [];
  private bandwidth = new BandwidthEstimator();
  /** No request starts before this time. It is infinite while a request is under way. */
  private notBefore = 0;
  private readonly made: number;
  private latest: { playback: Playback; time: number; mute: boolean; at: number } | undefined;
  private readonly lifetime = new AbortController();

  /** `clock` returns the local time in seconds. */
  constructor(
    private readonly fetch: Fetch,
    private readonly clock = () => performance.now() / 1000,
  ) {
    this.made = clock();
  }

  /**
   * Call this on every frame. It drops the blocks that have been played and requests the next one.
   */
  follow(playback: Playback, time: number, mute: boolean): void {
    this.latest = { playback, time, mute, at: this.clock() };
    this.refill(playback, time, mute);
  }

  private refill(playback: Playback, time: number, mute: boolean): void {
    const { motion } = this;
    const reverse = playback.speed < 0;
    if (!motion) {
      const at = playback.active ? playback.offset + (time - playback.since) * playback.speed : 0;
      void this.request(
        { time: at, blocks: 3, loop: playback.loop, reverse, mute },
        this.bandwidth.rate(0, 1),
      );
      return;
    }
    const speed = playback.active ? Math.abs(playback.speed) : 0;
    const { needed, missing } = this.plan(motion, playback, time);
    // Keep a few blocks that lie beyond a missing one, because they may still be needed.
    const spare = missing ? this.held.filter((held) => !needed.includes(held)).slice(-2) : [];
    this.held = [...needed, ...spare].slice(0, maxBlocks);

    // Request a block again if it has low quality or no sound, and better is now available: the
    // bandwidth estimate has grown, or the sound has been switched on.
    const poor = needed.find(({ block, rate, mute: muted }) => {
      const silent = !mute && motion.sampleRate > 0 && block.audio.length === 0;
      const wider = this.bandwidth.rate(1, speed) > 4 * rate;
      return (silent && (muted || wider)) || (block.quality > 0 && wider);
    });
    const again = poor && { frame: poor.block.firstFrame, after: 1 };
    const wanted = missing && (missing.after < 1 || !again) ? missing : again;
    if (!wanted) return;
    const at = (wanted.frame + 0.5) * motion.header.frameTime;
    const blocks = wanted.after === 0 && speed > 0 ? 2 : this.bandwidth.batch;
    const request = { time: at, blocks, loop: playback.loop, reverse, mute };
    void this.request(request, this.bandwidth.rate(wanted.after, speed));
  }

  blockOf(frame: number): BufferedBlock | undefined {
    return this.held.find(({ block }) => {
      return frame >= block.firstFrame && frame < block.firstFrame + block.frames;
    });
  }

  /**
   * Returns what to show at a scene time. It returns the same object as long as nothing changes.
   */
  sample(playback: Playback, time: number): Sample | undefined {
    const { motion } = this;
    if (!motion) return this.shown;
    const frameAt = (t: number) => motion.frameAt(playbackPosition(playback, t, motion.duration));
    let at = frameAt(time);
    if (!this.shown) {
      // Wait for leadIn seconds of motion, so that playback does not stall right after it starts.
      // If the connection or the device is too slow for that, show any pose rather than none.
      const covered = [at, frameAt(time + leadIn)].every((f) => this.blockOf(Math.floor(f)));
      if (!covered && this.clock() - this.made < maxStartWait) return undefined;
      if (!covered) at = this.held.at(-1)?.block.firstFrame ?? at;
    }
    const whole = Math.floor(at);
    const [first, second] = [this.blockOf(whole), this.blockOf(whole + 1)];
    if (!first || [at, first, second].every((x, i) => x === this.shownFrom[i])) return this.shown;
    const read = (held: BufferedBlock, frame: number) => {
      held.frames ??= motion.decode(held.block);
      return held.frames(frame);
    };
    const from = read(first, whole);
    const to = second ? read(second, whole + 1) : from;
    const props = from.props.map((values, i) => blendProp(values, to.props[i] ?? [], at - whole));
    this.shownFrom = [at, first, second];
    this.shown = { motion, stance: motion.stance(from, to, at - whole), props };
    return this.shown;
  }

  dispose(): void {
    this.lifetime.abort();
  }

  /**
   * Walks through the blocks in playing order. It returns those that are needed and, if one is
   * missing, its frame and the seconds until that frame is played.
   */
  private plan(motion: Motion, playback: Playback, time: number) {
    const { frames, firstFrame, frameTime } = motion.header;
    const reverse = playback.speed < 0;
    let frame = Math.floor(motion.frameAt(playbackPosition(playback, time, motion.duration)));
    // In reverse, the current frame is still blended with the block that has just been left.
    const needed = this.held.filter((held) => reverse && held === this.blockOf(frame + 1));
    for (let after = 0, left = maxBlocks - 1; after <= ahead && left > 0; left--) {
      const held = this.blockOf(frame);
      if (!held) return { needed, missing: { frame, after } };
      if (!needed.includes(held)) needed.push(held);
      const beyond = held.block.firstFrame + (reverse ? -1 : held.block.frames);
      // Plan a paused motion as if it were playing, because it is likely to resume.
      after += (Math.abs(beyond - frame) * frameTime) / (Math.abs(playback.speed) || 1);
      frame = beyond;
      if (frame >= firstFrame && frame < frames) continue;
      if (!playback.loop) break;
      frame = reverse ? frames - 1 : firstFrame;
    }
    return { needed };
  }

  private async request(request: BlockRequest, rate: number) {
    const began = this.clock();
    if (began < this.notBefore) return;
    this.notBefore = Number.POSITIVE_INFINITY;
    let header: MotionHeader | undefined;
    let [bytes, frames] = [0, 0];
    try {
      const revision = this.motion?.header.revision ?? 0;
      for await (const { packet, size } of this.fetch(
        { ...request, rate, revision },
        this.lifetime.signal,
      )) {
        bytes += size;
        if (packet.case === "header") header = packet.value;
        if (packet.case === "description" && header) {
          [this.motion, this.held] = [new Motion(header, packet.value), []];
        }
        if (packet.case === "block") {
          frames += packet.value.frames;
          const others = this.held.filter((h) => h.block.firstFrame !== packet.value.firstFrame);
          this.held = [
            ...others.slice(1 - maxBlocks),
            { block: packet.value, rate, mute: request.mute },
          ];
        }
      }
      const took = this.clock() - began;
      const speed = Math.max(Math.abs(this.latest?.playback.speed ?? 1), 1);
      this.bandwidth.record(
        bytes,
        took,
        (frames * (this.motion?.header.frameTime ?? 0)) / speed,
        began,
      );
      [this.problem, this.notBefore] = [undefined, 0];
      // Request the next block now, so that a low frame rate does not slow the download. A page
      // that has stopped drawing, such as a hidden one, stops fetching too.
      const idle = this.clock() - (this.latest?.at ?? 0);
      if (this.latest && idle < 2 * ahead && frames > 0 && !this.lifetime.signal.aborted) {
        const { playback, time, mute } = this.latest;
        this.refill(playback, time + Math.max(idle - 0.25, 0), mute);
      }
    } catch (error) {
      this.problem = problemOf(error);
      this.bandwidth = new BandwidthEstimator();
      this.notBefore = this.clock() + retryTime;
    }
  }
}

function blendProp(from: readonly number[], to: readonly number[], fraction: number): number[] {
  return from.map((x, i) => x + ((to[i] ?? x) - x) * fraction);
}
