import {
  type Drawing,
  type Ease,
  type Keyframe,
  type Pen,
  painted,
  type Shape,
} from "./drawing.ts";
import { morphs } from "./morph.ts";
import { Tween } from "./tween.ts";

/**
 * Computes a drawing's frames. Each depends only on the time, so a slow device never falls behind.
 */
export class Animation {
  /** Increases whenever at() returns a different picture from the previous call. */
  revision = 0;
  private transition: Transition | undefined;
  private shown: Shape[] | undefined;
  private time = Number.NaN;

  constructor(readonly drawing: Drawing) {}

  /** Returns the shapes at a time in seconds. They are valid until the next call. */
  at(time: number): Shape[] {
    if (this.shown && time === this.time) return this.shown;
    this.time = time;
    const { keyframes } = this.drawing;
    const index = keyframeAt(keyframes, time);
    const [from, to] = [keyframes[index], keyframes[index + 1]];
    let shapes = from?.shapes ?? [];
    if (from && to && time > from.time) {
      if (this.transition?.from !== from) this.transition = new Transition(from, to);
      shapes = this.transition.shapes;
      const animated = this.transition.set((time - from.time) / (to.time - from.time));
      if (animated) this.shown = undefined;
    }
    if (shapes !== this.shown) this.revision++;
    this.shown = shapes;
    return shapes;
  }
}

/** Returns the index of the last keyframe at or before a time, or 0 if there is none. */
export function keyframeAt(keyframes: Keyframe[], time: number): number {
  let [low, high] = [0, keyframes.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if ((keyframes[middle]?.time ?? 0) <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The interpolation from one keyframe to the next. */
class Transition {
  readonly shapes: Shape[];
  private readonly tweens = new Map<Ease, Tween>();

  constructor(
    readonly from: Keyframe,
    to: Keyframe,
  ) {
    this.shapes = this.list(from.shapes, to.shapes, from.ease);
    for (const [ease, tween] of this.tweens) if (tween.idle) this.tweens.delete(ease);
  }

  /**
   * Updates the shapes for a fraction of the transition's time, and returns whether any is
   * animated.
   */
  set(time: number): boolean {
    for (const tween of this.tweens.values()) tween.set(time);
    return this.tweens.size > 0;
  }

  private tween(ease: Ease): Tween {
    const tween = this.tweens.get(ease) ?? new Tween(ease);
    this.tweens.set(ease, tween);
    return tween;
  }

  /**
   * Interpolates a list of shapes, in the order of the first keyframe. A new shape fades in just
   * above the shape that lies under it in the second keyframe.
   */
  private list(from: Shape[], to: Shape[], ease: Ease): Shape[] {
    if (from === to) return from;
    const partners: Shape[] = [];
    const arrivals: Shape[][] = [[], ...from.map(() => [])];
    let above = 0;
    for (const shape of to) {
      if (shape.from < 0) {
        arrivals[above]?.push(this.fade(shape, 0, shape.opacity, ease));
      } else {
        partners[shape.from] = shape;
        above = shape.from + 1;
      }
    }
    return arrivals.flatMap((fresh, place) => {
      const [a, b] = [from[place - 1], partners[place - 1]];
      if (!a) return fresh;
      return [b ? this.shape(a, b, a.ease ?? ease) : this.fade(a, a.opacity, 0, ease), ...fresh];
    });
  }

  private fade(shape: Shape, from: number, to: number, inherited: Ease): Shape {
    const [out, ease] = [{ ...shape, opacity: from }, shape.ease ?? inherited];
    if (!ease.hold) this.tween(ease).number(from, to, (value) => (out.opacity = value));
    return out;
  }

  private shape(a: Shape, b: Shape, ease: Ease): Shape {
    // Do not fade a clip or a mask in or out: at one end of the fade it would hide everything.
    const cover = (from: Shape[], to: Shape[]) =>
      from.length > 0 && to.length > 0 ? this.list(from, to, ease) : from;
    const out: Shape = {
      ...a,
      children: this.list(a.children, b.children, ease),
      clip: cover(a.clip, b.clip),
      mask: cover(a.mask, b.mask),
    };
    if (ease.hold) return out;
    const tween = this.tween(ease);
    const [from, to] = [a.transform, b.transform];
    out.transform = {
      ...from,
      origin: tween.list(from.origin, to.origin),
      scale: tween.list(from.scale, to.scale),
      move: tween.list(from.move, to.move),
    };
    tween.number(from.angle, to.angle, (value) => (out.transform.angle = value), true);
    tween.number(from.skew, to.skew, (value) => (out.transform.skew = value), true);
    tween.number(a.opacity, b.opacity, (value) => (out.opacity = value));
    out.fill = tween.paint(a.fill, b.fill);
    out.stroke = tween.paint(a.stroke, b.stroke);
    out.pen = pen(tween, (painted(a.stroke) ? a : b).pen, (painted(b.stroke) ? b : a).pen);
    if (a.path !== b.path) {
      out.path = morphs(a.path, b.path, b.links).map(({ from, to, closed }) => ({
        points: tween.list(from, to),
        closed,
      }));
    }
    return out;
  }
}

function pen(tween: Tween, from: Pen, to: Pen): Pen {
  const out = { ...from, dash: tween.list(from.dash, to.dash, false) };
  tween.number(from.width, to.width, (value) => (out.width = value));
  tween.number(from.dashOffset, to.dashOffset, (value) => (out.dashOffset = value), true);
  return out;
}
