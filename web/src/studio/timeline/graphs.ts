import { length } from "../../client/motion.ts";
import { clear, type Point, stroke } from "../../ui/canvas.ts";
import { degrees, metres, roundUp, speed } from "../format.ts";
import { duration, isCorner, type Keys, velocityAt } from "../keys.ts";
import { drawKey, errorCss, palette } from "../palette.ts";
import { cleanedStride, clipTime, type Result, takeTime } from "../result.ts";
import type { Store } from "../store.ts";
import { type Axis, gutter } from "./axis.ts";

/** The bottom edges of the ruler and of the lane of keys, in pixels from the top. */
export const lanes = { ruler: 22, keys: 50 };

interface Lane {
  readonly top: number;
  readonly bottom: number;
}

/** Draws the timeline once: the ruler, the keys, and the speed and the error over time. */
export class Graphs {
  private readonly ctx: CanvasRenderingContext2D;
  private readonly height: number;
  private readonly keys: Keys;

  constructor(
    canvas: HTMLCanvasElement,
    private readonly axis: Axis,
    private readonly store: Store,
    private readonly result: Result,
    private readonly previous: Result | undefined,
  ) {
    this.ctx = clear(canvas);
    this.height = canvas.clientHeight;
    this.keys = store.keys;
  }

  draw(): void {
    const { ctx, result, height } = this;
    Object.assign(ctx, { font: "11px system-ui", textBaseline: "middle", textAlign: "left" });
    const turns = result.figures.maxAngle > 1e-4 && !result.edit.look.face;
    const each = (height - lanes.keys) / (turns ? 3 : 2);
    const lane = (i: number) => ({
      top: lanes.keys + i * each,
      bottom: lanes.keys + (i + 1) * each,
    });
    const { tolerance, angle } = result.edit.settings;
    this.ruler();
    this.speed(lane(0));
    this.error(lane(1), "Error", 4, tolerance, metres);
    if (turns) this.error(lane(2), "Angle", 5, angle, degrees);
    this.name({ top: lanes.ruler, bottom: lanes.keys }, "Keys");
    this.clipped(() => {
      this.shade();
      this.keyLane();
    });
  }

  /** Returns the x coordinate of a time in a result's clip. */
  private x(t: number, result = this.result): number {
    return this.axis.x(takeTime(result, t));
  }

  private clipped(draw: () => void): void {
    const { ctx } = this;
    ctx.save();
    ctx.beginPath();
    ctx.rect(gutter.left - 7, 0, this.axis.width, this.height);
    ctx.clip();
    draw();
    ctx.restore();
  }

  /** Draws a lane's top border, and its name and scale in the left gutter. */
  private name({ top, bottom }: Lane, name: string, scale = ""): void {
    const { ctx } = this;
    const y = Math.round(top) + 0.5;
    stroke(ctx, palette.line, 1, [
      { x: 0, y },
      { x: this.axis.width, y },
    ]);
    const middle = (top + bottom) / 2;
    ctx.fillStyle = palette.cleaned;
    ctx.fillText(name, 12, middle - (scale ? 6 : -1));
    ctx.fillStyle = palette.muted;
    ctx.fillText(scale, 12, middle + 8);
  }

  private ruler(): void {
    const { ctx, axis, result } = this;
    const step = roundUp(64 / axis.pixelsPerSecond / result.speed);
    const first = Math.ceil(clipTime(result, axis.time(gutter.left)) / step - 1e-6);
    for (let i = first; axis.contains(this.x(i * step)); i++) {
      const x = this.x(i * step);
      const across = Math.round(x) + 0.5;
      stroke(ctx, "rgb(255 255 255 / 7%)", 1, [
        { x: across, y: 6 },
        { x: across, y: this.height },
      ]);
      ctx.fillStyle = palette.muted;
      if (x < axis.width - 44) ctx.fillText(`${Number((i * step).toPrecision(9))} s`, x + 9, 12);
    }
  }

  private speed(lane: Lane): void {
    const { axis, result, ctx } = this;
    const along = (of: Result, keys: Keys) => {
      const from = Math.max(this.x(0, of), gutter.left);
      const to = Math.min(this.x(duration(keys), of), axis.width - gutter.right);
      return Array.from({ length: Math.max(Math.floor(to - from) + 1, 0) }, (_, i) => {
        return { x: from + i, y: length(velocityAt(keys, clipTime(of, axis.time(from + i))).v) };
      });
    };
    const now = along(result, this.keys);
    const factor = result.speed * result.edit.settings.scale;
    const take = this.peaks(result.overview, 2, 1, (t) => axis.x(t), factor);
    const most = Number((1.1 * Math.max(0.01, ...now.map(({ y }) => y))).toPrecision(2));
    this.name(lane, "Speed", speed(most));
    this.clipped(() => {
      stroke(ctx, "rgb(141 153 173 / 55%)", 1, plot(take, lane, most));
      if (this.previous) {
        stroke(
          ctx,
          palette.previous,
          1,
          plot(along(this.previous, this.previous.keys), lane, most),
        );
      }
      this.area(plot(now, lane, most), lane, palette.speed);
    });
  }

