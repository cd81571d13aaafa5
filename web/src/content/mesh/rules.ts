// biome-ignore-all lint/style/noNonNullAssertion: indices are in range, and these loops are hot
import type { Graph } from "./graph.ts";
import { ensure, numberModels, type RangeReader } from "./range.ts";

const candidates = 24;
const maxShift = 24;
const maxLevel = 28;

/**
 * The temporal filters. Each predicts a point's detail from its details in the last three frames. A
 * detail is the point's position minus its prediction from its neighbours.
 */
export const filters: readonly (readonly [number, number, number])[] = [
  [1, 0, 0],
  [0, 0, 0],
  [2, -1, 0],
  [3, -3, 1],
  [1.5, -0.5, 0],
  [1.75, -0.75, 0],
  [2.5, -2, 0.5],
  [1.25, 0.25, -0.5],
  [0.5, 0.25, 0.25],
  [1.375, 0, -0.375],
];

/** How each point is predicted, by rank. The Go package track explains the method. */
export interface Rules {
  /** The quantisation step of a residual, in grid steps. */
  readonly step: number;
  /** The index of each point's temporal filter. */
  readonly filter: Uint8Array;
  /** The bit length of each point's initial level. Residuals explains levels. */
  readonly level: Uint8Array;
  /** The rank of the neighbour from which a point's prediction starts, or -1 if it has none. */
  readonly anchor: Int32Array;
  /**
   * The end of each point's terms in `ranks` and `weights`. A term adds a neighbour's weighted
   * offset from the anchor to the prediction.
   */
  readonly end: Int32Array;
  readonly ranks: Int32Array;
  readonly weights: Float64Array;
}

export function readRules(reader: RangeReader, graph: Graph): Rules {
  const points = graph.rankOf.length;
  const step = reader.below(1 << 16, numberModels(1));
  const [filter, level] = [new Uint8Array(points), new Uint8Array(points)];
  const [anchor, end] = [new Int32Array(points), new Int32Array(points)];
  const ranks: number[] = [];
  const weights: number[] = [];
  const models = numberModels(12);
  const [ofFilter, ofLevel, ofSlot, ofCount, ofShift, ofGap, ofWeight] = [0, 1, 2, 3, 4, 5, 8];
  const near = new Int32Array(candidates);
  let meanLevel = 0; // times 4

  for (let rank = 0; rank < points; rank++) {
    filter[rank] = reader.below(filters.length, models, ofFilter);
    const change = reader.int(models, ofLevel);
    const own = (meanLevel >> 2) + change;
    ensure(own >= 0 && own <= maxLevel);
    level[rank] = own;
    meanLevel += change;

    const slot = reader.below(candidates + 1, models, ofSlot) - 1;
    const count = slot < 0 ? 0 : reader.below(candidates, models, ofCount);
    const shift = count === 0 ? 0 : reader.below(maxShift + 1, models, ofShift);
    const raw = Math.max(shift - 3, 0);
    let next = 0;
    for (let i = 0; i < count; i++) {
      next += reader.below(candidates - next, models, ofGap + Math.min(i, 2));
      ranks.push(next++);
      weights.push(reader.int(models, ofWeight + shift - raw, raw) / (1 << shift));
    }
    ensure(graph.earlier(rank, Math.max(slot + 1, next), near));
    for (let i = ranks.length - count; i < ranks.length; i++) ranks[i] = near[ranks[i]!]!;
    anchor[rank] = slot < 0 ? -1 : near[slot]!;
    end[rank] = ranks.length;
  }
  return {
    step,
    filter,
    level,
    anchor,
    end,
    ranks: Int32Array.from(ranks),
    weights: Float64Array.from(weights),
  };
}
