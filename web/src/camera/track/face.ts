import { Vector3 } from "three";
import type { Marker } from "../target.ts";

/** The border between a black cell and a white one. */
export interface Edge {
  readonly middle: Vector3;
  /** Half a cell into the white, and half a cell along the edge. */
  readonly white: Vector3;
  readonly end: Vector3;
}

/** A marker with every edge of its pattern, in the anchor's frame. */
export class Face {
  readonly centre: Vector3;
  readonly right: Vector3;
  readonly up: Vector3;
  readonly normal: Vector3;
  readonly edges: Edge[] = [];

  /** The cells are by row and column, with the black border, and true is white. */
  constructor(
    readonly marker: Marker,
    cells: readonly (readonly boolean[])[],
  ) {
    const [a, b, c, d] = marker.corners;
    const at = (row: number, column: number) => {
      const [u, v] = [(column + 0.5) / cells.length, (row + 0.5) / cells.length];
      return a.clone().lerp(b, u).lerp(d.clone().lerp(c, u), v);
    };
    this.centre = a.clone().add(b).add(c).add(d).divideScalar(4);
    this.right = b.clone().add(c).sub(a).sub(d).divideScalar(2);
    this.up = a.clone().add(b).sub(c).sub(d).divideScalar(2);
    this.normal = new Vector3().crossVectors(this.right, this.up).normalize();
    for (const [row, line] of cells.entries()) {
      for (const [column, white] of line.entries()) {
        if (white) continue;
        for (const [down, across] of sides) {
          if (cells[row + down]?.[column + across] === false) continue;
          const [y, x] = [row + down / 2, column + across / 2];
          this.edges.push({
            middle: at(y, x),
            white: at(row + down, column + across),
            end: at(y + across / 2, x + down / 2),
          });
        }
      }
    }
  }

  /** The cosine of the angle at which it is seen from a place. */
  facing(eye: Vector3): number {
    return eye.clone().sub(this.centre).normalize().dot(this.normal);
  }
}

const sides = [
  [0, 1],
  [0, -1],
  [1, 0],
  [-1, 0],
] as const;
