// Poses of a skeleton, the twin of internal/content/humanoid/rig/pose.go.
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
  /** H-Anim's name, or "". */
  readonly role: string;
  readonly parent: number;
  readonly rest: Vec3;
  readonly neutral: Quat;
}

/** Each joint's pose in the figure's space, with rotations that count from the neutral pose. */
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

/** Joints that come after their parents, in the neutral pose: facing +Z with the arms out. */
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

  /** Makes a stance, joint by joint. */
  build(pose: (joint: Joint, parent: Pose, index: number) => Pose): Stance {
    const stance: Pose[] = [];
    for (const [i, joint] of this.joints.entries()) {
      stance.push(pose(joint, stance[joint.parent] ?? origin, i));
    }
    return stance;
  }

  /** Marks a joint and its descendants. */
  below(top: number): boolean[] {
    const marked: boolean[] = [];
    for (const [i, { parent }] of this.joints.entries()) marked.push(i === top || !!marked[parent]);
    return marked;
  }

  /** Takes on another humanoid's rotations, on a path that is scaled so that feet do not slide. */
  retarget(from: Skeleton, source: Stance): Stance {
    const stance = this.build((joint, parent) => ({
      position: resting(joint, parent).position,
      rotation: (source[from.find(joint.role)] ?? parent).rotation,
    }));
    const hips = scale(from.hips(source), this.hipHeight / from.hipHeight);
    return shifted(stance, sub(hips, this.hips(stance)));
  }

  /** Lays itself over another's stance: joints of the same role or name are at one place. */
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
