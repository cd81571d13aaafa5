import { type Matrix4, Vector3 } from "three";
import type { Edge } from "./face.ts";
import { brightness, type Picture } from "./picture.ts";
import type { Lens } from "./pose.ts";
import type { Observation } from "./solve.ts";

/** Cells narrower than this many pixels cannot be told apart. */
const leastCell = 1.4;
const taps = 11;
const profile = new Float64Array(taps);
const [middle, white, end] = [new Vector3(), new Vector3(), new Vector3()];

/** Sets x and y to the pixel that shows a point, and z to its depth. */
export function project(point: Vector3, view: Matrix4, lens: Lens, to: Vector3): Vector3 {
  const { x, y, z } = to.copy(point).applyMatrix4(view);
  // Far outside the picture, distortion would fold points back into it.
  const scale = (1 + lens.distortion * Math.min((x * x + y * y) / (z * z), 2)) / z;
  return to.set(lens.cx - lens.fx * x * scale, lens.cy + lens.fy * y * scale, -z);
}

/** An edge where a pose puts it in a picture. Offsets are in pixels towards its white side. */
export class Probe {
  /** The width of a cell across the edge. */
  readonly cell: number;
  readonly usable: boolean;
  private readonly x: number;
  private readonly y: number;
  private readonly nx: number;
  private readonly ny: number;
  /** What moves by an offset of one and stays in the edge's row of cells. */
  private readonly acrossX: number;
  private readonly acrossY: number;
  private readonly alongX: number;
  private readonly alongY: number;
  private offset = 0;

  constructor(
    private readonly edge: Edge,
    private readonly picture: Picture,
    view: Matrix4,
    lens: Lens,
  ) {
    const { x, y, z } = project(edge.middle, view, lens, middle);
    project(edge.white, view, lens, white).sub(middle);
    project(edge.end, view, lens, end).sub(middle);
    const side = end.y * white.x - end.x * white.y;
    const length = Math.sign(side) * Math.sqrt(end.x * end.x + end.y * end.y);
    this.x = x;
    this.y = y;
    this.nx = end.y / length;
    this.ny = -end.x / length;
    this.cell = (2 * side) / length;
    this.acrossX = (2 * white.x) / this.cell;
    this.acrossY = (2 * white.y) / this.cell;
    this.alongX = end.x;
    this.alongY = end.y;
    const inside =
      Math.abs(2 * x - picture.width) + 2 * Math.abs(white.x) + 4 < picture.width &&
      Math.abs(2 * y - picture.height) + 2 * Math.abs(white.y) + 4 < picture.height;
    this.usable = z > 0 && this.cell >= leastCell && inside;
  }

  /** How much brighter the white cell is than the black one. */
  step(): number {
    return this.sample(0.45 * this.cell, 0) - this.sample(-0.45 * this.cell, 0);
  }

  /**
   * Moves to the steepest rise nearby, and returns its height. The next edge from black to white is
   * two cells off, so a reach of under one cannot confuse them.
   */
  search(): number {
    const spacing = this.cell / 4;
    for (let i = 0; i < taps; i++) profile[i] = this.sample((i - (taps - 1) / 2) * spacing, 0);
    let best = 0;
    for (let i = 2; i < taps - 2; i++) {
      const here = rise(i);
      const before = rise(i - 1);
      const after = rise(i + 1);
      if (here <= best || here < before || here <= after) continue;
      best = here;
      const vertex = (before - after) / (2 * (before - 2 * here + after));
      this.offset = (i - (taps - 1) / 2 + vertex) * spacing;
    }
    return best;
  }

  /**
   * Places the edge to a fraction of a pixel, at the centroid of the squared slope. The window is
   * centred again on the result, so that it cuts both flanks alike.
   */
  polish(): boolean {
    const reach = Math.max(Math.min(0.55 * this.cell, 3), 0.2 * this.cell);
    const spacing = reach / 3;
    for (let round = 0; round < 3; round++) {
      let [mass, moment, before] = [0, 0, 0];
      for (let i = -3; i <= 3; i++) {
        const at = this.offset + i * spacing;
        const here = this.sample(at, -0.5) + this.sample(at, 0) + this.sample(at, 0.5);
        const slope = i > -3 && here > before ? (here - before) ** 2 : 0;
        mass += slope;
        moment += slope * (i - 0.5) * spacing;
        before = here;
      }
      if (mass === 0) return false;
      this.offset += moment / mass;
      if (Math.abs(moment / mass) < 0.04 * reach) break;
    }
    return Math.abs(this.offset) < Math.max(0.45 * this.cell, 1);
  }

  observation(weight: number): Observation {
    const { nx, ny } = this;
    const offset = nx * this.x + ny * this.y + this.offset;
    return { point: this.edge.middle, nx, ny, offset, weight, bleeds: true };
  }

  private sample(offset: number, lane: number): number {
    const x = this.x + offset * this.acrossX + lane * this.alongX;
    return brightness(this.picture, x, this.y + offset * this.acrossY + lane * this.alongY);
  }
}

const rise = (i: number): number => (profile[i + 1] ?? 0) - (profile[i - 1] ?? 0);
