// Measures how far a humanoid's sound is from its motion. Both are made so that they tell the time:
// the motion by its height, and the sound by its pitch.
import type { Body } from "../../src/content/humanoid/body.ts";
import { wav } from "../support/wav.ts";

/** A stick that climbs at a metre a second for 4 s. */
export const climb = `HIERARCHY ROOT stick { OFFSET 0 0 0 CHANNELS 1 Yposition End Site { OFFSET 0 1 0 } }
MOTION Frames: 200 Frame Time: 0.02
${Array.from({ length: 200 }, (_, i) => i * 0.02).join("\n")}`;

/** A tone that rises at 500 Hz a second from 500 Hz, for 4 s. */
export const sweep = (): Buffer =>
  wav(16000, 4, (t) => 0.5 * Math.sin(2 * Math.PI * (500 * t + 250 * t ** 2)));

/** A piece of sound that the page has queued, with its times on the audio clock. */
interface Slice {
  from: number;
  to: number;
  rate: number;
}

declare const analyser: AnalyserNode | undefined;
declare const slices: Slice[];

/** Runs in the page. It taps whatever goes to the speakers, and notes the rate of each slice. */
export function tapSound(): void {
  const { connect } = AudioNode.prototype;
  const { start, stop } = AudioBufferSourceNode.prototype;
  const sliceOf = new WeakMap<AudioBufferSourceNode, Slice>();
  Object.assign(window, { analyser: undefined, slices: [] });
  AudioNode.prototype.connect = function (this: AudioNode, to: AudioNode) {
    if (to instanceof AudioDestinationNode) {
      Object.assign(window, { analyser: new AnalyserNode(this.context, { fftSize: 512 }) });
      Reflect.apply(connect, this, [analyser]);
    }
    return Reflect.apply(connect, this, [to]);
  } as typeof connect;
  AudioBufferSourceNode.prototype.start = function (when = 0, offset = 0, duration = 0) {
    const [from, rate] = [Math.max(when, this.context.currentTime), this.playbackRate.value];
    const slice = { from, to: from + duration / rate, rate };
    slices.push(slice);
    sliceOf.set(this, slice);
    start.call(this, when, offset, duration);
  };
  AudioBufferSourceNode.prototype.stop = function () {
    const slice = sliceOf.get(this);
    if (slice) slice.to = Math.min(slice.to, this.context.currentTime);
    stop.call(this);
  };
}

/**
 * Runs in the page, and returns by how many seconds the sound is ahead of the motion. It returns
 * nothing at moments when that cannot be measured, which it decides without looking at the result.
 */
export function soundLead(): number | undefined {
  if (!analyser) return undefined;
  const audio = analyser.context as AudioContext;
  const [wave, began, rendered] = [new Float32Array(512), performance.now(), audio.currentTime];
  analyser.getFloatTimeDomainData(wave);
  const { contextTime = 0, performanceTime = 0 } = audio.getOutputTimestamp();
  window.kiseki.draw();
  const body: Body | undefined = window.kiseki.mirror.group.getObjectByName("f")?.userData.body;
  const shown = body?.stance?.[0]?.position.y ?? 0;

  const simultaneous = performance.now() - began < 5 && audio.currentTime === rendered;
  const nearLoopJump = shown < 0.3 || shown > 3.7;
  // The player catches up by playing a slice up to 3% faster or slower, which moves the pitch as much
  // as 140 ms would. So the wave must lie within one slice, whose rate is then divided out.
  const length = wave.length / audio.sampleRate;
  const slice = slices.find(
    ({ from, to }) => from < rendered - 2 * length && rendered + length < to,
  );
  if (!simultaneous || nearLoopJump || !slice) return undefined;

  // A slice that is silent has no crossings. Its lead is then not a number, and counts as a miss.
  const crossings = [...wave].flatMap((x, i) => {
    const before = wave[i - 1] ?? 0;
    return before < 0 && x >= 0 ? [i - x / (x - before)] : [];
  });
  const period = ((crossings.at(-1) ?? 0) - (crossings[0] ?? 0)) / (crossings.length - 1);
  const pitch = audio.sampleRate / period / slice.rate;
  // The middle of the wave leaves the speakers this long from now.
  const wait = rendered - length / 2 - contextTime + (performanceTime - began) / 1000;
  return (pitch - 500) / 500 - wait - shown;
}
