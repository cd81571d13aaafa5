// Unpacks a drawing. docs/drawings.md describes the format.
import {
  type Contour,
  type Drawing,
  type Link,
  newShape,
  type Shape,
  segmentsOf,
} from "./drawing.ts";
import { expect, Reader } from "./reader.ts";

const version = 1;
const [maxKeyframes, maxShapes, maxDepth, maxId] = [10_000, 500_000, 32, 200];
const [pathMoved, pathLinked, smoothFlag] = [0, 2, 4];

const caps = ["butt", "round", "square"] as const;
const joins = ["miter", "round", "bevel"] as const;
const blends = [
  ...["", "multiply", "screen", "overlay", "darken", "lighten", "color-dodge", "color-burn"],
  ...["hard-light", "soft-light", "difference", "exclusion", "hue", "saturation", "color"],
  "luminosity",
];

const text = new TextDecoder();

/** Decodes a drawing. Whatever is unchanged between two keyframes is the same object in both. */
export function decode(data: Uint8Array): Drawing {
  const r = new Decoder(data);
  expect(text.decode(r.bytes(4)) === "KVEC");
  const [format = 0] = r.bytes(1);
  if (format > version) throw new Error("the drawing was packed by a later version of Kiseki");
  const [width, height, scale] = [r.number(), r.number(), r.number()];
  let [ticks, shapes] = [0, [] as Shape[]];
  const keyframes = Array.from({ length: r.below(maxKeyframes + 1) }, (_, i) => {
    const [later, ease] = [r.below(), r.ease()];
    expect(ease && (later > 0 || i === 0));
    ticks += later;
    shapes = r.shapes(shapes, 1);
    return { time: ticks / 1e4, ease, shapes };
  });
  expect(format > 0 && width > 0 && height > 0 && scale >= 0 && keyframes.length > 0 && !r.left);
  return { width, height, scale, keyframes };
}

/** Sets the control points of a Catmull-Rom spline through the vertices. */
function smooth(p: number[], closed: boolean): void {
  for (let i = 0; i < p.length; i += 6) {
    const before = closed ? (i + p.length - 6) % p.length : Math.max(i - 6, 0);
    const after = closed ? (i + 6) % p.length : Math.min(i + 6, p.length - 6);
    for (const axis of [0, 1]) {
      const out = ((p[after + axis] ?? 0) - (p[before + axis] ?? 0)) / 6;
      [p[i + 2 + axis], p[i + 4 + axis]] = [0 - out, out];
    }
  }
}

class Decoder extends Reader {
  private count = 0;

  /** Reads a list of shapes. Each is coded as changes to a shape in `before`, or to a new one. */
  shapes(before: Shape[], depth: number): Shape[] {
    const taken = new Set<number>();
    return this.list(() => {
      const from = this.below(before.length + 1) - 1;
      this.count++;
      expect(depth <= maxDepth && this.count <= maxShapes && (from < 0 || !taken.has(from)));
      taken.add(from);
      const base = before[from] ?? newShape(text.decode(this.bytes(this.below(maxId + 1))));
      return this.shape({ ...base, from, links: null }, depth + 1);
    });
  }

  private shape(s: Shape, depth: number): Shape {
    const changed = this.below(1 << 17);
    const has = (bit: number) => (changed >> bit) & 1;
    if (has(0)) this.path(s);
    if (has(1)) s.transform = { ...s.transform, move: this.point() };
    if (has(2)) s.transform = { ...s.transform, angle: (this.number() / 180) * Math.PI };
    if (has(3)) s.transform = { ...s.transform, scale: this.point() };
    if (has(4)) s.opacity = this.number();
    if (has(5)) s.fill = this.paint();
    if (has(6)) s.children = this.shapes(s.children, depth);
    if (has(7)) s.stroke = this.paint();
    if (has(8)) s.pen = { ...s.pen, width: this.number() };
    if (has(9)) this.style(s);
    if (has(10)) s.transform = { ...s.transform, origin: this.point() };
    if (has(11)) s.transform = { ...s.transform, skew: this.number() };
    if (has(12)) s.pen = { ...s.pen, dash: this.list(() => this.number()) };
    if (has(13)) s.pen = { ...s.pen, dashOffset: this.number() };
    if (has(14)) s.ease = this.ease();
    if (has(15)) s.clip = this.shapes(s.clip, depth);
    if (has(16)) s.mask = this.shapes(s.mask, depth);
    return s;
  }

