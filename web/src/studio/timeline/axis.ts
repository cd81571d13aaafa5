import { clamp } from "../../ui/values.ts";

/** The margins of the graphs in pixels, for the lanes' names (left) and a trim handle (right). */
export const gutter = { left: 78, right: 18 };

/**
 * Maps time to the timeline's pixels, with zoom and pan. It uses the take's time, not the clip's,
 * so that the graphs stay in place when the clip is trimmed.
 */
export class Axis {
  /** The timeline's width in pixels, including the gutters. */
  width = 1;
  /** The seconds that the timeline shows when it is zoomed out. */
  duration = 1;
  /** The start and the length of the visible part, as fractions of `duration`. */
  private from = 0;
  private span = 1;

  get zoomed(): boolean {
    return this.span < 1;
  }

  get pixelsPerSecond(): number {
    return Math.max(this.width - gutter.left - gutter.right, 1) / (this.span * this.duration);
  }

  x(time: number): number {
    return gutter.left + (time - this.from * this.duration) * this.pixelsPerSecond;
  }

  time(x: number): number {
    return this.from * this.duration + (x - gutter.left) / this.pixelsPerSecond;
  }

  /** Whether a pixel column is between the gutters. */
  contains(x: number): boolean {
    return x >= gutter.left - 0.5 && x <= this.width - gutter.right + 0.5;
  }

  /** Zooms in by a factor, keeping the time `about` at the same pixel. */
  zoom(factor: number, about: number): void {
    const x = this.x(about);
    this.span = clamp(this.span / factor, Math.min(0.2 / this.duration, 1), 1);
    this.pan(this.x(about) - x);
  }

  pan(pixels: number): void {
    this.from = clamp(this.from + pixels / this.pixelsPerSecond / this.duration, 0, 1 - this.span);
  }

  /** Scrolls to a time if it is out of sight. Returns whether the view has moved. */
  reveal(time: number): boolean {
    const [x, before] = [this.x(time), this.from];
    if (!this.contains(x)) this.pan(x - gutter.left - 0.1 * this.width);
    return this.from !== before;
  }

  reset(): void {
    [this.from, this.span] = [0, 1];
  }
}
