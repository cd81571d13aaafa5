import type { Ease } from "./drawing.ts";

/** Applies an easing: returns the fraction of the change that is done at a fraction of the time. */
export function eased({ curve: [x1, y1, x2, y2], hold }: Ease, time: number): number {
  if (hold) return 0;
  if (x1 === y1 && x2 === y2) return time;
  const at = (a: number, b: number, t: number) =>
    3 * (1 - t) * t * ((1 - t) * a + t * b) + t * t * t;
  // Solve for t by bisection. x never falls, but its slope can be zero, which breaks Newton's
  // method.
  let t = 0.5;
  for (let step = 0.25; step > 1e-8; step /= 2) t += at(x1, x2, t) < time ? step : -step;
  return at(y1, y2, t);
}
