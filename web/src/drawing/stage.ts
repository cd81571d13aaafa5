import type { Matrix, Point, Shape } from "../content/vector/drawing.ts";
import { multiply } from "../content/vector/geometry.ts";
import { Painter } from "../content/vector/painter.ts";
import { clear, drag, hitRadiusOf, pointOf } from "../ui/canvas.ts";
import { element, pixelRatio } from "../ui/dom.ts";
import { clamp, sameJson } from "../ui/values.ts";
import { boxed, DragTool, PenTool, pencil, straight } from "./draw.ts";
import { ellipse, rectangle } from "./outline.ts";
import { applyInverse } from "./place.ts";
import { PointsTool } from "./points.ts";
import { SelectTool } from "./select.ts";
import type { Store, ToolName } from "./store.ts";
import { type Gesture, outline, type Pointer, type Tool, type ToolHost } from "./tool.ts";

/** The margins around the page, in CSS pixels. They leave room for the toolbars and the hint. */
const [sideMargin, topMargin] = [24, 56];

/** The canvas that shows the drawing's page. It passes pointer events to the current tool. */
export class Stage implements ToolHost {
  readonly canvas = element("canvas");
  private readonly painter = new Painter();
  private readonly tools: Record<ToolName, Tool>;
  /**
   * The zoom factor, and the pan in CSS pixels. Both are relative to the view that fits the page.
   */
  private zoom = 1;
  private shift: Point = [0, 0];
  private pressed = false;

