// Turns the values of devicemotion and deviceorientation events into what the tracker takes. It
// uses nothing of the browser. docs/tablets.md lists how browsers differ, with their sources.

import { Euler, MathUtils, Quaternion, Vector3 } from "three";

/** A reading is packed as seven numbers, like a row of an IMU file: t, wx, wy, wz, ax, ay, az. */
export const readingLength = 7;

/** While no picture takes them, this many readings are kept. They come at 60 a second. */
const keptReadings = 300;
const keptAttitudes = 60;
/** The accelerometer's sign is settled by this many readings that agree, and the sum is capped. */
const [votesNeeded, mostVotes] = [3, 30];
const gravity = 9.81;

/** The parts of a DeviceMotionEvent that are used. */
export type MotionValues = Pick<
  DeviceMotionEvent,
  "rotationRate" | "accelerationIncludingGravity" | "interval" | "timeStamp"
>;

/** The parts of a DeviceOrientationEvent that are used. */
export type OrientationValues = Pick<
  DeviceOrientationEvent,
  "alpha" | "beta" | "gamma" | "timeStamp"
>;

/** How the camera's picture lies on the device. */
export interface Mounting {
  /** The angle by which the screen is turned from where the sensors' Y is up, in radians. */
  readonly screenAngle: number;
  readonly facesUser: boolean;
}

/** A reading in the device's axes, with the accelerometer's sign as the browser gave it. */
interface Reading {
  time: number;
  readonly rate: Vector3;
  readonly force: Vector3;
}

/** Collects the readings of a device's motion sensors, and hands each out once. */
export class Imu {
  private readonly readings: Reading[] = [];
  private readonly attitudes: { time: number; device: Quaternion }[] = [];
  /** The time of the last reading that was handed out. */
  private taken = Number.NEGATIVE_INFINITY;
  /** 1 if the accelerometer reads gravity upwards, -1 if downwards, and 0 until that is known. */
  private sign = 0;
  private votes = 0;

  addMotion(event: MotionValues, screenAngle: number): void {
    const { rotationRate: turn, accelerationIncludingGravity: push, interval } = event;
    // Here alpha, beta and gamma are about X, Y and Z. In deviceorientation they are Z, X and Y.
    const rate = vector(turn?.alpha, turn?.beta, turn?.gamma)?.multiplyScalar(MathUtils.DEG2RAD);
    const force = vector(push?.x, push?.y, push?.z);
    if (!rate || !force || !Number.isFinite(event.timeStamp)) return;
    this.voteOnSign(force, screenAngle);
    this.readings.push({ time: event.timeStamp / 1000, rate, force });
    if (this.readings.length > keptReadings) this.readings.shift();
    // Safari gives the interval in seconds, and others in milliseconds. Some overstate it.
    this.spreadBurst(Math.min((interval < 1 ? interval : interval / 1000) || 1, 1 / 60));
  }

  addOrientation({ alpha, beta, gamma, timeStamp }: OrientationValues): void {
    const angles = vector(beta, gamma, alpha)?.multiplyScalar(MathUtils.DEG2RAD);
    if (!angles) return;
    const device = new Quaternion().setFromEuler(new Euler().setFromVector3(angles, "ZXY"));
    this.attitudes.push({ time: timeStamp / 1000, device });
    if (this.attitudes.length > keptAttitudes) this.attitudes.shift();
  }

  /** Returns the readings that have come since the last call, packed, in the camera's axes. */
  take(mounting: Mounting): Float64Array<ArrayBuffer> {
    if (this.sign === 0) return new Float64Array();
    const toCamera = cameraOnDevice(mounting).invert();
    const packed: number[] = [];
    for (const { time, rate, force } of this.readings.splice(0)) {
      if (time <= this.taken) continue;
      this.taken = time;
      force.multiplyScalar(this.sign);
      packed.push(time, ...rate.applyQuaternion(toCamera), ...force.applyQuaternion(toCamera));
    }
    return Float64Array.from(packed);
  }

  /** Returns the camera's rotation at a time in seconds, in a frame with Y up, if it is known. */
  attitude(time: number, mounting: Mounting): Quaternion | undefined {
    const next = this.attitudes.findIndex((attitude) => attitude.time >= time);
    const after = this.attitudes.at(next);
    if (!after) return undefined;
    const before = this.attitudes[next - 1] ?? after;
    const share = before === after ? 0 : (time - before.time) / (after.time - before.time);
    return about(1, 0, 0, -Math.PI / 2)
      .multiply(before.device.clone().slerp(after.device, share))
      .multiply(cameraOnDevice(mounting));
  }

  /**
   * At rest, Chrome's accelerometer points up and Safari's down. Both agree on deviceorientation,
   * so its up tells which this is, whatever the browser calls itself.
   */
  private voteOnSign(force: Vector3, screenAngle: number): void {
    const device = this.attitudes.at(-1)?.device;
    if (!device && this.sign !== 0) return;
    // Without it there is weaker evidence: a visitor starts with the screen between flat and
    // upright.
    const up = device
      ? new Vector3(0, 0, 1).applyQuaternion(device.clone().invert())
      : new Vector3(0, 0.25, 0.25).applyQuaternion(about(0, 0, 1, -screenAngle));
    const vote = MathUtils.clamp(force.dot(up) / gravity, -1, 1);
    this.votes = MathUtils.clamp(this.votes + vote, -mostVotes, mostVotes);
    if (Math.abs(this.votes) >= votesNeeded) this.sign = Math.sign(this.votes);
  }

  /**
   * An event's time is when the page got it. Safari queues readings while the page is busy, and
   * they then come at once. This moves those of such a burst back to a period apart, as far as
   * there is room.
   */
  private spreadBurst(period: number): void {
    const { readings } = this;
    const end = readings.at(-1)?.time ?? 0;
    let count = 1;
    const crowds = (reading?: Reading) => reading && reading.time > end - (count - 0.75) * period;
    while (crowds(readings.at(-count - 1))) count++;
    const start = readings.at(-count - 1)?.time ?? this.taken;
    const spacing = Math.min(period, (end - start) / count);
    readings.slice(-count).forEach((reading, i) => {
      reading.time = end - (count - 1 - i) * spacing;
    });
  }
}

/** The camera's rotation in the device's axes. A rear camera looks along the device's -Z. */
function cameraOnDevice({ screenAngle, facesUser }: Mounting): Quaternion {
  return about(0, 0, 1, -screenAngle).multiply(about(0, 1, 0, facesUser ? Math.PI : 0));
}

/**
 * Returns undefined unless all three are numbers. A browser gives nulls for a sensor that it lacks.
 */
function vector(...parts: (number | null | undefined)[]): Vector3 | undefined {
  return parts.every(Number.isFinite) ? new Vector3().fromArray(parts as number[]) : undefined;
}

function about(x: number, y: number, z: number, angle: number): Quaternion {
  return new Quaternion().setFromAxisAngle(new Vector3(x, y, z), angle);
}
