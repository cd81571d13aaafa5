// The events that each browser fires for a camera that moves in a known way. The axes are written
// out by hand, so that they check the page's own arithmetic.
import { Euler, MathUtils, Matrix4, type Quaternion, Vector3 } from "three";

/** A browser on a device that is held in some way. */
export interface Device {
  readonly engine: "chrome" | "safari";
  /** How far the device is turned anticlockwise from upright, in degrees. */
  readonly angle: 0 | 90 | 180 | 270;
  readonly facesUser?: boolean;
}

/** An Android phone and an iPad, both on their sides, but not the same side. */
export const chrome: Device = { engine: "chrome", angle: 270 };
export const safari: Device = { engine: "safari", angle: 90 };

/** Writes a vector of the camera's axes in the device's. */
function onDevice({ angle, facesUser }: Device, [across = 0, y = 0, back = 0]: readonly number[]) {
  const [x, z] = facesUser ? [-across, -back] : [across, back];
  // Turned anticlockwise by 90°, a device has its right edge at the top.
  const turned = { 0: [x, y], 90: [y, -x], 180: [-x, -y], 270: [-y, x] };
  return new Vector3(...turned[angle]).setZ(z);
}

/** The values of a devicemotion event, for a row of an IMU file. */
export function motionOf(device: Device, row: readonly number[]) {
  const isChrome = device.engine === "chrome";
  const rate = onDevice(device, row.slice(1)).multiplyScalar(MathUtils.RAD2DEG);
  const force = onDevice(device, row.slice(4)).multiplyScalar(isChrome ? 1 : -1);
  if (isChrome) for (const each of [rate, force]) each.multiplyScalar(10).round().divideScalar(10);
  return {
    timeStamp: 1000 * (row[0] ?? 0),
    rotationRate: { alpha: rate.x, beta: rate.y, gamma: rate.z },
    accelerationIncludingGravity: { x: force.x, y: force.y, z: force.z },
    interval: isChrome ? 16 : 1 / 60,
  };
}

/** The values of a deviceorientation event, for the camera's rotation in a frame with Y up. */
export function orientationOf(device: Device, time: number, rotation: Quaternion) {
  // The Earth's axes point east, north and up. Each, as the device sees it, is a row of its matrix.
  const [east, north, up] = [new Vector3(1, 0, 0), new Vector3(0, 0, -1), new Vector3(0, 1, 0)].map(
    (axis) => onDevice(device, axis.applyQuaternion(rotation.clone().invert()).toArray()),
  ) as [Vector3, Vector3, Vector3];
  const matrix = new Matrix4().makeBasis(east, north, up).transpose();
  const { x, y, z } = new Euler().setFromRotationMatrix(matrix, "ZXY");
  const [beta, gamma, alpha] = new Vector3(x, y, z).multiplyScalar(MathUtils.RAD2DEG).toArray();
  return { timeStamp: 1000 * time, alpha: (alpha + 360) % 360, beta, gamma };
}
