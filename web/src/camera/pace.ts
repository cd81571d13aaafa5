import { MathUtils } from "three";

/** The milliseconds between a camera's pictures. A worker that takes longer skips some. */
const frameTime = 1000 / 30;
/** The worker's mean time is steered between these, which leaves room for its slower frames. */
const [ease, budget] = [0.6 * frameTime, 0.75 * frameTime];
/** The long sides to which pictures are scaled down, in pixels. */
export const sizes = [1280, 960, 640] as const;
/** The first pictures are not counted, since the browser is still compiling the tracker. */
const warmUp = 15;
/** How many pictures in a row must call for a smaller size, and for a larger one. */
const [toShrink, toGrow] = [45, 300];

/**
 * Sheds work so that a slow device keeps its frame rate. An integral controller sets the tracker's
 * haste from the worker's time. Only when that is used up do the pictures shrink.
 */
export class Pace {
  /** From 0 for all of the tracker's work to 1 for the least. */
  haste: number;
  /** The most pixels that a picture may have along its long side. */
  longest: number = sizes[0];
  /** The running mean of the worker's milliseconds a picture. */
  private mean = ease;
  private count = 0;
  private slowRun = 0;
  private quickRun = 0;

  /** With a `fixed` haste, nothing follows the device's speed. */
  constructor(private readonly fixed?: number) {
    this.haste = fixed ?? 0;
  }

  /** Takes the worker's time for a picture, and that picture's long side. */
  add(milliseconds: number, side: number): void {
    if (this.fixed !== undefined || ++this.count <= warmUp) return;
    // One stall, as when the page was hidden, must not count for much.
    this.mean += (Math.min(milliseconds, 3 * frameTime) - this.mean) / 10;
    const excess = this.mean - MathUtils.clamp(this.mean, ease, budget);
    this.haste = MathUtils.clamp(this.haste + (0.03 * excess) / budget, 0, 1);

    const smaller = sizes.find((size) => size < side);
    const larger = sizes.findLast((size) => size > this.longest);
    // At worst, the time grows with the number of pixels.
    const hasRoom = larger && this.haste === 0 && this.mean * (larger / side) ** 2 < budget;
    this.slowRun = this.haste === 1 && this.mean > frameTime ? this.slowRun + 1 : 0;
    this.quickRun = hasRoom ? this.quickRun + 1 : 0;
    if (smaller && this.slowRun >= toShrink) this.resize(smaller);
    if (larger && this.quickRun >= toGrow) this.resize(larger);
  }

  private resize(longest: number): void {
    this.longest = longest;
    this.slowRun = this.quickRun = 0;
  }
}

/** Parses the query parameter haste. */
export function readHaste(text: string | null): number | undefined {
  if (!text) return undefined;
  const haste = Number(text);
  if (haste >= 0 && haste <= 1) return haste;
  throw new Error(`haste=${text} is out of range. Give a number from 0 to 1, or leave it out.`);
}
