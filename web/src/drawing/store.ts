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

/** What is saved, and what undo goes back through. It is never changed in place. */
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

/** The editor's state. Whoever changes it calls changed or commit. */
export class Store {
  history = historyOf(blankWork());
  /** The work as it is in the folder, and the versions of the files that may be overwritten. */
  saved: Work | undefined;
  known: Versions = {};

  tool: ToolName = "pen";
  onionSkin = true;
  /** Ids of shapes. They stay selected from one keyframe to the next. */
  selection: string[] = [];
  /** A vertex of the one selected shape. */
  vertex: { contour: number; index: number } | undefined;
  /** A new shape takes its paint from this. */
  style: Shape = {
    ...newShape(""),
    fill: solid([255, 169, 77, 255]),
    stroke: solid([255, 255, 255, 255]),
    pen: { ...newShape("").pen, width: 3, cap: "round", join: "round" },
  };

  /** The time that is previewed, or undefined while a keyframe is edited. */
  previewed: number | undefined;
  playing = false;
  /** The drawing as it was last packed, or why it could not be. */
  packed: { source: Drawing; animation: Animation; bytes: number } | undefined;
  problem = "";

  private wanted = 0;
  private readonly listeners: (() => void)[] = [];
  private readonly packer = new Latest(() => this.pack());

  get work(): Work {
    return this.history.present;
  }

  get drawing(): Drawing {
    return this.work.drawing;
  }

  /** The place of the keyframe that is edited. */
  get index(): number {
    return Math.min(this.wanted, this.drawing.keyframes.length - 1);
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

  /** The selected shape, where there is just one. */
  get only(): Shape | undefined {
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

  /** Ends a step of the history. */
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

  goTo(index: number): void {
    this.wanted = Math.max(Math.min(index, this.drawing.keyframes.length - 1), 0);
    [this.previewed, this.playing, this.vertex] = [undefined, false, undefined];
    this.changed();
  }

  preview(time: number): void {
    [this.previewed, this.wanted] = [time, keyframeAt(this.drawing.keyframes, time)];
    this.changed();
  }

  /** Undoes or redoes a step, and shows the keyframe that it changes. */
  travel(way: "undo" | "redo"): void {
    const before = this.drawing.keyframes;
    this.history[way]();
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
