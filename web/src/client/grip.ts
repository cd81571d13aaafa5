import type { MutableObject } from "./entity.ts";
import { compose, invert, type Pose } from "./motion.ts";

/**
 * How many seconds a grab or a release may go unanswered before the server's pose is shown again.
 */
const answerTimeout = 2;

/** An object that this client has grabbed. */
interface Hold {
  /** The pose from this client's last drag, if there was one. */
  pose?: Pose;
  /** Whether a frame has shown this client as the holder. */
  granted: boolean;
  released: boolean;
  /** The local time of the grab or the release. */
  asked: number;
}

/**
 * Client-side prediction for grabbed objects: shows each at once where this client drags it. Frames
 * run behind the server, so the prediction continues after a release until a frame shows that
 * release.
 */
export class Grip {
  private readonly holds = new Map<number, Hold>();

  grab(id: number, now: number): void {
    const old = this.holds.get(id);
    // Frames may still show an earlier release of this object, which must not end the new hold.
    const granted = !!old && old.granted && !old.released;
    this.holds.set(id, { ...old, granted, released: false, asked: now });
  }

  /** Records the pose of a drag, and returns whether the object is still held. */
  drag(id: number, pose: Pose): boolean {
    const hold = this.holds.get(id);
    if (!hold || hold.released) return false;
    hold.pose = pose;
    return true;
  }

  release(id: number, now: number): void {
    const hold = this.holds.get(id);
    if (hold) Object.assign(hold, { released: true, asked: now });
  }

  refused(id: number): void {
    this.holds.delete(id);
  }

  /**
   * Moves the held objects and their descendants to their predicted poses, and drops ended holds.
   */
  apply(objects: ReadonlyMap<number, MutableObject>, self: string, now: number): void {
    for (const [id, hold] of this.holds) {
      const object = objects.get(id);
      if (!object || hasEnded(hold, object.holder === self, now - hold.asked)) {
        this.holds.delete(id);
        continue;
      }
      hold.granted ||= object.holder === self;
      if (hold.pose) moveSubtree(objects, id, compose(hold.pose, invert(object)));
    }
  }
}

/**
 * Whether a hold has ended. `mine` says whether the frame shows this client as the holder, and
 * `waited` is the seconds since the grab or the release.
 */
function hasEnded({ granted, released }: Hold, mine: boolean, waited: number): boolean {
  if (waited > answerTimeout) return !mine || released;
  // If the object was grabbed again before its release was shown, frames briefly show it as free.
  // Allow time for that before concluding that the hold was lost.
  return !mine && granted && (released || waited > answerTimeout / 2);
}

/** Applies a change of pose to an object and its descendants. */
function moveSubtree(objects: ReadonlyMap<number, MutableObject>, id: number, by: Pose): void {
  for (const object of objects.values()) {
    let up: MutableObject | undefined = object;
    // The counter ends the loop even if a server sends a cycle of parents.
    for (let left = objects.size; up && up.id !== id && left > 0; left--) {
      up = objects.get(up.parent);
    }
    if (up?.id !== id) continue;
    Object.assign(object, compose(by, object));
    object.revision++;
  }
}
