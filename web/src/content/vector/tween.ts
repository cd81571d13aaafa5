import type { Color, Ease, Gradient, Paint } from "./drawing.ts";
import { eased } from "./easing.ts";

/** A list of numbers that is interpolated in place. */
interface Run {
  out: number[];
  from: number[];
  to: number[];
}

function advance(runs: Run[], u: number): void {
  for (const { out, from, to } of runs) {
    for (let i = 0; i < out.length; i++) {
      const start = from[i] ?? 0;
      out[i] = start + ((to[i] ?? 0) - start) * u;
    }
  }
}

/**
 * Interpolates everything that changes with one easing between two keyframes. Its methods return
 * objects that set() then updates in place, so a frame allocates nothing and touches only what
 * moves.
 */
export class Tween {
  /** Positions may overshoot with the easing, and are `free`. Colours and widths are `bound`. */
  private readonly free: Run[] = [];
  private readonly bound: Run[] = [];
  private readonly steps: ((free: number, bound: number) => void)[] = [];

  constructor(readonly ease: Ease) {}

  get idle(): boolean {
    return this.free.length + this.bound.length + this.steps.length === 0;
  }

  set(time: number): void {
    const free = eased(this.ease, time);
    const bound = Math.min(Math.max(free, 0), 1);
    advance(this.free, free);
    advance(this.bound, bound);
    for (const step of this.steps) step(free, bound);
  }

  /** Returns a list that is interpolated between two lists. */
  list<T extends number[]>(from: T, to: T, overshoots = true): T {
    if (from.length !== to.length || from.every((value, i) => value === to[i])) return from;
    const out = from.slice() as T;
    (overshoots ? this.free : this.bound).push({ out, from, to });
    return out;
  }

  /** Interpolates a number, and passes each new value to `write`. */
  number(from: number, to: number, write: (value: number) => void, overshoots = false): void {
    if (from === to) return;
    this.steps.push((free, bound) => write(from + (to - from) * (overshoots ? free : bound)));
  }

  paint(from: Paint, to: Paint): Paint {
    const model = from.gradient ?? to.gradient;
    if (from === to) return from;
    if (!model) return { color: this.color(from.color, to.color), gradient: null };
    const [a, b] = [
      from.gradient ?? tinted(model, from.color),
      to.gradient ?? tinted(model, to.color),
    ];
    const out: Paint = { color: from.color, gradient: a };
    if (a.radial === b.radial) return { ...out, gradient: this.gradient(a, b) };

    // A linear gradient cannot be interpolated to a radial one, so fade through a plain colour.
    const half = new Tween({ curve: [0, 0, 0, 0], hold: false });
    const middle = mean([...a.stops, ...b.stops].map((stop) => stop.color));
    const [first, second] = [
      half.gradient(a, tinted(a, middle)),
      half.gradient(b, tinted(b, middle)),
    ];
    this.number(0, 1, (u) => {
      half.set(1 - Math.abs(2 * u - 1));
      out.gradient = u < 0.5 ? first : second;
    });
    return out;
  }

  /**
   * A transparent colour takes the other colour's hue, so that the fade does not pass through
   * black.
   */
  private color(from: Color, to: Color): Color {
    const seen = (c: Color, other: Color): Color =>
      c[3] > 0 ? c : [other[0], other[1], other[2], 0];
    return this.list(seen(from, to), seen(to, from), false);
  }

  private gradient(a: Gradient, b: Gradient): Gradient {
    const out: Gradient = {
      ...a,
      from: this.list(a.from, b.from),
      to: this.list(a.to, b.to),
      matrix: this.list(a.matrix, b.matrix),
      // The gradient with fewer stops repeats some of them, which does not change how it looks.
      stops: (a.stops.length > b.stops.length ? a : b).stops.map((stop, i, { length }) => {
        const nearest = ({ stops }: Gradient) =>
          stops[Math.floor((i * stops.length) / length)] ?? stop;
        const [from, to] = [nearest(a), nearest(b)];
        const mixed = { offset: from.offset, color: this.list(from.color, to.color, false) };
        this.number(from.offset, to.offset, (value) => (mixed.offset = Math.min(value, 1)));
        return mixed;
      }),
    };
    this.number(a.fromRadius, b.fromRadius, (value) => (out.fromRadius = value));
    this.number(a.toRadius, b.toRadius, (value) => (out.toRadius = value));
    return out;
  }
}

/**
 * Returns the gradient with every stop set to one colour, or made transparent if that colour is.
 */
function tinted(gradient: Gradient, color: Color): Gradient {
  const stops = gradient.stops.map(({ offset, color: [r, g, b] }) => ({
    offset,
    color: color[3] > 0 ? color : ([r, g, b, 0] as Color),
  }));
  return { ...gradient, stops };
}

function mean(colors: Color[]): Color {
  const channel = (i: 0 | 1 | 2 | 3) => colors.reduce((sum, c) => sum + c[i], 0) / colors.length;
  return [channel(0), channel(1), channel(2), channel(3)];
}
