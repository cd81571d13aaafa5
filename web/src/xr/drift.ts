import { MathUtils, Vector3 } from "three";
import { composed, inverted, moved, type Pose, stepBetween } from "../camera/pose.ts";
import type { Target } from "../camera/target.ts";

/** The device's own error in one frame, and its drift in one second and over one metre walked. */
const shiftErrors = { jitter: 0.002, second: 0.002, metre: 0.01 }; // metres
const turnErrors = { jitter: 0.002, second: 0.001, metre: 0.004 }; // radians
/** The time constant with which a correction is eased in, in seconds. */
const easingTime = 0.4;

/** What one picture says. */
export interface Sighting {
  /** The camera's pose in the device's space, and in the anchor's. */
  readonly viewpoint: Pose;
  readonly seen: Pose;
  /** The standard deviation of the seen position, in metres. */
  readonly sigma: number;
}

/**
 * Keeps the anchor's pose in a WebXR device's space, as that drifts, from sightings of any of the
 * anchor's sheets.
 *
 * A sighting tells where its sheet is better than how the room is turned about it, and a small turn
 * moves the far side of a room a long way. So two scalar Kalman filters take it in: one for the
 * sheet's place, and one for the turn about that place.
 */
export class DriftFilter {
  /** The anchor's pose as it is to be drawn. It follows the estimate gradually. */
  pose: Pose | undefined;
  private estimate: Pose | undefined;
  /** The middle of the markers that were last seen, in the anchor's space. */
  private pivot = new Vector3();
  private readonly shift = new Variance(shiftErrors);
  private readonly turn = new Variance(turnErrors);
  private last: { position: Vector3; time: number } | undefined;

  constructor(private readonly target: Target) {}

  /** Called for every frame, with the device's pose and the time in seconds. */
  advance(viewpoint: Pose, time: number): void {
    const { last, pose, estimate } = this;
    this.last = { position: viewpoint.position.clone(), time };
    if (!last || !pose || !estimate) return;
    const seconds = time - last.time;
    const metres = viewpoint.position.distanceTo(last.position);
    this.shift.grow(seconds, metres);
    this.turn.grow(seconds, metres);
    // Ease the visitor's pose and not the anchor's, so that what is near moves least.
    const shown = composed(inverted(pose), viewpoint);
    const share = 1 - Math.exp(-Math.min(seconds, 0.1) / easingTime);
    const step = stepBetween(shown, composed(inverted(estimate), viewpoint));
    this.pose = composed(
      viewpoint,
      inverted(
        moved(
          shown,
          step.map((part) => share * part),
        ),
      ),
    );
  }

  add({ viewpoint, seen, sigma }: Sighting): void {
    const measured = composed(viewpoint, inverted(seen));
    const estimate = this.estimate ?? measured;
    const pivot = middleOfView(this.target, seen);
    const placed = (pose: Pose) => pivot.clone().applyQuaternion(pose.rotation).add(pose.position);
    const [expected, found] = [placed(estimate), placed(measured)];
    // Doubt about the turn at the last sheet is doubt about the place of this one.
    if (this.estimate) this.shift.value += this.turn.value * pivot.distanceToSquared(this.pivot);
    const range = Math.max(pivot.distanceTo(seen.position), 0.1);
    const turnGain = this.turn.update(estimate.rotation.angleTo(measured.rotation), sigma / range);
    const place = expected.lerp(found, this.shift.update(expected.distanceTo(found), sigma));
    const rotation = estimate.rotation.clone().slerp(measured.rotation, turnGain);
    this.estimate = { rotation, position: place.sub(pivot.clone().applyQuaternion(rotation)) };
    this.pivot = pivot;
    this.pose ??= this.estimate;
  }
}

/** The variance of a scalar Kalman filter. */
class Variance {
  value = Number.POSITIVE_INFINITY;

  constructor(private readonly errors: typeof shiftErrors) {}

  grow(seconds: number, metres: number): void {
    this.value += this.errors.second ** 2 * seconds + this.errors.metre ** 2 * metres;
  }

  /**
   * Returns the gain for a measurement. One that misses by over five standard deviations is taken
   * whole.
   */
  update(miss: number, sigma: number): number {
    const noise = sigma ** 2 + this.errors.jitter ** 2;
    const jumped = miss ** 2 > 25 * (this.value + noise);
    const gain = jumped ? 1 : 1 / (1 + noise / this.value);
    this.value = gain * noise;
    return gain;
  }
}

/** The mean of the markers' places, in which those count most that are near and straight ahead. */
function middleOfView({ markers }: Target, camera: Pose): Vector3 {
  const ahead = new Vector3(0, 0, -1).applyQuaternion(camera.rotation);
  const sum = new Vector3();
  let total = 0;
  for (const { corners } of markers) {
    const centre = corners[0].clone().lerp(corners[2], 0.5);
    const ray = centre.clone().sub(camera.position);
    const facing = 1 - MathUtils.smoothstep(ray.angleTo(ahead), 0.5, 0.9);
    const weight = (facing + 1e-6) / (ray.lengthSq() + 1e-6) ** 2;
    sum.addScaledVector(centre, weight);
    total += weight;
  }
  return sum.divideScalar(total);
}
