import { Emitter } from "../client/emitter.ts";
import { clamp } from "../ui/values.ts";
import { duration } from "./keys.ts";
import { clipTime, takeTime } from "./result.ts";
import type { Store } from "./store.ts";

/** The playhead. It keeps its place in the take when the clip is trimmed or retimed. */
export class Player extends Emitter<{ change: undefined }> {
  playing = false;
  /** The playhead's position, in the take's time. */
  private position = 0;
  private frame = 0;

  constructor(private readonly store: Store) {
    super();
  }

  /** The playhead's position, in the clip's time. */
  get time(): number {
    const { result, keys } = this.store;
    return result ? clamp(clipTime(result, this.position), 0, duration(keys)) : 0;
  }

  seek(time: number): void {
    const { result, keys } = this.store;
    this.position = result ? takeTime(result, clamp(time, 0, duration(keys))) : 0;
    this.emit("change", undefined);
  }

  pause(): void {
    this.playing = false;
    cancelAnimationFrame(this.frame);
    this.emit("change", undefined);
  }

  toggle(): void {
    if (this.playing || !this.store.result) {
      this.pause();
      return;
    }
    this.playing = true;
    this.seek(this.time >= duration(this.store.keys) - 1e-6 ? 0 : this.time);
    let last: number | undefined;
    const step = (now: number) => {
      const [end, time] = [duration(this.store.keys), this.time + (now - (last ?? now)) / 1000];
      const { loop } = this.store.edit.look;
      last = now;
      this.frame = requestAnimationFrame(step);
      this.seek(loop && end > 0 ? time % end : time);
      if (!loop && time >= end) this.pause();
    };
    this.frame = requestAnimationFrame(step);
  }
}
