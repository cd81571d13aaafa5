import { Matrix4, Object3D, type Vector3 } from "three";

const matrix = new Matrix4();

/**
 * Turns a node's +Z towards the eye and keeps it upright. The eye is in the space of its parent.
 */
export function faceTowards(node: Object3D, eye: Vector3): void {
  node.quaternion.setFromRotationMatrix(matrix.lookAt(eye, node.position, Object3D.DEFAULT_UP));
}
