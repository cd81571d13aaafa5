// The types of a decoded drawing. The Go package content/vector documents each field.

export interface Drawing {
  width: number;
  height: number;
  /** Metres per unit. Zero makes the longer side one metre long. */
  scale: number;
  keyframes: Keyframe[];
}

export interface Keyframe {
  time: number;
  /** The easing of the transition to the next keyframe. */
  ease: Ease;
  shapes: Shape[];
}

export interface Ease {
  /** As in the cubic-bezier() of CSS. All zeros is linear. */
  curve: [number, number, number, number];
  hold: boolean;
}

export interface Shape {
  id: string;
  ease: Ease | null;
  transform: Transform;
  opacity: number;
  blend: string;
  path: Contour[];
  fill: Paint;
  stroke: Paint;
  evenOdd: boolean;
  pen: Pen;
  children: Shape[];
  clip: Shape[];
  mask: Shape[];
  /** The index of this shape's predecessor in the previous keyframe, or -1 if it is new. */
  from: number;
  /**
   * How the predecessor's path morphs into this one. It is null if their vertices pair in order.
   */
  links: Link[] | null;
}

export type Point = [number, number];

/** a, b, c, d, e, f as in SVG. */
export type Matrix = [number, number, number, number, number, number];

export interface Transform {
  origin: Point;
  scale: Point;
  skew: number;
  angle: number;
  move: Point;
}

export interface Contour {
  /**
   * Six numbers per vertex: its position, then its incoming and outgoing control points relative to
   * it.
   */
  points: number[];
  closed: boolean;
}

export interface Link {
  /** The indices of the two contours. One may be -1, if the other has no partner. */
  from: number;
  to: number;
  /** The vertex at which the pairing starts, in each contour. */
  fromStart: number;
  toStart: number;
  /** Whether the second contour is followed backwards. */
  reversed: boolean;
  /**
   * Where to split the contour with fewer segments, in 256ths of a segment. Zero ends a segment.
   */
  cuts: Uint8Array;
}

export interface Pen {
  width: number;
  cap: CanvasLineCap;
  join: CanvasLineJoin;
  miterLimit: number;
  dash: number[];
  dashOffset: number;
  under: boolean;
}

/** Red, green, blue and alpha, each from 0 to 255. */
export type Color = [number, number, number, number];

export interface Paint {
  color: Color;
  gradient: Gradient | null;
}

export interface Gradient {
  radial: boolean;
  from: Point;
  to: Point;
  fromRadius: number;
  toRadius: number;
  matrix: Matrix;
  stops: { offset: number; color: Color }[];
}

export const linear: Ease = { curve: [0, 0, 0, 0], hold: false };

export const solid = (color: Color): Paint => ({ color, gradient: null });

export const painted = (paint: Paint): boolean => paint.gradient !== null || paint.color[3] > 0;

export const segmentsOf = ({ points, closed }: Contour): number =>
  points.length / 6 - (closed ? 0 : 1);

export const durationOf = (drawing: Drawing): number => drawing.keyframes.at(-1)?.time ?? 0;

/** An opaque shape at its own size, with no path and no paint. */
export function newShape(id: string): Shape {
  return {
    id,
    ease: null,
    transform: { origin: [0, 0], scale: [1, 1], skew: 0, angle: 0, move: [0, 0] },
    opacity: 1,
    blend: "",
    path: [],
    fill: solid([0, 0, 0, 0]),
    stroke: solid([0, 0, 0, 0]),
    evenOdd: false,
    pen: {
      width: 1,
      cap: "butt",
      join: "miter",
      miterLimit: 4,
      dash: [],
      dashOffset: 0,
      under: false,
    },
    children: [],
    clip: [],
    mask: [],
    from: -1,
    links: null,
  };
}