  /** Draws one error column of `Result.cleaned`, with a dashed line at its bound. */
  private error(
    lane: Lane,
    name: string,
    column: number,
    bound: number,
    format: typeof metres,
  ): void {
    const { ctx, previous } = this;
    const of = (result: Result) =>
      this.peaks(result.cleaned, cleanedStride, column, (t) => this.x(t, result));
    const now = of(this.result);
    const most = 1.15 * Math.max(bound, ...now.map(({ y }) => y));
    const level = (value: number) => plot([{ x: 0, y: value }], lane, most)[0]?.y ?? 0;
    const ramp = ctx.createLinearGradient(
      0,
      level(0),
      0,
      level(0) + ((1.5 * bound) / most) * (level(most) - level(0)),
    );
    for (const share of [0, 0.5, 1, 1.5]) ramp.addColorStop(share / 1.5, errorCss(share));
    this.name(lane, name, `┄ ${format(bound)}`);
    this.clipped(() => {
      if (previous) stroke(ctx, palette.previous, 1, plot(of(previous), lane, most));
      this.area(plot(now, lane, most), lane, ramp);
      const y = Math.round(level(bound)) + 0.5;
      ctx.setLineDash([3, 4]);
      stroke(ctx, "rgb(238 241 246 / 45%)", 1, [
        { x: gutter.left, y },
        { x: this.axis.width - gutter.right, y },
      ]);
    });
  }

  /**
   * Returns the points of a graph of one column against time, which is column 0. Of the rows within
   * one pixel it keeps the largest value, so that no peak is lost.
   */
  private peaks(
    table: Float32Array,
    size: number,
    column: number,
    place: (t: number) => number,
    factor = 1,
  ): Point[] {
    const points: { x: number; y: number }[] = [];
    for (let i = 0; i < table.length; i += size) {
      const [x, y] = [place(table[i] as number), factor * (table[i + column] as number)];
      const last = points.at(-1);
      if (x < gutter.left) points[0] = { x, y };
      else if (last && x - last.x < 1) last.y = Math.max(last.y, y);
      else points.push({ x, y });
      if (x > this.axis.width) break;
    }
    return points;
  }

  private area(points: Point[], { bottom }: Lane, color: string | CanvasGradient): void {
    const { ctx } = this;
    stroke(ctx, color, 1.5, points);
    ctx.lineTo(points.at(-1)?.x ?? 0, bottom);
    ctx.lineTo(points[0]?.x ?? 0, bottom);
    Object.assign(ctx, { fillStyle: color, globalAlpha: 0.14 });
    ctx.fill();
    ctx.globalAlpha = 1;
  }

  /** Labels the take's gaps, and darkens the parts that are trimmed away. */
  private shade(): void {
    const { ctx, axis, result, height } = this;
    const { from, to } = this.store.settings;
    for (const gap of result.gaps) {
      const [left, right] = [this.x(gap[0]), this.x(gap[1])];
      ctx.fillStyle = "#252a34";
      ctx.fillRect(left, lanes.keys + 1, right - left, height);
      Object.assign(ctx, { fillStyle: palette.muted, textAlign: "center" });
      if (right - left > 30) ctx.fillText("gap", (left + right) / 2, (lanes.keys + height) / 2);
    }
    ctx.fillStyle = "rgb(8 10 14 / 55%)";
    ctx.fillRect(axis.x(0), 0, from * axis.pixelsPerSecond, height);
    if (to) ctx.fillRect(axis.x(to), 0, (axis.duration - to) * axis.pixelsPerSecond, height);
  }

  private keyLane(): void {
    const { ctx, keys, previous, store } = this;
    const y = (lanes.ruler + lanes.keys) / 2 - 1;
    ctx.fillStyle = palette.previous;
    for (const key of previous?.keys ?? [])
      ctx.fillRect(this.x(key.t, previous) - 1, lanes.keys - 6, 2, 5);
    ctx.fillStyle = palette.selected;
    for (const t of store.settings.corners) ctx.fillRect(this.axis.x(t) - 4, lanes.ruler + 1, 8, 3);
    const seen = keys.filter((key) => this.axis.contains(this.x(key.t)));
    ctx.fillStyle = palette.key;
    for (const key of seen) {
      if (seen.length > this.axis.width / 6) ctx.fillRect(this.x(key.t) - 0.5, y - 5, 1, 10);
      else drawKey(ctx, this.x(key.t), y, 6, isCorner(key), palette.key);
    }
    const chosen = keys[store.selected];
    if (chosen) drawKey(ctx, this.x(chosen.t), y, 8, isCorner(chosen), palette.selected);
  }
}

/** Converts values to y coordinates in a lane, with 0 at the bottom and `most` at the top. */
function plot(points: Point[], { top, bottom }: Lane, most: number): Point[] {
  return points.map(({ x, y }) => ({
    x,
    y: bottom - 2 - Math.min(y / most, 1) * (bottom - top - 4),
  }));
}
