import {
  BoxGeometry,
  type BufferGeometry,
  Color,
  ConeGeometry,
  CylinderGeometry,
  DoubleSide,
  Group,
  type Material,
  Matrix4,
  Mesh,
  MeshBasicMaterial,
  PlaneGeometry,
  SphereGeometry,
  Vector3,
} from "three";
import type { Look, SceneObject } from "../client/index.ts";
import { Batch, type Slot } from "./batch.ts";
import { isInvisible, makeMaterial, setOpacity, setShadowsAndOrder } from "./surface.ts";
import type { View, ViewContext } from "./view.ts";

/** Makes a solid of unit size. A round one has the given number of facets around it. */
function makeGeometry(shape: string, facets: number): BufferGeometry {
  switch (shape) {
    case "sphere":
      return new SphereGeometry(0.5, facets, facets / 2);
    case "cylinder":
      return new CylinderGeometry(0.5, 0.5, 1, facets);
    case "cone":
      return new ConeGeometry(0.5, 1, facets).rotateX(-Math.PI / 2);
    case "plane":
      return new PlaneGeometry().rotateX(-Math.PI / 2);
    default:
      return new BoxGeometry();
  }
}

/** The geometries and batches of one mirror. */
class Solids {
  /** The material of meshes that serve only for ray picking, while a batch draws the object. */
  readonly pickingMaterial = new MeshBasicMaterial({ side: DoubleSide });
  private readonly geometries = new Map<string, BufferGeometry>();
  private readonly batches = new Map<string, Batch>();

  constructor(private readonly context: ViewContext) {}

  geometry(shape: string, facets: number): BufferGeometry {
    const key = `${shape} ${facets}`;
    const geometry = this.geometries.get(key) ?? makeGeometry(shape, facets);
    this.geometries.set(key, geometry);
    return geometry;
  }

  batch(look: Look, facets: number): Batch {
    const key = `${look.shape} ${facets} ${look.material}`;
    let batch = this.batches.get(key);
    if (!batch) {
      const material = makeMaterial(look.material, look.shape === "plane");
      batch = new Batch(this.context.group, this.geometry(look.shape, facets), material, look);
      this.batches.set(key, batch);
    }
    return batch;
  }

  dispose(): void {
    for (const item of [...this.batches.values(), ...this.geometries.values()]) item.dispose();
  }
}

const matrix = new Matrix4();
const mirrored = new Vector3(-1, 1, 1);

/**
 * Draws a box, sphere, cylinder, cone or plane. An opaque one is drawn in a batch. A translucent
 * one has its own mesh, because blended objects must be sorted by distance.
 */
export class SolidView implements View {
  readonly node = new Group();
  private readonly solids: Solids;
  private readonly mesh: Mesh<BufferGeometry, Material>;
  private readonly color = new Color();
  private batched: { batch: Batch; slot: Slot } | undefined;
  private look: Look | undefined;
  private facets = 0;
  private revision = -1;

  constructor(
    object: SceneObject,
    private readonly context: ViewContext,
  ) {
    this.solids = context.shared(Solids);
    this.mesh = new Mesh(this.solids.geometry(object.look.shape, 16), this.solids.pickingMaterial);
    this.mesh.matrixAutoUpdate = false;
    this.node.add(this.mesh);
  }

  update(object: SceneObject): boolean {
    const facets = this.chooseFacets(object);
    const changed = object.look !== this.look || facets !== this.facets;
    if (changed) this.restyle(object.look, facets);
    if (this.batched && (changed || object.revision !== this.revision)) {
      matrix.multiplyMatrices(this.node.matrix, this.mesh.matrix);
      // Instancing cannot draw a mirrored instance. Every solid is symmetric in X, so flip it back.
      if (matrix.determinant() < 0) matrix.scale(mirrored);
      this.batched.batch.set(this.batched.slot, matrix, this.color);
    }
    this.revision = object.revision;
    return changed;
  }

  dispose(): void {
    this.setBatch(undefined);
    this.dropMaterial();
  }

  /**
   * Uses fewer facets for a solid that looks small. Two thresholds keep the choice from flickering.
   */
  private chooseFacets({ look, scale }: SceneObject): number {
    if (look.shape === "box" || look.shape === "plane") return 16;
    const width = Math.max(look.size.x, look.size.z) * Math.abs(scale.x);
    const angle = width / this.context.eye.distanceTo(this.node.position);
    return angle > (this.facets > 16 ? 0.025 : 0.035) ? 48 : 16;
  }

  private restyle(look: Look, facets: number): void {
    const { mesh } = this;
    const blended = look.opacity < 1 && !isInvisible(look);
    const shown = !look.hidden && look.opacity > 0;
    if (!blended || look.material !== this.look?.material) this.dropMaterial();
    this.look = look;
    this.facets = facets;
    this.color.setHex(look.color);
    // A side of zero length would make the normals undefined.
    const side = (length: number) => length || 1e-6;
    const { x, y, z } = look.size;
    mesh.matrix.makeScale(side(x), look.shape === "plane" ? 1 : side(y), side(z));
    mesh.matrixWorldNeedsUpdate = true;
    mesh.visible = blended && shown;
    this.setBatch(shown && !blended ? this.solids.batch(look, facets) : undefined);
    if (blended) this.blend(look);
  }

  private blend(look: Look): void {
    const { mesh } = this;
    if (mesh.material === this.solids.pickingMaterial) {
      mesh.material = makeMaterial(look.material, look.shape === "plane");
    }
    mesh.geometry = this.solids.geometry(look.shape, this.facets);
    mesh.material.setValues({ color: this.color, depthWrite: false } as object);
    setOpacity(mesh.material, look.opacity);
    setShadowsAndOrder(mesh, look);
  }

  /** Moves the solid into a batch, or out of its batch if none is given. */
  private setBatch(batch: Batch | undefined): void {
    if (batch === this.batched?.batch) return;
    this.batched?.batch.remove(this.batched.slot);
    this.batched = batch && { batch, slot: batch.add() };
  }

  private dropMaterial(): void {
    if (this.mesh.material !== this.solids.pickingMaterial) this.mesh.material.dispose();
    this.mesh.material = this.solids.pickingMaterial;
  }
}
