import type { Change, WatchResponse } from "../../gen/kiseki/v1/scene_pb.ts";

/** The most steps that one push may cover. */
export const maxInterval = 600;

/** The error for a push that cannot be decoded. The client recovers by getting a new full state. */
export class CorruptPush extends Error {
  constructor(reason: string) {
    super(`corrupt push: ${reason}`);
  }
}

/** Throws unless the push is a valid full state or starts at the step `previous`. */
export function checkPush({ step, steps, welcome }: WatchResponse, previous: number): void {
  if (step >= 2 ** 52 || steps > maxInterval) throw new CorruptPush("its steps are out of range");
  if (!welcome) {
    const from = Number(step) - steps;
    if (from === previous && steps > 0) return;
    throw new CorruptPush(`it starts at step ${from}, not ${previous}`);
  }
  const { stepRate, interval, tolerance, angle } = welcome;
  const positive = [stepRate, interval, tolerance, angle].every((x) => x > 0 && Number.isFinite(x));
  if (steps !== 0 || !positive || interval > maxInterval) {
    throw new CorruptPush("its welcome is out of range");
  }
}

/** The ids of the objects that are gone at the end of a push. */
export function removedBy(changes: readonly Change[]): Set<number> {
  const removed = new Set<number>();
  for (const { id, kind } of changes) {
    if (kind.case === "remove" && kind.value) removed.add(id);
    else if (kind.case === "spawn") removed.delete(id);
  }
  return removed;
}
