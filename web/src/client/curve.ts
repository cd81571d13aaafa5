import { scale, type Vec3, zero } from "./motion.ts";
import { type Channel, type Path, type Segment, valueAt } from "./wire/segment.ts";

/**
 * A tolerance in steps, so that a time computed as step/rate counts as having reached that step.
 */
export const epsilon = 1e-5;

/** The point in time at which curves are evaluated. Times are in steps. */
export interface Moment {
  readonly step: number;
  /** The step of the latest push. Past it, moving objects are extrapolated in a straight line. */
  readonly latest: number;
  /** The most steps to extrapolate. */
  readonly maxExtrapolation: number;
  /** The share of the last extrapolation error that is still applied. It falls from 1 to 0. */
  readonly fade: number;
}

/** The segments still to be shown for one channel of one object. Times are in steps. */
export class Curve<V extends Vec3> {
  private readonly segments: Segment<V>[] = [];
  /** The value, the velocity and the step at the end of the last segment that was dropped. */
  private value: V;
  private velocity = zero;
  private end = 0;
  /**
   * The error of the last extrapolation. It is added to the curve and faded out, to avoid a jump.
   */
  private extrapolationError = zero;

  constructor(private readonly channel: Channel<V>) {
    this.value = channel.read(channel.neutral);
  }

  /** Appends a push's segments. An object's first push also sets the curve's starting value. */
  extend(path: Path<V>, first: boolean): void {
    if (first) this.value = path.start;
    this.segments.push(...path.segments);
  }

  /** Drops the segments that have ended by the given step, and returns whether one was a jump. */
  drop(step: number): boolean {
    let jumped = false;
    for (let s = this.segments[0]; s && s.to <= step + epsilon; s = this.segments[0]) {
      this.segments.shift();
      this.value = s.end;
      this.velocity = s.arriving;
      this.end = s.to;
      jumped ||= s.jump;
    }
    if (jumped) this.extrapolationError = zero;
    return jumped;
  }

  /**
   * Returns the value to draw. Call drop with the same step first. While the curve is at rest, each
   * call returns the same object.
   */
  at(moment: Moment): V {
    const value = this.uncorrected(moment);
    return moment.fade > 0
      ? this.channel.move(value, scale(this.extrapolationError, moment.fade))
      : value;
  }

  /**
   * Records the value that is drawn now, before a late push extends the curve. Call the returned
   * function after extending it: that measures the extrapolation error, so that the curve continues
   * from the recorded value.
   */
  captureExtrapolation(before: Moment): (after: Moment) => void {
    const drawn = this.at(before);
    return (after) => {
      const jumped = this.drop(after.step);
      if (!jumped) this.extrapolationError = this.channel.between(this.uncorrected(after), drawn);
    };
  }

  private uncorrected({ step, latest, maxExtrapolation }: Moment): V {
    const next = this.segments[0];
    if (next) return next.from < step ? valueAt(this.channel, next, step) : this.value;
    if (this.end !== latest || step <= latest) return this.value;
    return this.channel.move(
      this.value,
      scale(this.velocity, Math.min(step - latest, maxExtrapolation)),
    );
  }
}
