/** More pixels than this to a CSS pixel cost a tablet much and show little. */
export const pixelRatio = (): number => Math.min(devicePixelRatio, 2);

/** Clears a canvas at the size that it is shown at, and returns a pen that counts in CSS pixels. */
export function clear(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const ratio = pixelRatio();
  const width = Math.round(canvas.clientWidth * ratio);
  const height = Math.round(canvas.clientHeight * ratio);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d") as CanvasRenderingContext2D;
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width / ratio, height / ratio);
  return pen;
}

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** Strokes lines, each through its points. */
export function stroke(
  pen: CanvasRenderingContext2D,
  color: string | CanvasGradient,
  width: number,
  ...lines: (readonly Point[])[]
): void {
  pen.beginPath();
  for (const points of lines) {
    for (const [i, { x, y }] of points.entries()) pen[i ? "lineTo" : "moveTo"](x, y);
  }
  Object.assign(pen, { strokeStyle: color, lineWidth: width, lineJoin: "round" });
  pen.stroke();
}

/** Where a pointer is on an element. */
export function pointOf(event: MouseEvent, target: Element): Point {
  const { left, top } = target.getBoundingClientRect();
  return { x: event.clientX - left, y: event.clientY - top };
}

/** How far from a thing a press still takes it, in CSS pixels. */
export const reachOf = (event: MouseEvent): number =>
  "pointerType" in event && event.pointerType === "touch" ? 22 : 9;

/** Follows a pointer from its press. move is not called until it has gone more than slack pixels. */
export function drag(
  press: PointerEvent,
  target: HTMLElement,
  slack: number,
  move: (event: PointerEvent) => void,
  end: (event: PointerEvent) => void = () => {},
): void {
  const over = new AbortController();
  const on = (name: "pointermove" | "pointerup" | "pointercancel", act: typeof move) => {
    const ours = (event: PointerEvent) => event.pointerId === press.pointerId && act(event);
    target.addEventListener(name, ours, { signal: over.signal });
  };
  let begun = false;
  target.setPointerCapture(press.pointerId);
  on("pointermove", (event) => {
    begun ||= Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > slack;
    if (begun) move(event);
  });
  for (const name of ["pointerup", "pointercancel"] as const) {
    on(name, (event) => {
      over.abort();
      end(event);
    });
  }
}