  private style(s: Shape): void {
    const n = this.below(1 << 10);
    const [cap, join, blend] = [caps[n & 3], joins[(n >> 2) & 3], blends[n >> 6]];
    expect(cap && join && blend !== undefined);
    s.pen = { ...s.pen, cap, join, under: !!(n & 32), miterLimit: this.number() };
    s.evenOdd = !!(n & 16);
    s.blend = blend;
  }

  private path(s: Shape): void {
    const head = this.below(512);
    const [mode, grid, before] = [head & 3, 2 ** ((head >> 3) - 40), s.path];
    const next = () => this.signed() * grid;
    let [x, y] = [0, 0];
    s.path = (mode === pathMoved ? before : this.layout()).map(({ points: was, closed }) => {
      const points = mode === pathMoved ? was.slice() : was.map(() => 0);
      const add = (i: number, dx: number, dy: number) => {
        points[i] = (points[i] ?? 0) + dx;
        points[i + 1] = (points[i + 1] ?? 0) + dy;
      };
      for (let i = 0; i < was.length; i += 6) {
        x += next();
        y += next();
        add(i, x, y);
        if (head & smoothFlag) continue;
        const [inX, inY] = was[i + 2] || was[i + 3] ? [next(), next()] : [0, 0];
        add(i + 2, inX, inY);
        if (was[i + 4] || was[i + 5]) add(i + 4, next() - inX, next() - inY);
      }
      if (head & smoothFlag) smooth(points, closed);
      return { points, closed };
    });
    const inOrder = (c: Contour, i: number) =>
      c.closed === s.path[i]?.closed && c.points.length === s.path[i].points.length;
    if (mode === pathLinked) s.links = this.links(before, s.path);
    else expect(!before.length || (before.length === s.path.length && before.every(inOrder)));
    expect(mode <= pathLinked);
  }

  /**
   * Reads the structure of a path. In the result, a non-zero value only marks a control point as
   * present.
   */
  private layout(): Contour[] {
    return this.list(() => {
      const head = this.below(this.left);
      const packed = this.bytes(Math.ceil((head >> 1) / 4));
      const contour = { points: [] as number[], closed: !!(head & 1) };
      for (let i = 0; i < head >> 1; i++) {
        const handles = (packed[i >> 2] ?? 0) >> ((i & 3) * 2);
        contour.points.push(0, 0, handles & 1, 0, handles & 2, 0);
      }
      expect(segmentsOf(contour) > 0);
      return contour;
    });
  }

  private links(before: Contour[], path: Contour[]): Link[] {
    const used = new Set<Contour>();
    const starts = (c: Contour) => (c.closed ? segmentsOf(c) : 1);
    return this.list(() => {
      const [from, to] = [this.below(before.length + 1) - 1, this.below(path.length + 1) - 1];
      const [a, b] = [before[from], path[to]];
      expect(a || b);
      for (const contour of [a, b]) {
        if (!contour) continue;
        expect(!used.has(contour));
        used.add(contour);
      }
      if (!a || !b) {
        return { from, to, fromStart: 0, toStart: 0, reversed: false, cuts: new Uint8Array() };
      }
      const [fromStart, turn] = [this.below(starts(a)), this.below(2 * starts(b))];
      const cuts = this.bytes(Math.max(segmentsOf(a), segmentsOf(b)));
      const ends = cuts.filter((cut) => cut === 0).length;
      expect(ends === Math.min(segmentsOf(a), segmentsOf(b)) && cuts.at(-1) === 0);
      return { from, to, fromStart, toStart: turn >> 1, reversed: !!(turn & 1), cuts };
    });
  }
}
