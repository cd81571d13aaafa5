import { toast } from "../ui/dialog.ts";
import { clamp } from "../ui/values.ts";
import { ensureKey, isCorner, keyBefore, minSpacing, toggleCorner } from "./keys.ts";
import type { Player } from "./player.ts";
import { takeTime } from "./result.ts";
import type { Store } from "./store.ts";

/** The shortest that a take can be trimmed to, in seconds. */
const minTrimmedTime = 0.1;

/** The edits that buttons and shortcuts make. Each is one step of undo, except for `trim`. */
export class Actions {
  constructor(
    private readonly store: Store,
    private readonly player: Player,
  ) {}

  /** Selects a key, and puts the playhead on it. */
  goTo(index: number): void {
    const key = this.store.keys[index];
    if (!key) return;
    this.store.select(index);
    this.player.pause();
    this.player.seek(key.t);
  }

  /** Goes to the next key, or with -1 to the previous one. */
  step(direction: 1 | -1): void {
    const { keys } = this.store;
    const before = keyBefore(keys, this.player.time + direction * 1e-7);
    this.goTo(direction > 0 ? Math.min(before + 1, keys.length - 1) : before);
  }

  addKey(): Promise<void> {
    return this.editAfterFit(() => {
      const { keys, index } = ensureKey(this.store.keys, this.player.time);
      this.store.setKeys(keys);
      this.store.select(index);
    });
  }

  deleteKey(): Promise<void> {
    return this.editAfterFit(() => {
      const { keys, selected } = this.store;
      const gone = keys[selected];
      if (!gone) toast("Select a key first.");
      else if (selected === 0 || selected === keys.length - 1) {
        toast("The first and the last key stay. Trim the path to move its ends.");
      } else {
        this.store.setKeys(keys.filter((key) => key !== gone));
        this.store.select(-1);
      }
    });
  }

  /** Makes a corner at the playhead, or removes the one that is there. */
  corner(): Promise<void> {
    return this.editAfterFit(() => {
      const { store, player } = this;
      const { keys, index } = ensureKey(store.keys, player.time);
      const [key, result] = [keys[index], store.result];
      if (!key || !result || index === 0 || index === keys.length - 1) {
        toast("A corner lies inside the path. Move the playhead there first.");
        return;
      }
      const { corners, paper } = store.settings;
      const at = takeTime(result, key.t);
      // The fit moves a mark to the nearest sample, so a mark within one sample counts as this
      // key's.
      const sampleTime = Math.max(result.takeDuration / result.figures.samples, minSpacing);
      const others = corners.filter((t) => Math.abs(t - at) > Math.min(sampleTime, 0.05));
      const marked = others.length < corners.length;
      // Prefer a mark in the settings, because it survives a refit. Edit the key itself if a mark
      // would not work: the keys are edited by hand, the paper's method is in use, or the fit found
      // this corner without a mark.
      if (store.edit.keys || paper || (isCorner(key) && !marked)) {
        store.setKeys(toggleCorner(keys, index));
        store.select(index);
      } else store.tune({ corners: marked ? others : [...corners, at].sort((a, b) => a - b) });
    });
  }

  /** Sets one end of the trim to a time in the take. The caller commits. */
  trim(end: "from" | "to", at: number): void {
    const { result, settings } = this.store;
    if (!result) return;
    const whole = result.takeDuration;
    const time = Math.round(at * 1000) / 1000;
    const least = Math.min(minTrimmedTime, whole);
    const from = clamp(time, 0, Math.max((settings.to || whole) - least, 0));
    const to = Math.max(time, settings.from + least);
    const value = end === "from" ? from : to >= whole - 0.001 ? 0 : to;
    if (value !== settings[end]) this.store.tune({ [end]: value });
  }

  trimAtPlayhead(end: "from" | "to"): Promise<void> {
    return this.editAfterFit(() => {
      if (this.store.result) this.trim(end, takeTime(this.store.result, this.player.time));
    });
  }

  /** Waits for the fit of all earlier edits, then makes an edit as one step of undo. */
  private async editAfterFit(edit: () => void): Promise<void> {
    if (!this.store.resultIsCurrent) await this.store.settled();
    if (this.store.resultIsCurrent) edit();
    this.store.commit();
  }
}
