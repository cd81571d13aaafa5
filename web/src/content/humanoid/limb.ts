// Poses an arm or a leg from a visitor's control. It matches the Go package
// internal/content/humanoid/rig.

import type { Quat, Vec3 } from "../../client/motion.ts";
import { exp, inverse, length, mul, rotate, scale, sub } from "../../client/motion.ts";
import { Arm, type Rods } from "./marionette.ts";
import { resting, type Skeleton, type Stance } from "./skeleton.ts";
import { arc, clamp, cross, dot, origin, units, vec } from "./space.ts";

/** The range of a thigh's angle from straight down. Forward is positive. */
export const thighRange = [-1, 2.3] as const;

const armJoints = ["shoulder", "elbow", "wrist", "hand_tip"];

/** The rotation about the vertical from +Z to the direction in which the hips face. */
export function headingOf(body: Skeleton, stance: Stance): Quat {
  const left = sub(body.place(stance, "l_hip"), body.place(stance, "r_hip"));
  return exp(vec([0, Math.atan2(-left.z, left.x), 0]));
}

/** The rotation that aligns X with the unit vector x, and Y as closely as possible with y. */
function frame(x: Vec3, y: Vec3): Quat {
  const swing = arc(units[0], x);
  const swung = rotate(swing, units[1]);
  return mul(exp(scale(x, Math.atan2(dot(cross(swung, y), x), dot(swung, y)))), swing);
}

/**
 * A limb that is posed by one vector, its control. For an arm, the control is the fingertip's
 * position relative to the shoulder, in arm lengths, along the figure's left, up and forward. For a
 * leg, its z is the thigh's angle.
 */
export class Limb {
  readonly isArm: boolean;
  private readonly side: string;
  private arm = new Arm();

  /** The name is l_arm, r_arm, l_leg or r_leg. */
  constructor(name: string) {
    this.side = name.slice(0, 2);
    this.isArm = name.endsWith("arm");
  }

  /** Resets the arm's state, so that its next pose does not depend on earlier ones. */
  rest(): void {
    this.arm = new Arm();
  }

  /** Returns the control that would keep the fingertip or the thigh where a stance has it. */
  controlOf(body: Skeleton, stance: Stance): Vec3 {
    const [top, end] = this.isArm ? ["shoulder", "hand_tip"] : ["hip", "knee"];
    const span = sub(body.place(stance, this.side + end), body.place(stance, this.side + top));
    const seen = rotate(inverse(headingOf(body, stance)), span);
    if (!this.isArm) return vec([0, 0, Math.atan2(seen.z, -seen.y)]);
    return scale(seen, 1 / this.rods(body).reduce((a, b) => a + b));
  }

  /**
   * Returns the stance with this limb fully controlled. `elapsed` is the seconds since the last
   * call.
   */
  pose(body: Skeleton, streamed: Stance, control: Vec3, elapsed: number): Stance {
    const heading = headingOf(body, streamed);
    const turns = new Map<string, Quat>();
    if (this.isArm) {
      const rods = this.rods(body);
      const hung = this.arm.follow(rods, scale(control, rods[0] + rods[1] + rods[2]), elapsed);
      const sign = this.side === "l_" ? 1 : -1;
      for (const [i, rod] of hung.rods.entries()) {
        const turn = frame(scale(rod, sign), scale(hung.hinge, -sign));
        turns.set(this.side + armJoints[i], mul(heading, turn));
      }
    } else {
      turns.set(`${this.side}hip`, mul(heading, exp(vec([-clamp(control.z, ...thighRange)]))));
      turns.set(`${this.side}knee`, heading);
    }
    const top = body.find(this.side + (this.isArm ? "shoulder" : "hip"));
    const inLimb = body.below(top);
    return body.build((joint, parent, i) => {
      const pose = inLimb[i] && i !== top ? resting(joint, parent) : (streamed[i] ?? origin);
      return { position: pose.position, rotation: turns.get(joint.role) ?? pose.rotation };
    });
  }

  private rods(body: Skeleton): Rods {
    const at = (i: number) => body.place(body.neutral, this.side + armJoints[i]);
    const rod = (i: number) => Math.max(length(sub(at(i + 1), at(i))), 1e-6);
    return [rod(0), rod(1), rod(2)];
  }
}
