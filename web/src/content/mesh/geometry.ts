// biome-ignore-all lint/style/noNonNullAssertion: indices are in range, and these loops are hot
import { Box3, BufferAttribute, BufferGeometry, DynamicDrawUsage, Sphere, Vector3 } from "three";
import type { Layout } from "./layout.ts";
import type { Pose } from "./pose.ts";
import type { Shape } from "./shape.ts";
import { triangulate } from "./triangulate.ts";

/**
 * The three.js geometry of a shape, in the source's units. It has one vertex for each distinct
 * normal of each point.
 */
export class PosedGeometry extends BufferGeometry {
  /** For each of this geometry's vertices, the index of the source's vertex. */
  private readonly sources: Int32Array;
  private readonly triangles: Uint32Array;
  private readonly positions: Float32Array;
  private readonly normals: Float32Array;

  constructor(
    readonly shape: Shape,
    { low, high, tolerance }: Layout,
  ) {
    super();
    const { corners, groups, ranks } = shape;
    const starts = new Int32Array(shape.rules.filter.length + 1);
    corners.forEach((vertex, corner) => {
      starts[ranks[vertex]! + 1] = Math.max(starts[ranks[vertex]! + 1]!, groups[corner]! + 1);
    });
    for (let rank = 1; rank < starts.length; rank++) starts[rank]! += starts[rank - 1]!;
    const drawn = corners.map((vertex, corner) => starts[ranks[vertex]!]! + groups[corner]!);
    this.sources =
      corners.length > 0 ? new Int32Array(starts.at(-1)!) : ranks.map((_, vertex) => vertex);
    for (let corner = 0; corner < corners.length; corner++)
      this.sources[drawn[corner]!] = corners[corner]!;
    const place = (corner: number, into: Vector3) =>
      into.fromArray(shape.first.points, 3 * ranks[corners[corner]!]!);
    this.triangles = triangulate(shape.sizes, place).map((corner) => drawn[corner]!);

    this.positions = new Float32Array(3 * this.sources.length);
    this.normals = new Float32Array(3 * this.sources.length);
    this.setAttribute(
      "position",
      new BufferAttribute(this.positions, 3).setUsage(DynamicDrawUsage),
    );
    this.setAttribute("normal", new BufferAttribute(this.normals, 3).setUsage(DynamicDrawUsage));
    if (corners.length > 0) this.setIndex(new BufferAttribute(this.triangles, 1));
    this.boundingBox = new Box3(new Vector3(...low), new Vector3(...high)).expandByScalar(
      tolerance,
    );
    this.boundingSphere = this.boundingBox.getBoundingSphere(new Sphere());
  }

  /**
   * Sets the positions to a pose, whose `from` frame must have this shape, and computes the
   * normals.
   */
  pose({ from, to, fraction }: Pose): void {
    const { sources, positions } = this;
    const [fromShare, toShare] = [(1 - fraction) * from.shape.unit, fraction * to.shape.unit];
    const [fromRanks, toRanks] = [from.shape.ranks, to.shape.ranks];
    for (let i = 0; i < sources.length; i++) {
      const a = 3 * fromRanks[sources[i]!]!;
      const b = 3 * toRanks[sources[i]!]!;
      for (let axis = 0; axis < 3; axis++) {
        positions[3 * i + axis] =
          fromShare * from.points[a + axis]! + toShare * to.points[b + axis]!;
      }
    }
    this.sumNormals();
    this.getAttribute("position").needsUpdate = true;
    this.getAttribute("normal").needsUpdate = true;
  }

  /**
   * Sums area-weighted triangle normals. computeVertexNormals does the same, several times slower.
   */
  private sumNormals(): void {
    const { triangles, positions: p, normals } = this;
    normals.fill(0);
    for (let i = 0; i < triangles.length; i += 3) {
      const a = 3 * triangles[i]!;
      const b = 3 * triangles[i + 1]!;
      const c = 3 * triangles[i + 2]!;
      const ux = p[b]! - p[a]!;
      const uy = p[b + 1]! - p[a + 1]!;
      const uz = p[b + 2]! - p[a + 2]!;
      const vx = p[c]! - p[a]!;
      const vy = p[c + 1]! - p[a + 1]!;
      const vz = p[c + 2]! - p[a + 2]!;
      for (let corner = i; corner < i + 3; corner++) {
        const at = 3 * triangles[corner]!;
        normals[at]! += uy * vz - uz * vy;
        normals[at + 1]! += uz * vx - ux * vz;
        normals[at + 2]! += ux * vy - uy * vx;
      }
    }
    for (let at = 0; at < normals.length; at += 3) {
      const length = Math.sqrt(normals[at]! ** 2 + normals[at + 1]! ** 2 + normals[at + 2]! ** 2);
      if (length === 0)
        normals[at + 1] = 1; // a shader would divide by zero
      else for (let i = at; i < at + 3; i++) normals[i]! /= length;
    }
  }
}
