import {
  type BufferGeometry,
  type Color,
  DynamicDrawUsage,
  InstancedBufferAttribute,
  InstancedMesh,
  type Material,
  type Matrix4,
  type Object3D,
} from "three";
import type { Look } from "../client/index.ts";
import { setShadowsAndOrder } from "./surface.ts";

/** One object's place in a batch. */
export interface Slot {
  index: number;
}

/** Draws any number of opaque objects of one shape and material in one instanced draw call. */
export class Batch {
  private readonly slots: Slot[] = [];
  private mesh: InstancedMesh;

  constructor(
    private readonly parent: Object3D,
    private readonly geometry: BufferGeometry,
    private readonly material: Material,
    private readonly look: Look,
  ) {
    this.mesh = this.allocate(16);
  }

  add(): Slot {
    if (this.slots.length === this.mesh.instanceMatrix.count) this.resize(2);
    const slot = { index: this.slots.length };
    this.slots.push(slot);
    this.mesh.count = this.slots.length;
    return slot;
  }

  set(slot: Slot, matrix: Matrix4, color: Color): void {
    this.mesh.setMatrixAt(slot.index, matrix);
    this.mesh.setColorAt(slot.index, color);
    for (const attribute of attributes(this.mesh)) attribute.needsUpdate = true;
  }

  /** Frees a slot by moving the last one into it. */
  remove(slot: Slot): void {
    const last = this.slots.pop() ?? slot;
    for (const attribute of attributes(this.mesh)) {
      attribute.copyAt(slot.index, attribute, last.index);
      attribute.needsUpdate = true;
    }
    last.index = slot.index;
    if (last !== slot) this.slots[last.index] = last;
    this.mesh.count = this.slots.length;
    if (this.mesh.instanceMatrix.count > 4 * Math.max(this.slots.length, 16)) this.resize(0.5);
  }

  dispose(): void {
    this.mesh.removeFromParent().dispose();
    this.material.dispose();
  }

  private allocate(capacity: number): InstancedMesh {
    const mesh = new InstancedMesh(this.geometry, this.material, capacity);
    mesh.instanceMatrix.setUsage(DynamicDrawUsage);
    mesh.instanceColor = new InstancedBufferAttribute(new Float32Array(3 * capacity), 3);
    mesh.count = this.slots.length;
    mesh.frustumCulled = false;
    mesh.raycast = () => {}; // rays hit each view's own mesh instead
    setShadowsAndOrder(mesh, this.look);
    this.parent.add(mesh);
    return mesh;
  }

  private resize(factor: number): void {
    const old = this.mesh;
    this.mesh = this.allocate(old.instanceMatrix.count * factor);
    const fresh = attributes(this.mesh);
    attributes(old).forEach(({ array, itemSize }, i) => {
      fresh[i]?.array.set(array.subarray(0, this.slots.length * itemSize));
    });
    old.removeFromParent().dispose();
  }
}

function attributes({ instanceMatrix, instanceColor }: InstancedMesh): InstancedBufferAttribute[] {
  return instanceColor ? [instanceMatrix, instanceColor] : [instanceMatrix];
}
