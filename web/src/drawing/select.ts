import type { Point, Shape, Transform } from "../content/vector/drawing.ts";
import { apply, matrixOf, multiply } from "../content/vector/geometry.ts";
import { moved } from "./actions.ts";
import { distance } from "./outline.ts";
import { applyInverse, cornersOf, pick, pivotOf, withOrigin } from "./place.ts";
import type { Store } from "./store.ts";
import {
  type Gesture,
  knob,
  line,
  outline,
  type Pointer,
  type Tool,
  type ToolHost,
} from "./tool.ts";

/**
 * Rotates or scales the selected shape about its pivot. If the shape has no origin yet, it first
 * gets one in every keyframe, so that it turns about its centre between keyframes too.
 */
export function transformSelected(store: Store, change: Partial<Transform>): void {
  const shape = store.soleSelected;
  if (!shape) return;
  const unset = (s: Shape) => pivotOf(s) !== s.transform.origin;
  if (unset(shape))
    store.editEverywhere(shape.id, (s) => (unset(s) ? withOrigin(s, pivotOf(s)) : {}));
  store.edit(({ transform }) => ({ transform: { ...transform, ...change } }));
}

/** Selects and moves shapes. A single selected shape gets a frame for scaling and rotating it. */
export class SelectTool implements Tool {
  /** Two opposite corners of the selection rectangle while it is dragged, in CSS pixels. */
  private marquee: [Point, Point] | undefined;

  constructor(private readonly host: ToolHost) {}

  press(pointer: Pointer): Gesture {
    const { store, view } = this.host;
    const shape = store.soleSelected;
    if (shape) {
      const { corners, rotateKnob, pivot } = this.frame(shape);
      const near = (point: Point) => distance(point, pointer.screen) <= pointer.hitRadius;
      if (near(rotateKnob)) return this.turn(shape, pivot, pointer);
      if (pointer.alt && near(pivot)) return this.movePivot(shape);
      // On a small shape the corners cover the pivot. A press there must move the shape, not scale
      // it.
      if (corners.some(near) && !near(pivot)) return this.scale(shape, pointer);
    }
    const hit = pick(store.keyframe.shapes, view, pointer.screen, pointer.hitRadius)?.id;
    if (hit === undefined) return this.selectByRectangle(pointer);
    const had = store.selection.includes(hit);
    if (pointer.shift)
      store.select(had ? store.selection.filter((id) => id !== hit) : [...store.selection, hit]);
    else if (!had) store.select([hit]);
    const before = new Map(store.selected.map((s) => [s.id, s]));
    return {
      move: ({ page, shift }) => {
        const by: Point = [page[0] - pointer.page[0], page[1] - pointer.page[1]];
        if (shift) by[Math.abs(by[0]) < Math.abs(by[1]) ? 0 : 1] = 0;
        store.edit((s) => moved(before.get(s.id) ?? s, by));
      },
    };
  }

  doubleClick(): void {
    const { store } = this.host;
    if (store.soleSelected?.path.length) store.tool = "points";
  }

  mark(ctx: CanvasRenderingContext2D): void {
    const { store, view } = this.host;
    outline(ctx, store.selected, view);
    if (this.marquee) {
      const [a, b] = this.marquee;
      line(ctx, a, [b[0], a[1]], b, [a[0], b[1]], a);
    } else if (store.soleSelected) {
      const { corners, top, rotateKnob, pivot } = this.frame(store.soleSelected);
      line(ctx, rotateKnob, top, ...corners.slice(1), ...corners.slice(0, 1), top);
      for (const corner of corners) knob(ctx, corner);
      knob(ctx, rotateKnob, true);
      knob(ctx, pivot, true, true);
    }
  }

  /** Returns the screen positions of a shape's frame: its corners, its knob and its pivot. */
  private frame(shape: Shape) {
    const m = multiply(this.host.view, matrixOf(shape.transform));
    const corners = cornersOf(shape, m);
    const [a = [0, 0], b = a] = corners;
    const top: Point = [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];
    const out = 26 / (Math.hypot(m[2], m[3]) || 1);
    const rotateKnob: Point = [top[0] - m[2] * out, top[1] - m[3] * out];
    return { corners, top, rotateKnob, pivot: apply(m, ...pivotOf(shape)) };
  }

  /** Starts a rotation. The angle accumulates as the pointer circles, so it can exceed one turn. */
  private turn(shape: Shape, pivot: Point, pointer: Pointer): Gesture {
    const bearing = ({ screen }: Pointer) => Math.atan2(screen[1] - pivot[1], screen[0] - pivot[0]);
    let [angle, last] = [shape.transform.angle, bearing(pointer)];
    return {
      move: (now) => {
        angle += Math.atan2(Math.sin(bearing(now) - last), Math.cos(bearing(now) - last));
        last = bearing(now);
        const snap = Math.PI / (now.shift ? 12 : 360);
        transformSelected(this.host.store, { angle: Math.round(angle / snap) * snap });
      },
    };
  }

  private scale(shape: Shape, pointer: Pointer): Gesture {
    const [m, pivot, { scale }] = [matrixOf(shape.transform), pivotOf(shape), shape.transform];
    const from = applyInverse(m, pointer.page);
    return {
      move: ({ page, shift }) => {
        const to = applyInverse(m, page);
        const along = (axis: 0 | 1) => {
          const arm = from[axis] - pivot[axis];
          // Along an axis on which the shape is nearly flat, the ratio would be unstable. Scale by
          // the distance from the pivot instead, as Shift does on both axes.
          const even = shift || Math.abs(arm) < distance(from, pivot) / 10;
          const factor = even
            ? distance(to, pivot) / distance(from, pivot)
            : (to[axis] - pivot[axis]) / arm;
          return Number((scale[axis] * factor).toFixed(3));
        };
        transformSelected(this.host.store, { scale: [along(0), along(1)] });
      },
    };
  }

  private movePivot(shape: Shape): Gesture {
    const m = matrixOf(shape.transform);
    return {
      move: ({ page }) =>
        this.host.store.editEverywhere(shape.id, (s) => withOrigin(s, applyInverse(m, page))),
    };
  }

  /** Selects the shapes that lie wholly inside a dragged rectangle. */
  private selectByRectangle(pointer: Pointer): Gesture {
    const { store, view } = this.host;
    const kept = pointer.shift ? store.selection : [];
    store.select(kept);
    return {
      move: ({ screen }) => {
        this.marquee = [pointer.screen, screen];
        const inside = (p: Point) =>
          ([0, 1] as const).every((i) => (p[i] - pointer.screen[i]) * (p[i] - screen[i]) <= 0);
        const caught = store.keyframe.shapes.filter((s) =>
          cornersOf(s, multiply(view, matrixOf(s.transform))).every(inside),
        );
        store.select([...kept, ...caught.map(({ id }) => id)]);
      },
      end: () => (this.marquee = undefined),
    };
  }
}
