import { apply, dot, entry, invert, type Matrix, square } from "./matrix.ts";
import { moved, type Pose, stepBetween } from "./pose.ts";

/** How fast a device at rest may still drift, in radians and in metres a second. */
const drift = 0.0003;
/** The time constant of the speed's own filter, in seconds. */
const speedTime = 0.25;
/** The 99th percentile of chi-squared with six degrees of freedom. */
const surprising = 17;

/**
 * A Kalman filter whose process noise follows the speed, as the 1€ filter's cutoff does. Unlike
 * that filter it uses each picture's covariance: the anchor's place on the screen follows at once,
 * and only what is hard to see, such as the tilt of a distant sheet, is averaged.
 */
export class PoseFilter {
  private state: { pose: Pose; covariance: Matrix; time: number } | undefined;
  private velocity = [0, 0, 0, 0, 0, 0];

  /** Takes a measured pose with the covariance of its turn and shift, at a time in seconds. */
  update(measured: Pose, noise: Matrix, time: number): Pose {
    const before = this.state;
    this.state = { pose: measured, covariance: noise, time };
    if (!before) return measured;
    const dt = Math.max(time - before.time, 1e-3);
    const lag = stepBetween(measured, before.pose);
    const speeds = [0, 3].map((i) => drift + Math.hypot(...this.velocity.slice(i, i + 3)));
    // A start or a jolt shows as a surprise, and the process noise is raised until it is none.
    for (let haste = 1; haste < 1e4; haste *= 3) {
      const wander = (i: number) => (haste * dt * (speeds[i < 3 ? 0 : 1] ?? 0)) ** 2;
      const weights = invert(
        square(6, (i, j) => {
          return entry(before.covariance, i, j) + entry(noise, i, j) + (i === j ? wander(i) : 0);
        }),
      );
      if (!weights || dot(lag, apply(weights, lag)) > surprising) continue;
      const rows = square(6, (i, j) => entry(noise, i, j));
      const kept = rows.map((row) => apply(weights, row));
      const covariance = square(6, (i, j) => entry(rows, i, j) - dot(kept[i] ?? [], rows[j] ?? []));
      this.state = { pose: moved(measured, apply(kept, lag)), covariance, time };
      break;
    }
    const share = 1 - Math.exp(-dt / speedTime);
    const step = stepBetween(before.pose, this.state.pose);
    this.velocity = this.velocity.map((v, i) => v + share * ((step[i] ?? 0) / dt - v));
    return this.state.pose;
  }
}
