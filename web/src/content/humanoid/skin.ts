import {
  Box3,
  Group,
  type Matrix4,
  type Object3D,
  Quaternion,
  SkinnedMesh,
  Sphere,
  Vector3,
} from "three";
import type { Look } from "../../client/index.ts";
import { mul, type Quat } from "../../client/motion.ts";
import type { GetSkinResponse } from "../../gen/kiseki/v1/humanoid_pb.ts";
import type { Model } from "../../three/gltf.ts";
import { ModelInstance } from "../../three/model-instance.ts";
import { readJoint, Skeleton, type Stance } from "./skeleton.ts";

const [turn, point, box] = [new Quaternion(), new Vector3(), new Box3()];

/** A skinned glTF model whose bones follow the joints of a stance. */
export class Skin extends Group {
  readonly body: Skeleton;
  private readonly instance: ModelInstance;
  /** Every node of the model, parents first, with its matrix in the humanoid's space. */
  private readonly nodes = new Map<Object3D | null, Matrix4>();
  /** Each bone's joint, and its rotation and scale in the model's rest pose. */
  private readonly bones = new Map<Object3D, { joint: number; neutral: Quat; rest: Matrix4 }>();

  constructor(
    readonly model: Model,
    { joints, nodes, scale }: GetSkinResponse,
  ) {
    super();
    this.body = new Skeleton(joints.map(readJoint));
    this.instance = new ModelInstance(model);
    this.add(this.instance).scale.setScalar(scale);
    this.updateMatrixWorld(true);
    this.traverse((node) => {
      this.nodes.set(node, node.matrixWorld.clone());
      const joint = nodes.indexOf(node.userData.gltfNode);
      const neutral = this.body.joints[joint]?.neutral;
      if (!neutral) return;
      node.matrixAutoUpdate = false;
      this.bones.set(node, { joint, neutral, rest: node.matrixWorld.clone().setPosition(0, 0, 0) });
    });
  }

  applyLook(look: Look): void {
    this.instance.applyLook(look);
  }

  show(stance: Stance): void {
    box.makeEmpty();
    for (const { position } of stance) box.expandByPoint(point.copy(position));
    box.expandByScalar(0.4 * this.body.hipHeight);
    for (const [node, matrix] of this.nodes) {
      const parent = node && this.nodes.get(node.parent);
      if (!node || !parent) continue;
      const bone = this.bones.get(node);
      const pose = bone && stance[bone.joint];
      if (bone && pose) {
        const { x, y, z, w } = mul(pose.rotation, bone.neutral);
        matrix.makeRotationFromQuaternion(turn.set(x, y, z, w)).multiply(bone.rest);
        matrix.setPosition(point.copy(pose.position));
        node.matrix.copy(parent).invert().multiply(matrix);
        node.matrixWorldNeedsUpdate = true;
      } else {
        matrix.multiplyMatrices(parent, node.matrix);
      }
      if (node instanceof SkinnedMesh) {
        // Picking and shadows use these bounds. three.js would compute them only once, for the rest
        // pose.
        node.boundingBox = box.clone().applyMatrix4(matrix.clone().invert());
        node.boundingSphere = node.boundingBox.getBoundingSphere(new Sphere());
      }
    }
  }

  override dispose(): void {
    this.instance.dispose();
  }
}
