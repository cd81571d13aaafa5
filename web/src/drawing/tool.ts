import type { Matrix, Point, Shape } from "../content/vector/drawing.ts";
import { trace } from "../content/vector/geometry.ts";
import { walk } from "./place.ts";
import type { Store } from "./store.ts";

/** The position and modifier keys of a pointer on the stage. */
export interface Pointer {
  /** The position in CSS pixels. */
  readonly screen: Point;
  /** The position in the page's units. */
  readonly page: Point;
  /** How near the pointer must be to something to hit it, in CSS pixels. */
  readonly hitRadius: number;
  readonly shift: boolean;
  readonly alt: boolean;
}

/** Handles the drag that follows a press. All its changes become one step of undo. */
export interface Gesture {
  move?(pointer: Pointer): void;
  end?(pointer: Pointer): void;
}

/** What a tool needs from the stage. */
export interface ToolHost {
  readonly store: Store;
  /** The matrix from the page's units to CSS pixels. */
  readonly view: Matrix;
}

/** What the pointer does on the stage. The stage commits after each gesture and double click. */
export interface Tool {
  press(pointer: Pointer): Gesture;
  hover?(pointer: Pointer): void;
  doubleClick?(pointer: Pointer): void;
  /** Finishes work that takes several presses, such as the pen's shape. */
  finish?(): void;
  /** A shape that is being drawn, and is not yet part of the keyframe. */
  draft?(): Shape | undefined;
  /** Draws the tool's handles and guides over the shapes, in CSS pixels. */
  mark?(ctx: CanvasRenderingContext2D): void;
}

export const markColor = "#6cc3ff";

/** Strokes the outlines of shapes with a thin line. */
export function outline(
  ctx: CanvasRenderingContext2D,
  shapes: Shape[],
  view: Matrix,
  color = markColor,
): void {
  ctx.beginPath();
  for (const top of shapes) {
    walk(top, view, (shape, m) => {
      ctx.save();
      ctx.transform(...m);
      trace(ctx, shape.path);
      ctx.restore();
    });
  }
  Object.assign(ctx, { strokeStyle: color, lineWidth: 1.25 });
  ctx.stroke();
}

/** Draws a small square or circle that the user can drag. */
export function knob(
  ctx: CanvasRenderingContext2D,
  [x, y]: Point,
  round = false,
  active = false,
): void {
  ctx.beginPath();
  if (round) ctx.arc(x, y, 4.5, 0, 2 * Math.PI);
  else ctx.rect(x - 4, y - 4, 8, 8);
  Object.assign(ctx, {
    fillStyle: active ? markColor : "#fff",
    strokeStyle: "#14171d",
    lineWidth: 1.5,
  });
  ctx.fill();
  ctx.stroke();
}

export function line(ctx: CanvasRenderingContext2D, ...points: Point[]): void {
  ctx.beginPath();
  for (const point of points) ctx.lineTo(...point);
  Object.assign(ctx, { strokeStyle: markColor, lineWidth: 1 });
  ctx.stroke();
}
