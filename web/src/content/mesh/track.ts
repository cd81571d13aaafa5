// biome-ignore-all lint/style/noNonNullAssertion: indices are in range, and these loops are hot

import type { RangeReader } from "./range.ts";
import { Residuals } from "./residuals.ts";
import { filters, type Rules } from "./rules.ts";

const limit = 1 << 29;

/**
 * The filters' taps by a frame's index in its block. Early frames have fewer than three before
 * them.
 */
const tapsByAge = [0, 1, 2, 3].map((age) =>
  Float64Array.from(
    filters.flatMap(([a, b, c]) => {
      if (age < 2) return [a + b + c, 0, 0];
      return age === 2 ? [a - c, b + 2 * c, 0] : [a, b, c];
    }),
  ),
);

/**
 * Decodes one block's frames in order. It does the same arithmetic in the same order as the Go
 * package track, because one prediction that is rounded differently would corrupt all later ones.
 */
export class Track {
  /** The current frame: x, y and z in grid steps, by rank. */
  readonly points: Int32Array;
  /** Each coordinate's detail in the last three frames, latest first. */
  private readonly details: Float64Array;
  private readonly residuals: Residuals;
  private age = 0;

  /** `first` is the track that holds the run's first frame. Omit it to decode that frame itself. */
  constructor(
    private readonly rules: Rules,
    first?: Track,
  ) {
    const count = rules.filter.length;
    this.points = first?.points.slice() ?? new Int32Array(3 * count);
    this.details = first?.details.slice() ?? new Float64Array(9 * count);
    this.residuals = new Residuals(rules);
  }

  /** Uses the run's first frame as this block's base frame, instead of decoding one. */
  keep(): void {
    this.age++;
  }

  next(reader: RangeReader): void {
    this.predict(this.residuals.read(reader, this.age));
    this.age++;
  }

  /** Rebuilds each point from its neighbours, its details in earlier frames and its residual. */
  private predict(residuals: Int32Array): void {
    const { points, details } = this;
    const { step, filter, anchor, end, ranks, weights } = this.rules;
    const taps = tapsByAge[Math.min(this.age, 3)]!;
    for (let rank = 0, term = 0; rank < filter.length; rank++) {
      let x = 0;
      let y = 0;
      let z = 0;
      const from = 3 * anchor[rank]!;
      if (from >= 0) {
        x = points[from]!;
        y = points[from + 1]!;
        z = points[from + 2]!;
        const fromX = x;
        const fromY = y;
        const fromZ = z;
        for (const last = end[rank]!; term < last; term++) {
          const to = 3 * ranks[term]!;
          const weight = weights[term]!;
          x += weight * (points[to]! - fromX);
          y += weight * (points[to + 1]! - fromY);
          z += weight * (points[to + 2]! - fromZ);
        }
      }
      const tap = 3 * filter[rank]!;
      const a = taps[tap]!;
      const b = taps[tap + 1]!;
      const c = taps[tap + 2]!;
      for (let at = 3 * rank; at < 3 * rank + 3; at++) {
        const last = details[3 * at]!;
        const before = details[3 * at + 1]!;
        const guess = Math.floor(x + a * last + b * before + c * details[3 * at + 2]! + 0.5);
        const value =
          (Math.abs(guess) > limit ? Math.sign(guess) * limit : guess) + residuals[at]! * step;
        points[at] = value;
        details[3 * at] = value - x;
        details[3 * at + 1] = last;
        details[3 * at + 2] = before;
        x = y; // move on to the next axis's prediction
        y = z;
      }
    }
  }
}
