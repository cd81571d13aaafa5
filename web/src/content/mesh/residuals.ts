// biome-ignore-all lint/style/noNonNullAssertion: indices are in range, and these loops are hot
import { numberModels, type RangeReader } from "./range.ts";
import type { Rules } from "./rules.ts";

const levelClasses = 12;
const surpriseClasses = 6;
/** How many earlier frames each filter needs before it predicts as well as usual. */
const needs = Uint8Array.of(1, 0, 2, 3, 2, 2, 3, 3, 1, 3);

/** By the half octave of a residual's level: how many low bits are raw, and its first model. */
const shiftOf = new Uint8Array(64).map((_, half) => (half < levelClasses ? 0 : (half >> 1) - 5));
const modelOf = shiftOf.map(
  (shift, half) =>
    surpriseClasses *
    (shift === 0 ? half - 4 : levelClasses - 4 + (half & 1) + (shift > 1 ? 2 : 0)),
);
const surpriseOf = new Uint8Array(20).map((_, sum) => Math.min(sum / 3, surpriseClasses - 1));

/**
 * Reads the prediction residuals of a block. Each is coded with a model chosen by its level, which
 * is its usual size, and by its surprise, which is how far nearby residuals exceeded their levels.
 */
export class Residuals {
  private readonly values: Int32Array;
  /**
   * The running mean size of each coordinate's residual, times 16. The last three entries are
   * shared by all points whose filter does not have enough earlier frames yet.
   */
  private readonly levels: Int32Array;
  /** How each point's latest residuals compared with their levels. */
  private readonly surprises: Uint8Array;
  private readonly models = numberModels(2 * levelClasses * surpriseClasses);

  constructor(private readonly rules: Rules) {
    const count = rules.filter.length;
    this.values = new Int32Array(3 * count);
    this.levels = new Int32Array(3 * count + 3);
    this.surprises = new Uint8Array(count);
    for (let i = 0; i < 3 * count; i++) this.levels[i] = (1 << rules.level[(i / 3) | 0]!) - 1;
  }

  /** Returns x, y and z for each point by rank. `age` is the frame's index in its block. */
  read(reader: RangeReader, age: number): Int32Array {
    const { levels, values, surprises, models } = this;
    const { filter, anchor } = this.rules;
    for (let rank = 0; rank < filter.length; rank++) {
      const settled = age >= needs[filter[rank]!]!;
      const own = settled ? 3 * rank : values.length;
      const set = settled ? 0 : levelClasses * surpriseClasses;
      let surprise = anchor[rank]! < 0 ? 0 : surprises[anchor[rank]!]!;
      for (let axis = 0; axis < 3; axis++) {
        const level = levels[own + axis]!;
        const octave = 32 - Math.clz32(level + 2);
        const half = 2 * octave + (((level + 2) >> (octave - 2)) & 1);
        const residual = reader.int(models, set + modelOf[half]! + surprise, shiftOf[half]!);
        values[3 * rank + axis] = residual;
        // Use sign bits instead of comparisons, because branches here would often be mispredicted.
        const sign = residual >> 31;
        const size = Math.min((residual ^ sign) - sign, 1 << 24) << 4;
        levels[own + axis] = level + ((size - level) >> 3);
        const mark =
          (((level - 2 * size) >> 31) & 5) +
          (((3 * level - 2 * size) >> 31) & 2) +
          (((3 * level - size) >> 31) & 6);
        surprise = surpriseOf[surprise + mark]!;
      }
      surprises[rank] = surprise;
    }
    return values;
  }
}
