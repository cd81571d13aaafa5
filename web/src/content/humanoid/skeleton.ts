// A skeleton and the operations on its poses. It matches the Go package
// internal/content/humanoid/rig.
import {
  add,
  compose,
  identity,
  invert,
  type Pose,
  type Quat,
  scale,
  sub,
  type Vec3,
} from "../../client/motion.ts";
import type { SkeletonJoint } from "../../gen/kiseki/v1/humanoid_pb.ts";
import { lerp, mix, origin, quat, vec } from "./space.ts";

export interface Joint {
  readonly name: string;
  /** The joint's name in the H-Anim standard, or "" if it has none. */
  readonly role: string;
  readonly parent: number;
  /** The offset from the parent in the neutral pose. */
  readonly rest: Vec3;
  readonly neutral: Quat;
}

/** Each joint's pose in the figure's space. Rotations are relative to the neutral pose. */
export type Stance = readonly Pose[];

export const readJoint = ({ name, role, parent, rest, neutral }: SkeletonJoint): Joint => ({
  name,
  role,
  parent,
  rest: vec(rest),
  neutral: quat(neutral),
});

/** A joint at rest under its parent. */
export const resting = (joint: Joint, parent: Pose): Pose =>
  compose(parent, { position: joint.rest, rotation: identity });

export const shifted = (stance: Stance, by: Vec3): Stance =>
  stance.map(({ position, rotation }) => ({ position: add(position, by), rotation }));

/** A list of joints, parents first. In the neutral pose it faces +Z with its arms out. */
export class Skeleton {
  readonly neutral: Stance;
  /** The height of the hips over the lowest joint of the feet. */
  readonly hipHeight: number;
  private readonly indices = new Map<string, number>();

  constructor(readonly joints: readonly Joint[]) {
    for (const [i, { name }] of joints.entries()) {
      if (!this.indices.has(name)) this.indices.set(name, i);
    }
    for (const [i, { role }] of joints.entries()) this.indices.set(role, i);
    this.indices.delete("");
    this.neutral = this.build(resting);
    const foot = this.below(this.find("l_ankle"));
    const lowest = Math.min(...this.neutral.filter((_, i) => foot[i]).map((p) => p.position.y));
    this.hipHeight = Math.max(this.hips(this.neutral).y - lowest, 1e-6);
  }

  get humanoid(): boolean {
    return this.indices.has("l_hand_tip");
  }

  /** The index of the joint with an H-Anim name or a name in the file, or -1. */
  find(name: string): number {
    return this.indices.get(name) ?? -1;
  }

  place(stance: Stance, name: string): Vec3 {
    return (stance[this.find(name)] ?? origin).position;
  }

  /** Builds a stance by calling `pose` for each joint, parents first. */
  build(pose: (joint: Joint, parent: Pose, index: number) => Pose): Stance {
    const stance: Pose[] = [];
    for (const [i, joint] of this.joints.entries()) {
      stance.push(pose(joint, stance[joint.parent] ?? origin, i));
    }
    return stance;
  }

  /** Returns, for each joint, whether it is `top` or a descendant of it. */
  below(top: number): boolean[] {
    const marked: boolean[] = [];
    for (const [i, { parent }] of this.joints.entries()) marked.push(i === top || !!marked[parent]);
    return marked;
  }

  /**
   * Copies another humanoid's rotations to this skeleton. The path of the hips is scaled by the
   * ratio of the hip heights, so that the feet do not slide.
   */
  retarget(from: Skeleton, source: Stance): Stance {
    const stance = this.build((joint, parent) => ({
      position: resting(joint, parent).position,
      rotation: (source[from.find(joint.role)] ?? parent).rotation,
    }));
    const hips = scale(from.hips(source), this.hipHeight / from.hipHeight);
    return shifted(stance, sub(hips, this.hips(stance)));
  }

  /**
   * Copies another skeleton's joint poses by role or name, even if that changes the bones' lengths.
   */
  stretch(from: Skeleton, source: Stance): Stance {
    return this.build(
      (joint, parent) =>
        source[from.find(joint.role)] ?? source[from.find(joint.name)] ?? resting(joint, parent),
    );
  }

  /** Blends each joint in its parent's frame, so that bones keep their lengths. */
  blend(a: Stance, b: Stance, fraction: number): Stance {
    return this.build((joint, parent, i) => {
      const local = (of: Stance) => compose(invert(of[joint.parent] ?? origin), of[i] ?? origin);
      return compose(parent, mix(local(a), local(b), fraction));
    });
  }

  /** Moves a stance along the floor until its root is over the origin. */
  centre(stance: Stance): Stance {
    const { x, z } = (stance[Math.max(this.find("humanoid_root"), 0)] ?? origin).position;
    return shifted(stance, { x: -x, y: 0, z: -z });
  }

  private hips(stance: Stance): Vec3 {
    return lerp(this.place(stance, "l_hip"), this.place(stance, "r_hip"), 0.5);
  }
}