  constructor(readonly store: Store) {
    this.tools = {
      select: new SelectTool(this),
      points: new PointsTool(this),
      pen: new PenTool(this),
      pencil: new DragTool(this, "curve", pencil(this)),
      line: new DragTool(this, "line", straight),
      rect: new DragTool(this, "rect", boxed(rectangle)),
      ellipse: new DragTool(this, "ellipse", boxed(ellipse)),
      hand: { press: (pointer) => this.pan(pointer) },
    };
    const { canvas } = this;
    Object.assign(canvas, { tabIndex: 0, ariaLabel: "The page" });
    canvas.addEventListener("pointerdown", (event) => this.press(event));
    canvas.addEventListener("contextmenu", (event) => event.preventDefault());
    canvas.addEventListener("pointermove", (event) => {
      if (this.pressed || !this.tool.hover) return;
      this.tool.hover(this.pointerOf(event));
      if (this.tool.draft?.()) store.changed();
    });
    canvas.addEventListener("dblclick", (event) => {
      this.tool.doubleClick?.(this.pointerOf(event));
      store.commit();
    });
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoomBy(
        Math.exp(-event.deltaY / (event.ctrlKey ? 100 : 600)),
        this.pointerOf(event).screen,
      );
    });
    new ResizeObserver(() => store.changed()).observe(canvas);
  }

  get view(): Matrix {
    const [{ width, height }, { clientWidth, clientHeight }] = [this.store.drawing, this.canvas];
    const fit = Math.min(
      (clientWidth - 2 * sideMargin) / width,
      (clientHeight - 2 * topMargin) / height,
    );
    const scale = Math.max(fit, 1e-9) * this.zoom;
    const [x, y] = [(clientWidth - scale * width) / 2, (clientHeight - scale * height) / 2];
    return [scale, 0, 0, scale, x + this.shift[0], y + this.shift[1]];
  }

  private get tool(): Tool {
    return this.tools[this.store.tool];
  }

  /** Finishes any shape that is being drawn, and commits. */
  finish(): void {
    this.tool.finish?.();
    this.store.commit();
  }

  use(tool: ToolName): void {
    this.finish();
    this.store.tool = tool;
    this.store.goTo(this.store.index);
  }

  /** Zooms about a point on the canvas, by default its centre. */
  zoomBy(factor: number, about?: Point): void {
    const zoom = clamp(this.zoom * factor, 0.2, 200);
    const centre: Point = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2];
    for (const i of [0, 1] as const) {
      const fixed = (about ?? centre)[i] - centre[i];
      this.shift[i] = fixed + ((this.shift[i] - fixed) * zoom) / this.zoom;
    }
    this.zoom = zoom;
    this.store.changed();
  }

  fit(): void {
    [this.zoom, this.shift] = [1, [0, 0]];
    this.store.changed();
  }

  draw(): void {
    const { store, view } = this;
    const { previewed, packed, drawing } = store;
    const ctx = clear(this.canvas);
    this.canvas.dataset.tool = store.tool;
    const page = [view[4], view[5], view[0] * drawing.width, view[3] * drawing.height] as const;
    const draft = this.tool.draft?.();
    const edited = draft ? [...store.keyframe.shapes, draft] : store.keyframe.shapes;
    const shapes = previewed === undefined ? edited : (packed?.animation.at(previewed) ?? edited);
    const ratio = pixelRatio();
    this.painter.draw(ctx, shapes, multiply([ratio, 0, 0, ratio, 0, 0], view));

    // Paint the page behind the shapes afterwards, so that they blend only with one another, as
    // they do in a scene.
    ctx.globalCompositeOperation = "destination-over";
    ctx.fillStyle = "#565d6b";
    ctx.fillRect(...page);
    ctx.globalCompositeOperation = "source-over";
    // Dim whatever lies outside the page, or hide it in a preview.
    ctx.beginPath();
    ctx.rect(0, 0, this.canvas.clientWidth, this.canvas.clientHeight);
    ctx.rect(...page);
    ctx.fillStyle = previewed === undefined ? "#14171dcc" : "#14171d";
    ctx.fill("evenodd");
    if (previewed !== undefined) return;
    if (store.onionSkin) this.drawOnionSkin(ctx);
    this.tool.mark?.(ctx);
  }

  /**
   * Outlines the shapes that differ in the previous and the next keyframe. The outlines are drawn
   * on top, because a shape that fills the page would hide them otherwise.
   */
  private drawOnionSkin(ctx: CanvasRenderingContext2D): void {
    const { store, view } = this;
    const here = new Map(store.keyframe.shapes.map((shape) => [shape.id, shape]));
    const some = store.selected.length > 0;
    const differs = (shape: Shape) => {
      if (some && !store.selection.includes(shape.id)) return false;
      const { path, transform, children } = here.get(shape.id) ?? {};
      return !(
        sameJson(shape.transform, transform) &&
        sameJson(shape.path, path) &&
        sameJson(shape.children, children)
      );
    };
    ctx.setLineDash([5, 4]);
    for (const [side, color] of [
      [-1, "#ff8080"],
      [1, "#51cf8a"],
    ] as const) {
      outline(
        ctx,
        store.drawing.keyframes[store.index + side]?.shapes.filter(differs) ?? [],
        view,
        color,
      );
    }
    ctx.setLineDash([]);
  }

  private pointerOf(event: MouseEvent): Pointer {
    const { x, y } = pointOf(event, this.canvas);
    const screen: Point = [x, y];
    return {
      screen,
      page: applyInverse(this.view, screen),
      hitRadius: hitRadiusOf(event),
      shift: event.shiftKey,
      alt: event.altKey,
    };
  }

  private press(event: PointerEvent): void {
    // Ignore a second finger or a palm.
    if (this.pressed) return;
    const { store } = this;
    const panning = event.button !== 0 || store.tool === "hand";
    if (!panning && store.previewed !== undefined) {
      store.goTo(store.index);
      return;
    }
    const gesture = panning
      ? this.pan(this.pointerOf(event))
      : this.tool.press(this.pointerOf(event));
    // Remember the last position, because a pointercancel event has none.
    let latest = this.pointerOf(event);
    const move = (now: PointerEvent) => {
      latest = this.pointerOf(now);
      gesture.move?.(latest);
      store.changed();
    };
    this.pressed = true;
    drag(event, this.canvas, 3, move, () => {
      this.pressed = false;
      gesture.end?.(latest);
      store.commit();
    });
    store.changed();
  }

  private pan(from: Pointer): Gesture {
    const [x, y] = [this.shift[0] - from.screen[0], this.shift[1] - from.screen[1]];
    return { move: ({ screen }) => (this.shift = [x + screen[0], y + screen[1]]) };
  }
}
