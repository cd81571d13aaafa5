import type { Playback } from "../../client/index.ts";
import { decodeAudio } from "./audio.ts";
import type { BufferedBlock, Feed } from "./feed.ts";
import type { Motion } from "./motion.ts";
import { clamp } from "./space.ts";

/** Sound is scheduled in slices of `slice` seconds, until `queued` seconds lie ahead. */
const [slice, queued] = [0.2, 0.35];
/**
 * In seconds out of step: beyond driftTolerance the playback rate is adjusted by up to
 * maxRateChange, and beyond restartDrift the sound restarts at the right position.
 */
const [driftTolerance, restartDrift] = [0.006, 0.025];
const maxRateChange = 0.03;

const buffers = new WeakMap<BufferedBlock, AudioBuffer>();

function bufferOf(held: BufferedBlock, { sampleRate, header }: Motion): AudioBuffer | undefined {
  const { audio, firstFrame, frames } = held.block;
  const sample = (frame: number) => Math.round(frame * header.frameTime * sampleRate);
  const [first, end] = [sample(firstFrame), sample(firstFrame + frames)];
  if (audio.length > 0 && end > first && !buffers.has(held)) {
    const buffer = new AudioBuffer({ length: end - first, sampleRate });
    buffer.copyToChannel(decodeAudio(audio, first, end), 0);
    buffers.set(held, buffer);
  }
  return buffers.get(held);
}

/**
 * Plays a feed's sound in step with scene time, which runs unevenly and at a different rate from
 * the sound card's clock. It schedules gapless slices, each at a rate that corrects the drift so
 * far.
 */
export class AudioQueue {
  private readonly volume: GainNode;
  private readonly sources = new Set<AudioBufferSourceNode>();
  /** The end of the queue: on the sound card's clock, and as seconds played, counting all loops. */
  private end: { at: number; played: number } | undefined;
  /**
   * How many seconds late the queue is. It is smoothed, because the sound card's clock is coarse.
   */
  private late = 0;

  constructor(output: AudioNode) {
    this.volume = new GainNode(output.context);
    this.volume.connect(output);
  }

  /** Call this on every frame, with the scene time at which a sound started now would be heard. */
  follow(feed: Feed, playback: Playback, time: number, volume: number): void {
    const { speed, offset, since, active } = playback;
    if (!feed.motion || !active || speed <= 0) {
      this.stop();
      return;
    }
    this.volume.gain.value = volume;
    const now = this.volume.context.currentTime;
    const wanted = offset + (time - since) * speed;
    const late = this.end ? (wanted - this.end.played) / speed + this.end.at - now : 0;
    this.late += (late - this.late) / 4;
    if (
      !this.end ||
      this.end.at < now ||
      Math.abs(this.late) > restartDrift ||
      Math.abs(late) > 3 * restartDrift
    ) {
      this.stop();
      // Start far enough ahead to leave time for decoding the first slice.
      this.end = { at: now + 0.03, played: wanted + 0.03 * speed };
    }
    while (this.end.at < now + queued) {
      const extended = this.extend(this.end, feed, feed.motion, playback);
      if (!extended) break;
    }
  }

  stop(): void {
    for (const source of this.sources) source.stop();
    this.sources.clear();
    [this.end, this.late] = [undefined, 0];
  }

  dispose(): void {
    this.stop();
    this.volume.disconnect();
  }

  /** Appends a slice to the queue. It returns false if the slice's block has not arrived. */
  private extend(end: { at: number; played: number }, feed: Feed, motion: Motion, p: Playback) {
    const { duration, header } = motion;
    // Add a microsecond, so that rounding cannot select the block that has just ended.
    const position = p.loop ? (end.played + 1e-6) % duration : end.played + 1e-6;
    const held = position < duration && feed.blockOf(Math.floor(motion.frameAt(position)));
    if (!held) return false;
    const buffer = bufferOf(held, motion);
    // This is negative during a motion's calibration frame, which has no sound.
    const into = position - held.block.time;
    const left = into < 0 ? -into : held.block.frames * header.frameTime - into;
    const length = Math.min(left + 1e-6, slice * p.speed);
    const rateChange =
      Math.abs(this.late) > driftTolerance
        ? clamp(this.late / slice, -maxRateChange, maxRateChange)
        : 0;
    const playbackRate = p.speed * (1 + rateChange);
    if (buffer && into >= 0) {
      const { context } = this.volume;
      const source = new AudioBufferSourceNode(context, { buffer, playbackRate });
      // Web Audio does not skip ahead in a source that starts late, so skip the missed part here.
      const missed = Math.max(context.currentTime - end.at, 0) * playbackRate;
      source.connect(this.volume);
      source.start(end.at, into + missed, Math.max(length - missed, 0));
      source.onended = () => this.sources.delete(source);
      this.sources.add(source);
    }
    this.late -= length / p.speed - length / playbackRate;
    end.at += length / playbackRate;
    end.played += length;
    return true;
  }
}
