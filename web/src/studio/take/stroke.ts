import { add, scale, sub, type Vec3 } from "../../client/motion.ts";

/** Where a pen was, and when, in seconds. */
export interface Mark {
  readonly t: number;
  readonly p: Vec3;
}

/**
 * A gap between pointer events longer than this, in seconds, is filled with rows fillStep apart.
 */
const longestGap = 0.2;
const fillStep = 0.05;

/**
 * Converts a drawn stroke to a take's CSV. The wait before the first movement is left out.
 *
 * A pointer at rest sends no events, and the recorder would read such a gap as lost tracking. So a
 * gap is filled along a straight line. After a rest that line is only a pixel or two long, and if
 * the device has stalled it is the best guess.
 */
export function strokeToTake(marks: readonly Mark[]): string {
  const rows = ["t,x,y,z,qx,qy,qz,qw"];
  const write = (t: number, p: Vec3) =>
    rows.push(`${[t, p.x, p.y, p.z].map((n) => n.toFixed(5)).join()},0,0,0,1`);
  const start = Math.max(marks[0]?.t ?? 0, (marks[1]?.t ?? 0) - fillStep);
  let last: Mark | undefined;
  for (const { t: at, p } of marks) {
    const t = Math.max(at - start, 0);
    // Browsers coarsen their clocks, so that two events can share a time.
    if (last && t - last.t < 0.002) continue;
    const steps = last && t - last.t > longestGap ? Math.ceil((t - last.t) / fillStep) : 1;
    for (let i = 1; last && i < steps; i++) {
      write(last.t + ((t - last.t) * i) / steps, add(last.p, scale(sub(p, last.p), i / steps)));
    }
    write(t, p);
    last = { t, p };
  }
  return `${rows.join("\n")}\n`;
}
