import { type Playback, playbackPosition } from "../client/index.ts";

/** If the sound is more seconds than this out of step, its rate is adjusted by maxRateChange. */
const driftTolerance = 0.015;
/** If the sound is more seconds than this out of step, it restarts at the right position. */
const restartDrift = 0.12;
const maxRateChange = 0.02;

const reversals = new WeakMap<AudioBuffer, AudioBuffer>();

/** Returns a reversed copy of a buffer, because Web Audio can only play forwards. */
function reversed(buffer: AudioBuffer): AudioBuffer {
  const known = reversals.get(buffer);
  if (known) return known;
  const { length, numberOfChannels, sampleRate } = buffer;
  const copy = new AudioBuffer({ length, numberOfChannels, sampleRate });
  for (let i = 0; i < numberOfChannels; i++) {
    copy.copyToChannel(buffer.getChannelData(i).slice().reverse(), i);
  }
  reversals.set(buffer, copy);
  return copy;
}

/**
 * Plays a sound in step with scene time. That needs constant correction, because scene time runs
 * unevenly and at a different rate from the sound card's clock.
 */
export class Voice {
  private source: AudioBufferSourceNode | undefined;
  /** The source's position in its buffer, and the sound card's time at that position. */
  private position = 0;
  private at = 0;
  /**
   * The last value of playback.since. A new value means that the script has changed the playback.
   */
  private lastSince = Number.NaN;

  constructor(private readonly output: AudioNode) {}

  /** Call this on every frame, with the scene time at which a sound started now would be heard. */
  follow(sound: AudioBuffer, playback: Playback, time: number): void {
    const { duration } = sound;
    const rate = Math.abs(playback.speed);
    const buffer = playback.speed < 0 ? reversed(sound) : sound;
    const forwards = playbackPosition(playback, time, duration);
    let wanted = playback.speed < 0 ? duration - forwards : forwards;
    // Play a sound that has only just begun from its start. Skipping ahead would cut off its
    // attack, or all of it if it is shorter than a frame.
    const age = time - playback.since;
    if (
      playback.since !== this.lastSince &&
      playback.offset === 0 &&
      age < restartDrift &&
      playback.speed > 0
    ) {
      this.stop();
      wanted = 0;
    }
    this.lastSince = playback.since;
    if (!playback.active || rate === 0) this.stop();
    else if (playback.loop || wanted < duration) this.steer(buffer, wanted, rate, playback.loop);
    else if (this.source && duration - this.position > 2 * restartDrift * rate) this.stop();
  }

  stop(): void {
    this.source?.stop();
    this.source = undefined;
  }

  /** Brings the source to the wanted position, by adjusting its rate or by restarting it. */
  private steer(buffer: AudioBuffer, wanted: number, rate: number, loop: boolean): void {
    const now = this.output.context.currentTime;
    const elapsed = now - this.at;
    this.position += elapsed * (this.source?.playbackRate.value ?? 0);
    this.at = now;
    let behind = wanted - this.position;
    if (loop) behind -= Math.round(behind / buffer.duration) * buffer.duration;
    if (this.source?.buffer !== buffer || Math.abs(behind) > restartDrift * rate || elapsed >= 1) {
      this.stop();
      this.source = new AudioBufferSourceNode(this.output.context, { buffer });
      this.source.connect(this.output);
      this.source.start(0, wanted);
      this.position = wanted;
      behind = 0;
    }
    const rateChange =
      Math.abs(behind) > driftTolerance * rate ? Math.sign(behind) * maxRateChange : 0;
    this.source.playbackRate.value = rate * (1 + rateChange);
    this.source.loop = loop;
    // Schedule a stop, which each frame postpones. The sound then ends if frames do, as in a hidden
    // tab.
    this.source.stop(now + 1);
  }
}
