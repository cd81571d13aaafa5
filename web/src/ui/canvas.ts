// Helpers for drawing on a 2D canvas and for following a pointer over it.
import { pixelRatio } from "./dom.ts";

/**
 * Resizes a canvas to its size on the screen and clears it. Returns a context that draws in CSS
 * pixels.
 */
export function clear(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const ratio = pixelRatio();
  const width = Math.round(canvas.clientWidth * ratio);
  const height = Math.round(canvas.clientHeight * ratio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const ctx = canvas.getContext("2d") as CanvasRenderingContext2D;
  ctx.setTransform(ratio, 0, 0, ratio, 0, 0);
  ctx.clearRect(0, 0, width / ratio, height / ratio);
  return ctx;
}

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** Strokes one polyline for each list of points. They remain the context's current path. */
export function stroke(
  ctx: CanvasRenderingContext2D,
  color: string | CanvasGradient,
  width: number,
  ...lines: (readonly Point[])[]
): void {
  ctx.beginPath();
  for (const points of lines) {
    for (const [i, { x, y }] of points.entries()) ctx[i ? "lineTo" : "moveTo"](x, y);
  }
  Object.assign(ctx, { strokeStyle: color, lineWidth: width, lineJoin: "round" });
  ctx.stroke();
}

/** Returns a pointer's position in CSS pixels from an element's top left corner. */
export function pointOf(event: MouseEvent, target: Element): Point {
  const { left, top } = target.getBoundingClientRect();
  return { x: event.clientX - left, y: event.clientY - top };
}

/** How near a press must be to something to hit it, in CSS pixels. A finger gets more room. */
export const hitRadiusOf = (event: MouseEvent): number =>
  "pointerType" in event && event.pointerType === "touch" ? 22 : 9;

/**
 * Follows a pointer from `press` until it is released or cancelled, and then calls `end`. Calls to
 * `move` begin once the pointer has gone more than `slack` pixels, so that a click moves nothing.
 */
export function drag(
  press: PointerEvent,
  target: HTMLElement,
  slack: number,
  move: (event: PointerEvent) => void,
  end: (event: PointerEvent) => void = () => {},
): void {
  const listeners = new AbortController();
  const on = (name: "pointermove" | "pointerup" | "pointercancel", act: typeof move) => {
    const ours = (event: PointerEvent) => {
      if (event.pointerId === press.pointerId) act(event);
    };
    target.addEventListener(name, ours, { signal: listeners.signal });
  };
  let begun = false;
  target.setPointerCapture(press.pointerId);
  on("pointermove", (event) => {
    begun ||= Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > slack;
    if (begun) move(event);
  });
  for (const name of ["pointerup", "pointercancel"] as const) {
    on(name, (event) => {
      listeners.abort();
      end(event);
    });
  }
}
