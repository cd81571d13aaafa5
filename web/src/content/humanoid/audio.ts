// Decodes a motion's audio, which is coded with the modified discrete cosine transform (MDCT). It
// matches the Go package internal/content/humanoid/sound. docs/humanoid-format.md has the format.
import { Decoder, newModel } from "./entropy.ts";
import { clamp } from "./space.ts";

/** The samples from one window's start to the next. A window is twice as long. */
const hop = 512;

/**
 * Each frequency bin's basis function, with the window and the de-emphasis applied. Made on first
 * use.
 */
const cosines: Float32Array[] = [];

function cosine(bin: number): Float32Array {
  const amplitude = Math.sqrt(2 / hop / (1 + bin / 12));
  return Float32Array.from({ length: 2 * hop }, (_, n) => {
    const window = Math.sin((Math.PI * (n + 0.5)) / (2 * hop));
    return amplitude * window * Math.cos((Math.PI / hop) * (n + 0.5 + hop / 2) * (bin + 0.5));
  });
}

/** Decodes a block's audio into the samples from index `first` up to `end`. */
export function decodeAudio(
  data: Uint8Array,
  first: number,
  end: number,
): Float32Array<ArrayBuffer> {
  const windows = Math.ceil(end / hop) - Math.floor(first / hop) + 1;
  const samples = new Float32Array((windows + 1) * hop);
  const decoder = new Decoder(data);
  const [levels, counts, values] = [newModel(), newModel(), newModel()];
  let [level, bins, before] = [0, 0, new Float64Array(hop + 3)];
  for (let start = 0; start < windows * hop; start += hop) {
    level = clamp(level + decoder.int(levels), -26, 16);
    bins = clamp(bins + decoder.int(counts), 0, hop);
    // Bin k's magnitude is stored at k + 2, so that looking at its neighbours never leaves the
    // array.
    const sizes = new Float64Array(hop + 3);
    for (let k = 0; k < bins; k++) {
      const below = 2 * (sizes[k + 1] ?? 0) + (sizes[k] ?? 0);
      const value = decoder.int(values, below + 2 * (before[k + 2] ?? 0) + (before[k + 3] ?? 0));
      if (value === 0) continue;
      sizes[k + 2] = Math.abs(value);
      cosines[k] ??= cosine(k);
      addScaled(samples.subarray(start), cosines[k] as Float32Array, value * 2 ** (level / 2));
    }
    before = sizes;
  }
  return samples.subarray(hop + (first % hop)).subarray(0, end - first);
}

function addScaled(sum: Float32Array, wave: Float32Array, amplitude: number): void {
  for (let n = 0; n < wave.length; n++) sum[n] = (sum[n] ?? 0) + amplitude * (wave[n] ?? 0);
}
