import { add, scale, type Vec3 } from "./motion.ts";
import type { Track } from "./wire/segment.ts";

/** The curve that an object follows from one position key to the next. */
export interface Stroke {
  readonly id: number;
  /** The scene times of the two keys. */
  readonly from: number;
  readonly to: number;
  /** The control points of a cubic Bézier curve. The first and the last are the keys. */
  readonly points: readonly [Vec3, Vec3, Vec3, Vec3];
  /** Whether the object jumps from the first key to the second instead of following the curve. */
  readonly jump: boolean;
}

/** Converts the position segments of a push into Bézier control points and times in seconds. */
export function strokesOf(tracks: readonly Track[], stepRate: number): Stroke[] {
  return tracks.flatMap(({ id, position }) =>
    position.segments.map(({ from, to, start, end, leaving, arriving, jump }): Stroke => {
      const third = (to - from) / 3;
      const handles = [
        add(start, scale(leaving, third)),
        add(end, scale(arriving, -third)),
      ] as const;
      return {
        id,
        from: from / stepRate,
        to: to / stepRate,
        points: [start, ...handles, end],
        jump,
      };
    }),
  );
}
