import { add, scale, sub, type Vec3, zero } from "../motion.ts";
import { type BitReader, expect } from "./bits.ts";
import { maxInterval } from "./push.ts";
import { type Channel, isZero, type Path, type Segment } from "./segment.ts";

/** How one channel is quantised. The server and the client both derive this from the welcome. */
export interface Grid<V extends Vec3> {
  readonly channel: Channel<V>;
  /** The unit of a value's residual. */
  readonly quantum: number;
  /** The unit of a rate is quantum/fine per step. */
  readonly fine: number;
}

/** The kinds of segment, in the order of their unary code. */
const kinds = ["smooth", "line", "corner", "hold", "exact", "jump"] as const;

/** Limits every decoded integer, so that each product of them is exact in a double. */
const maxCount = 2 ** 30;
const maxSpread = 2 ** 20;
const wideOrder = 5;

function inRange(c: Vec3): Vec3 {
  expect(Math.max(Math.abs(c.x), Math.abs(c.y), Math.abs(c.z)) <= maxCount);
  return c;
}

/** Returns c·over/under, rounded to whole numbers with halves rounded up. */
function ratio(c: Vec3, over: number, under: number): Vec3 {
  const each = (n: number) => Math.floor((2 * n * over + under) / (2 * under));
  return { x: each(c.x), y: each(c.y), z: each(c.z) };
}

/** Reads three integers that may be large. A flag before each says whether it is non-zero. */
function readWide(r: BitReader): Vec3 {
  const each = () => (r.flag() ? r.signed(wideOrder) : 0);
  return inRange({ x: each(), y: each(), z: each() });
}

/**
 * Reads three residuals with adaptive exponential-Golomb codes. `spread` holds four times the
 * running mean of each axis's coded size. It chooses the order of the code, and is updated here.
 */
function readResiduals(r: BitReader, spread: number[]): Vec3 {
  const each = (axis: number) => {
    const old = spread[axis] ?? 0;
    const n = r.signed(32 - Math.clz32(old >>> 3));
    const zigzag = n < 0 ? -2 * n - 1 : 2 * n;
    spread[axis] = Math.min(old - (old >>> 2) + Math.min(zigzag, old + 8), maxSpread);
    return n;
  };
  return inRange({ x: each(0), y: each(1), z: each(2) });
}

const resting: readonly never[] = [];

/**
 * The prediction state of one channel, which the server and the client both keep. Rates are
 * integers, so rounding cannot make the two copies drift apart.
 */
export class Predictor<V extends Vec3> {
  private value: V;
  private rate = zero;
  /**
   * The last cubic changed the rate by `gain` in `span` steps. Prediction keeps that acceleration.
   */
  private gain = zero;
  private span = 0;
  private readonly rateSpread = [0, 0, 0];
  private readonly offsetSpread = [0, 0, 0];

  /** Reads the channel's initial state, which is sent when a client first sees the object. */
  constructor(
    private readonly grid: Grid<V>,
    r: BitReader,
  ) {
    this.value = this.readValue(r);
    if (!r.flag()) return;
    this.rate = readWide(r);
    this.gain = readWide(r);
    this.span = Math.min(r.number(0), maxInterval);
    for (let axis = 0; axis < 3; axis++) {
      this.rateSpread[axis] = Math.min(r.number(2), maxSpread);
      this.offsetSpread[axis] = Math.min(r.number(2), maxSpread);
    }
  }

  get moving(): boolean {
    return !isZero(this.rate) || !isZero(this.gain);
  }

  /**
   * Advances by one push. It reads the channel's segments from r, or predicts them if there are
   * none.
   */
  advance(r: BitReader | undefined, from: number, steps: number): Path<V> {
    const start = this.value;
    const hasSegments = steps > 0 && r?.flag();
    if (r && hasSegments) {
      const segments: Segment<V>[] = [];
      for (let at = from; at < from + steps; ) {
        const segment = this.read(r, at, from + steps - at);
        segments.push(segment);
        at = segment.to;
      }
      return { start, segments };
    }
    const predicted = steps > 0 && this.moving;
    return { start, segments: predicted ? [this.cubic(from, steps, zero, zero, zero)] : resting };
  }

  private read(r: BitReader, from: number, left: number): Segment<V> {
    const kind = kinds[r.unary(kinds.length - 1)];
    if (kind === "line") return this.line(from, readWide(r));
    if (kind === "exact" || kind === "jump") {
      return this.exactSegment(from, 1, this.readValue(r), kind === "jump");
    }
    const steps = left - r.number(0);
    expect(steps >= 1);
    if (kind === "hold") return this.exactSegment(from, steps, this.value, false);
    const turn = kind === "corner" ? readWide(r) : zero;
    const rate = readResiduals(r, this.rateSpread);
    return this.cubic(from, steps, turn, rate, readResiduals(r, this.offsetSpread));
  }

  private readValue(r: BitReader): V {
    const { channel } = this.grid;
    return channel.read(channel.neutral.map((neutral) => (r.flag() ? r.float() : neutral)));
  }

  /**
   * Makes a cubic segment. `turn` changes the rate at its start, and `rate` and `offset` are the
   * residuals of the predicted rate and value at its end.
   */
  private cubic(from: number, steps: number, turn: Vec3, rate: Vec3, offset: Vec3): Segment<V> {
    const { channel, quantum, fine } = this.grid;
    const unit = quantum / fine;
    const first = add(this.rate, turn);
    const last = inRange(add(add(first, ratio(this.gain, steps, Math.max(this.span, 1))), rate));
    // The value is predicted by the trapezium rule.
    const travel = scale(add(first, last), (unit * steps) / 2);
    const end = channel.move(this.value, add(travel, scale(offset, quantum)));
    this.rate = last;
    this.gain = inRange(sub(last, first));
    this.span = steps;
    return this.segmentTo(from, steps, end, scale(first, unit), scale(last, unit), false);
  }

  /** Makes a straight segment of one step. `offset` is the residual of the predicted movement. */
  private line(from: number, offset: Vec3): Segment<V> {
    const { channel, quantum, fine } = this.grid;
    const stride = add(ratio(this.rate, 1, fine), offset);
    const velocity = scale(stride, quantum);
    this.rate = inRange(scale(stride, fine));
    return this.segmentTo(from, 1, channel.move(this.value, velocity), velocity, velocity, false);
  }

  /** Moves in a straight line or jumps to an exact, unquantised value, and then rests. */
  private exactSegment(from: number, steps: number, end: V, jump: boolean): Segment<V> {
    const velocity = jump || end === this.value ? zero : this.grid.channel.between(this.value, end);
    this.rate = this.gain = zero;
    this.span = 0;
    return this.segmentTo(from, steps, end, velocity, velocity, jump);
  }

  /** Returns the segment from the current value to `end`, which becomes the current value. */
  private segmentTo(
    from: number,
    steps: number,
    end: V,
    leaving: Vec3,
    arriving: Vec3,
    jump: boolean,
  ) {
    const start = this.value;
    this.value = end;
    return { from, to: from + steps, start, end, leaving, arriving, jump };
  }
}
