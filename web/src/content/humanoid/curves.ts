// Decodes the wavelet-coded curves that the Go package internal/content/humanoid/codec writes.
// docs/humanoid-format.md has the format.
import { Decoder, newFlags, newModel } from "./entropy.ts";
import { clamp } from "./space.ts";

/** The lifting steps of the CDF 9/7 wavelet in the order of synthesis, and its gain. */
const lifts = [0.443506852043971, 0.882911075530934, -0.052980118572961, -1.586134342059924];
const gain = 1.149604398860241;

/** The stride of the coarsest wavelet band: the largest power of two below n. */
const coarsest = (n: number): number => (n > 1 ? 1 << (31 - Math.clz32(n - 1)) : 0);

/** The inverse wavelet transform, in place. Values are mirrored at both ends. */
function synthesise(x: Float64Array): Float64Array {
  const n = x.length;
  for (let stride = coarsest(n); stride > 0; stride >>= 1) {
    for (let i = 0; i < n; i += stride) x[i] = (x[i] ?? 0) * (i & stride ? gain : 1 / gain);
    for (const [step, weight] of lifts.entries()) {
      for (let i = (step % 2) * stride; i < n; i += 2 * stride) {
        const left = i > 0 ? i - stride : stride;
        const right = i + stride < n ? i + stride : left;
        x[i] = (x[i] ?? 0) - weight * ((x[left] ?? 0) + (x[right] ?? 0));
      }
    }
  }
  return x;
}

/** Each curve's value at every frame. A curve that is always zero is an empty array. */
export type Curves = readonly Float64Array[];

/** The values of some curves at a frame. */
export const valuesAt = (curves: Curves, frame: number): number[] =>
  curves.map((curve) => curve[frame] ?? 0);

/** Reads the curves of one block, in order. */
export class CurveReader {
  private readonly decoder: Decoder;
  private readonly flags = newFlags(3);
  private readonly models = {
    bands: newModel(),
    steps: newModel(),
    means: newModel(),
    details: newModel(),
    pivots: newModel(),
  };
  private bands = 5;
  private step = -21;
  private level = 256;

  constructor(
    data: Uint8Array,
    private readonly frames: number,
  ) {
    this.decoder = new Decoder(data);
  }

  /** Reads the rotation that a joint's curves are relative to, as a vector in whole radians. */
  pivot(): number[] {
    if (!this.decoder.flag(this.flags, 2)) return [];
    return [0, 1, 2].map(() => clamp(this.decoder.int(this.models.pivots), -3, 3));
  }

  /** Reads a group of related curves, such as the three axes of a joint. */
  group(count: number): Curves {
    let beside: Float64Array | undefined;
    return Array.from({ length: count }, () => {
      if (!this.decoder.flag(this.flags, beside ? 1 : 0)) return new Float64Array();
      beside = this.coefficients(beside);
      const size = 2 ** (this.step / 3);
      return synthesise(beside.map((q) => q * size));
    });
  }

  /**
   * Reads one curve's quantised coefficients, from coarse to fine. The context for each is the size
   * of its decoded neighbours, including the one in `beside`, the group's previous curve.
   */
  private coefficients(beside: Float64Array | undefined): Float64Array {
    const { decoder, models, frames } = this;
    this.bands = clamp(this.bands + decoder.int(models.bands), 1, 16);
    this.step = clamp(this.step + decoder.int(models.steps, beside ? 1 : 0), -78, 24);
    const q = new Float64Array(frames);
    const size = (i: number) => Math.abs(q[i] ?? 0);
    q[0] = decoder.int(models.means, this.level);
    this.level = Math.floor(this.level / 2) + 2 * size(0);
    for (let stride = coarsest(frames), band = 2; stride > 0 && band <= this.bands; band++) {
      for (let i = stride; i < frames; i += 2 * stride) {
        let above = (i & ~(4 * stride - 1)) + 2 * stride;
        if (above >= frames) above = Math.max(above - 4 * stride, 0);
        let [sum, parts] = [(above > 0 ? 2 : 1) * size(above), 4];
        if (i > 2 * stride) [sum, parts] = [sum + 4 * size(i - 2 * stride), parts + 4];
        if (i > 4 * stride) [sum, parts] = [sum + 2 * size(i - 4 * stride), parts + 2];
        if (beside) [sum, parts] = [sum + 2 * Math.abs(beside[i] ?? 0), parts + 2];
        q[i] = decoder.int(models.details, Math.ceil((6 * sum) / parts));
      }
      stride >>= 1;
    }
    return q;
  }
}
