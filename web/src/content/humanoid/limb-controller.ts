import type { Client, SceneObject } from "../../client/index.ts";
import { add, identity, length, scale, type Vec3, zero } from "../../client/motion.ts";
import type { LimbOverride } from "./body.ts";
import { Input } from "./input.ts";
import { type Limb, thighRange } from "./limb.ts";
import { Pad } from "./pad.ts";
import { clamp, vec } from "./space.ts";
import { type HandedLimb, limbFade } from "./state.ts";

/**
 * The speeds at full input: arm lengths per second for a hand, and radians per second for a thigh.
 */
const [handSpeed, thighSpeed] = [1.8, 2.5];
/** A limb is released after this many seconds without input. */
const idleTime = 1;
/** A hand keeps this many arm lengths from its shoulder, so that it cannot pass through it. */
const clearance = 0.45;

/** A limb's control when a visitor takes it, and whether they see the figure from the front. */
export interface Start {
  readonly control: Vec3;
  readonly facing: boolean;
}

/** Lets this client move one limb, by turning its input into drags of the limb's handle. */
export class LimbController {
  private readonly pad: Pad;
  private readonly input = new Input();
  private control = zero;
  private share = 0;
  /** The handle's id while it is held. */
  private holding: number | undefined;
  /** 1 or -1, so that pushing right moves the hand to the right as the visitor sees it. */
  private sideways = 1;
  private idle = 0;
  private updated = performance.now();

  constructor(
    name: string,
    private readonly client: Client,
    controls: HTMLElement,
  ) {
    this.pad = new Pad(name);
    controls.append(this.pad.root);
    // A hidden page gets no frames, so the idle timeout would never release the limb.
    document.addEventListener("visibilitychange", this.release);
  }

  /**
   * Call this on every frame. The result shows the limb's movement without waiting for the server.
   */
  update(handed: HandedLimb, handle: SceneObject, limb: Limb, start: () => Start): LimbOverride {
    const now = performance.now();
    const elapsed = Math.min((now - this.updated) / 1000, 0.25);
    this.updated = now;
    const push = this.pad.push ?? this.input.push(handed.name);
    this.idle = push ? 0 : this.idle + elapsed;
    let grabbed = false;
    if (push && this.holding === undefined) grabbed = this.client.grab(handle.id);
    if (grabbed) {
      const { control, facing } = start();
      [this.holding, this.control, this.sideways] = [handle.id, control, facing ? 1 : -1];
    }
    if (this.idle > idleTime) this.release();
    if (this.holding !== undefined && push && (grabbed || length(push) > 0)) {
      this.control = this.steer(limb, scale(push, elapsed));
      const position = add(vec(handed.origin), this.control);
      const dragged = this.client.drag(handle.id, { position, rotation: identity });
      if (!dragged) this.release();
    }
    this.share = clamp(
      this.share + (this.holding === undefined ? -elapsed : elapsed) / limbFade,
      0,
      1,
    );
    return { share: this.share, control: this.control };
  }

  dispose(): void {
    this.release();
    document.removeEventListener("visibilitychange", this.release);
    this.input.dispose();
    this.pad.root.remove();
  }

  private readonly release = (): void => {
    if (this.holding !== undefined) this.client.release(this.holding);
    this.holding = undefined;
  };

  private steer(limb: Limb, { x, y, z }: Vec3): Vec3 {
    if (!limb.isArm) return vec([0, 0, clamp(this.control.z + z * thighSpeed, ...thighRange)]);
    let to = add(this.control, scale({ x: x * this.sideways, y, z }, handSpeed));
    if (length(to) < clearance) {
      const depth = Math.sqrt(clearance ** 2 - to.x ** 2 - to.y ** 2);
      to = { ...to, z: to.z < -clearance / 2 ? -depth : depth };
    }
    return scale(to, 1 / Math.max(length(to), 1));
  }
}
