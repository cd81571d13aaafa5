import { MathUtils, type PerspectiveCamera, Vector3 } from "three";

/**
 * Helps to fit a 3D view to its content. The camera is to look at `target` from the unit vector
 * `direction`. The returned function gives the least distance from the target at which a point lies
 * within the central fraction `fill` of the picture. The largest such distance shows all points.
 */
export function framingDistance(
  camera: PerspectiveCamera,
  target: Vector3,
  direction: Vector3,
  fill: number,
): (point: Vector3) => number {
  const right = new Vector3().crossVectors(camera.up, direction).normalize();
  const up = new Vector3().crossVectors(direction, right);
  const slope = fill * Math.tan(MathUtils.degToRad(camera.fov / 2));
  const offset = new Vector3();
  return (point) => {
    offset.subVectors(point, target);
    const offAxis = Math.max(Math.abs(offset.dot(right)) / camera.aspect, Math.abs(offset.dot(up)));
    return offset.dot(direction) + offAxis / slope;
  };
}
