import { Plane, type Ray, Vector3 } from "three";
import type { Client, Frame, SceneObject } from "../client/index.ts";
import type { Hit, Mirror } from "./mirror.ts";

/**
 * How a held object follows a ray. "level" moves it in a horizontal plane, "upright" in a vertical
 * plane that faces the user, and "rod" keeps it at a fixed distance along the ray.
 */
export type Carry = "level" | "upright" | "rod";

/** Returns the object if it is grabbable, or else its nearest grabbable ancestor. */
export function grabbable(frame: Frame, start: SceneObject): SceneObject | undefined {
  let object: SceneObject | undefined = start;
  while (object && !object.look.grabbable) object = frame.objects.get(object.parent);
  return object;
}

/**
 * Taps and drags objects with rays from any source, such as a pointer or a controller. Rays are
 * given in the scene's space.
 */
export class Hand {
  private hit: Hit | undefined;
  private target: SceneObject | undefined;
  private dragging = false;
  /** The point that is held, the offset from it to the object, and its distance at the press. */
  private readonly grip = new Vector3();
  private readonly offset = new Vector3();
  private reach = 0;
  /** Whether the ray is steep enough to drag in a horizontal plane, which fails if seen edge on. */
  private steep = true;

  constructor(
    private readonly client: Client,
    private readonly mirror: Mirror,
  ) {}

  /** Returns the object that a press along the ray would grab. */
  aim(ray: Ray): SceneObject | undefined {
    return this.grabbableAt(this.mirror.pick(ray));
  }

  /** Begins a tap or a drag, and returns whether the ray is on something that can be dragged. */
  press(ray: Ray): boolean {
    this.cancel();
    this.hit = this.mirror.pick(ray);
    this.target = this.grabbableAt(this.hit);
    if (!this.hit || !this.target) return false;
    this.grip.copy(this.hit.point);
    this.offset.copy(this.target.position).sub(this.grip);
    this.reach = ray.origin.distanceTo(this.grip);
    this.steep = Math.abs(ray.direction.y) > 0.15;
    return true;
  }

  /**
   * Turns the press into a drag, so that it no longer counts as a tap, and moves the pressed
   * object.
   */
  move(ray: Ray, carry: Carry = "level"): void {
    const { target, grip } = this;
    this.hit = undefined;
    if (!target) return;
    if (!this.dragging) this.client.grab(target.id);
    this.dragging = true;
    const point = carry === "rod" ? ray.at(this.reach, new Vector3()) : this.slide(ray, carry);
    // Ignore far points: near the horizon, a tiny movement of the ray would throw the object away.
    if (point && point.distanceTo(ray.origin) < 5 * this.reach) grip.copy(point);
    const position = grip.clone().add(this.offset);
    this.client.drag(target.id, { position, rotation: target.rotation });
  }

  /** Ends the press. If it never moved, it is sent as a tap. */
  release(): void {
    if (this.hit) this.client.tap(this.hit.object.id, this.hit.point);
    this.cancel();
  }

  /** Ends the press without a tap. */
  cancel(): void {
    if (this.dragging && this.target) this.client.release(this.target.id);
    this.hit = this.target = undefined;
    this.dragging = false;
  }

  private grabbableAt(hit: Hit | undefined): SceneObject | undefined {
    const frame = this.client.shown;
    return hit && frame && grabbable(frame, hit.object);
  }

  /** Intersects the ray with the plane in which the held point moves. */
  private slide(ray: Ray, carry: Carry): Vector3 | null {
    const normal = this.grip.clone().sub(ray.origin).normalize();
    if (carry === "level" && this.steep) normal.set(0, 1, 0);
    else if (Math.abs(normal.y) < 0.95) normal.setY(0).normalize();
    const plane = new Plane().setFromNormalAndCoplanarPoint(normal, this.grip);
    return ray.intersectPlane(plane, new Vector3());
  }
}
