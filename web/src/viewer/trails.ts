import {
  BufferAttribute,
  BufferGeometry,
  CubicBezierCurve3,
  DynamicDrawUsage,
  Group,
  LineSegments,
  Points,
  ShaderMaterial,
  Vector3,
} from "three";
import type { Stroke, Vec3 } from "../client/index.ts";
import { pixelRatio } from "../ui/dom.ts";

/** How long a key stays visible after its time, in seconds. */
const lifetime = 2;
/** The most keys that are kept. */
const capacity = 8192;
/** The number of straight pieces that the curve between two keys is drawn with. */
const pieces = 8;

const vertexShader = /* glsl */ `
attribute float time;
uniform float now;
uniform float size;
varying float age;
void main() {
  age = (now - time) / ${lifetime.toFixed(1)};
  gl_PointSize = age < 1.0 ? size : 0.0;
  gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
}`;

// A vertex that has been received but is still in the future has a negative age, and is white.
const fragmentShader = /* glsl */ `
uniform vec3 color;
varying float age;
void main() {
  float alpha = min(1.0, 1.5 * (1.0 - age));
  #ifdef ROUND
  alpha *= 1.0 - smoothstep(0.38, 0.5, length(gl_PointCoord - 0.5));
  #endif
  if (alpha <= 0.0) discard;
  gl_FragColor = vec4(age < 0.0 ? vec3(1.0) : color, alpha);
}`;

/** A ring buffer of vertices with times. Once it is full, new vertices overwrite the oldest. */
class Ring extends BufferGeometry {
  private readonly positions: BufferAttribute;
  private readonly times: BufferAttribute;
  private written = 0;

  constructor(size: number) {
    super();
    this.positions = new BufferAttribute(new Float32Array(3 * size), 3).setUsage(DynamicDrawUsage);
    this.times = new BufferAttribute(new Float32Array(size), 1).setUsage(DynamicDrawUsage);
    this.setAttribute("position", this.positions).setAttribute("time", this.times);
    this.reset();
  }

  add({ x, y, z }: Vec3, time: number): void {
    const at = this.written++ % this.times.count;
    this.positions.setXYZ(at, x, y, z).needsUpdate = true;
    this.times.setX(at, time).needsUpdate = true;
    this.setDrawRange(0, Math.min(this.written, this.times.count));
  }

  reset(): void {
    this.written = 0;
    this.setDrawRange(0, 0);
  }
}

const curve = new CubicBezierCurve3();
const point = new Vector3();

/** Draws position keys as dots, and the curves between them. Both fade as scene time passes. */
export class Trails extends Group {
  private readonly keys = new Ring(capacity);
  private readonly curves = new Ring(2 * pieces * capacity);
  private readonly now = { value: 0 };
  /**
   * The scene time that the vertices' times count from. A 32-bit float is too coarse for the
   * absolute time of a scene that has run for long.
   */
  private origin: number | undefined;
  private newest = Number.NEGATIVE_INFINITY;

  constructor() {
    super();
    const material = (color: number[], defines = {}) => {
      const size = { value: 5 * pixelRatio() };
      const uniforms = { now: this.now, size, color: { value: color } };
      const blending = { transparent: true, depthWrite: false };
      return new ShaderMaterial({ vertexShader, fragmentShader, uniforms, defines, ...blending });
    };
    this.add(
      new LineSegments(this.curves, material([0.42, 0.76, 1])),
      new Points(this.keys, material([1, 0.66, 0.3], { ROUND: "" })),
    );
    for (const part of this.children) part.frustumCulled = false;
  }

  record({ from, to, points, jump }: Stroke): void {
    this.origin ??= from;
    this.newest = Math.max(this.newest, to);
    this.keys.add(points[3], to - this.origin);
    if (jump) return;
    [curve.v0, curve.v1, curve.v2, curve.v3].forEach((v, i) => void v.copy(points[i] ?? v));
    // LineSegments takes both ends of each piece, so each inner point is added twice.
    for (let end = 0; end < 2 * pieces; end++) {
      const u = Math.ceil(end / 2) / pieces;
      this.curves.add(curve.getPoint(u, point), from + u * (to - from) - this.origin);
    }
  }

  /** Sets the scene time to draw at. Returns whether that changes the picture. */
  show(time: number): boolean {
    const before = this.now.value;
    this.now.value = time - (this.origin ?? time);
    return this.now.value !== before && before + (this.origin ?? 0) < this.newest + lifetime;
  }

  reset(): void {
    this.keys.reset();
    this.curves.reset();
    this.origin = undefined;
    this.newest = Number.NEGATIVE_INFINITY;
  }
}
