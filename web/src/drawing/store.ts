import { Animation, keyframeAt } from "../content/vector/animation.ts";
import {
  type Drawing,
  type Keyframe,
  linear,
  newShape,
  type Shape,
  solid,
} from "../content/vector/drawing.ts";
import { History } from "../ui/history.ts";
import { Latest } from "../ui/latest.ts";
import { sentence, type Versions } from "../ui/request.ts";
import { packDrawing } from "./server.ts";

/** The document: what is saved, and what undo restores. It is immutable. */
export interface Work {
  readonly name: string;
  readonly drawing: Drawing;
}

export type ToolName =
  "select" | "points" | "pen" | "pencil" | "line" | "rect" | "ellipse" | "hand";

export const blankKeyframe = (time: number): Keyframe => ({ time, ease: linear, shapes: [] });

export const blankWork = (name = "drawing"): Work => ({
  name,
  drawing: { width: 400, height: 300, scale: 0, keyframes: [blankKeyframe(0)] },
});

const same = (a: Work | undefined, b: Work) => a?.name === b.name && a.drawing === b.drawing;

export const historyOf = (work: Work): History<Work> => new History(work, same);

/** The editor's state. Code that assigns a field must then call `changed` or `commit`. */
export class Store {
  history = historyOf(blankWork());
  /** The work as it was last saved or opened. */
  saved: Work | undefined;
  /** The versions of the files that a save may overwrite without asking. */
  knownVersions: Versions = {};

  tool: ToolName = "pen";
  onionSkin = true;
  /** The ids of the selected shapes. They stay selected from one keyframe to the next. */
  selection: string[] = [];
  /** The selected vertex, if exactly one shape is selected. */
  vertex: { contour: number; index: number } | undefined;
  /** The fill, stroke and pen that new shapes get. */
  style: Shape = {
    ...newShape(""),
    fill: solid([255, 169, 77, 255]),
    stroke: solid([255, 255, 255, 255]),
    pen: { ...newShape("").pen, width: 3, cap: "round", join: "round" },
  };

  /** The time that the preview shows, or undefined while a keyframe is being edited. */
  previewed: number | undefined;
  playing = false;
  /** The drawing as the server last packed it. The preview plays this, as a scene would. */
  packed: { source: Drawing; animation: Animation; bytes: number } | undefined;
  /** Why the last attempt to pack failed, or "". */
  problem = "";

  /** The index of the keyframe last chosen. After an undo it may be past the end. */
  private chosenIndex = 0;
  private readonly listeners: (() => void)[] = [];
  private readonly packer = new Latest(() => this.pack());

  get work(): Work {
    return this.history.present;
  }

  get drawing(): Drawing {
    return this.work.drawing;
  }

  /** The index of the keyframe that is being edited. */
  get index(): number {
    return Math.min(this.chosenIndex, this.drawing.keyframes.length - 1);
  }

  get keyframe(): Keyframe {
    return this.drawing.keyframes[this.index] ?? blankKeyframe(0);
  }

  get time(): number {
    return this.previewed ?? this.keyframe.time;
  }

  get selected(): Shape[] {
    return this.keyframe.shapes.filter(({ id }) => this.selection.includes(id));
  }

  /** The selected shape, if exactly one is selected. */
  get soleSelected(): Shape | undefined {
    const [first, second] = this.selected;
    return second ? undefined : first;
  }

  get unsaved(): boolean {
    return !same(this.saved, this.work);
  }

  listen(listener: () => void): void {
    this.listeners.push(listener);
  }

  changed(): void {
    for (const listener of this.listeners) listener();
  }

  /** Ends a step of undo, and has the server pack the result. */
  commit(): void {
    this.history.commit();
    this.packer.request();
    this.changed();
  }

  set(work: Partial<Work>): void {
    this.history.present = { ...this.work, ...work };
    this.changed();
  }

  setKeyframes(keyframes: Keyframe[]): void {
    this.set({ drawing: { ...this.drawing, keyframes } });
  }

  setKeyframe(change: Partial<Keyframe>): void {
    [this.previewed, this.playing] = [undefined, false];
    this.setKeyframes(this.drawing.keyframes.with(this.index, { ...this.keyframe, ...change }));
  }

  /** Changes each selected shape in this keyframe. */
  edit(change: (shape: Shape) => Partial<Shape>): void {
    const shapes = this.keyframe.shapes.map((s) =>
      this.selection.includes(s.id) ? { ...s, ...change(s) } : s,
    );
    if (this.selected.length > 0) this.setKeyframe({ shapes });
  }

  /** Changes a shape in every keyframe that has it. */
  editEverywhere(id: string, change: (shape: Shape) => Partial<Shape>): void {
    this.setKeyframes(
      this.drawing.keyframes.map((key) => ({
        ...key,
        shapes: key.shapes.map((s) => (s.id === id ? { ...s, ...change(s) } : s)),
      })),
    );
  }

  select(ids: string[]): void {
    [this.selection, this.vertex] = [ids, undefined];
    this.changed();
  }

  /** Ends any preview, and starts editing a keyframe. The index is clamped. */
  goTo(index: number): void {
    this.chosenIndex = Math.max(Math.min(index, this.drawing.keyframes.length - 1), 0);
    [this.previewed, this.playing, this.vertex] = [undefined, false, undefined];
    this.changed();
  }

  preview(time: number): void {
    [this.previewed, this.chosenIndex] = [time, keyframeAt(this.drawing.keyframes, time)];
    this.changed();
  }

  /** Undoes or redoes a step, and shows the keyframe that it changes. */
  stepHistory(direction: "undo" | "redo"): void {
    const before = this.drawing.keyframes;
    this.history[direction]();
    const after = this.drawing.keyframes;
    const differs = after.findIndex((key, i) => key !== before[i]);
    this.goTo(differs < 0 || after[this.index] !== before[this.index] ? this.index : differs);
    this.commit();
  }

  private async pack(): Promise<void> {
    const source = this.drawing;
    if (source === this.packed?.source && !this.problem) return;
    try {
      const { drawing, bytes } = await packDrawing(source);
      [this.packed, this.problem] = [{ source, animation: new Animation(drawing), bytes }, ""];
    } catch (error) {
      this.problem = sentence(error);
    }
    this.changed();
  }
}
