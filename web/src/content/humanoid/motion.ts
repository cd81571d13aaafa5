import type { Pose, Vec3 } from "../../client/motion.ts";
import { add, compose, exp, inverse, mul, rotate, scale } from "../../client/motion.ts";
import {
  type MotionBlock,
  MotionChannel,
  type MotionDescription,
  type MotionHeader,
} from "../../gen/kiseki/v1/humanoid_pb.ts";
import { CurveReader, type Curves, valuesAt } from "./curves.ts";
import { type Joint, readJoint, resting, Skeleton, type Stance } from "./skeleton.ts";
import { arc, clamp, direction, dot, mix, origin, quat, units, vec } from "./space.ts";

type Axes = readonly [Vec3, Vec3, Vec3];

/**
 * Returns two axes across a bone and one along it. They are the coordinate axes, tilted by the
 * smallest rotation that aligns one of them with the bone.
 */
function boneAxes(given: readonly number[]): Axes {
  const bone = given.some((x) => x !== 0) ? given : [0, 1, 0];
  const sizes = bone.map(Math.abs);
  const along = sizes.indexOf(Math.max(...sizes));
  const unit = (n: number) => units[(along + n) % 3] ?? units[0];
  const axis = scale(direction(vec(bone)), Math.sign(dot(vec(bone), unit(0))));
  const tilt = arc(unit(0), axis);
  return [rotate(tilt, unit(1)), rotate(tilt, unit(2)), axis];
}

const along = ([u, v, w]: Axes, [a = 0, b = 0, c = 0]: readonly number[]): Vec3 =>
  add(add(scale(u, a), scale(v, b)), scale(w, c));

/** A camera or a light. */
export interface Prop {
  readonly name: string;
  readonly light: boolean;
}

/** One frame: each joint's pose relative to its parent, and each prop's values. */
export interface MotionFrame {
  readonly joints: readonly Pose[];
  readonly props: readonly number[][];
}

/**
 * A motion's skeleton, props and timing, from a stream's header and description. It decodes blocks.
 */
export class Motion {
  readonly skeleton: Skeleton;
  readonly duration: number;
  readonly props: Prop[] = [];
  /** It is zero if the motion has no sound. */
  readonly sampleRate: number = 0;
  private readonly place: Pose = origin;
  private readonly bones: { offset: Vec3; moves: boolean; axes: Axes }[] = [];

  constructor(
    readonly header: MotionHeader,
    description: MotionDescription,
  ) {
    if (header.version > 1) throw new RangeError("the server is newer than this page: reload it");
    this.duration = header.frames * header.frameTime;
    const joints: Joint[] = [];
    for (const [i, channel] of description.channels.entries()) {
      const { joint, offset, moves, name } = channel;
      const kind = header.channels[i];
      if (joint) {
        joints.push(readJoint(joint.rest.length > 0 ? joint : { ...joint, rest: offset }));
        this.bones.push({ offset: vec(offset), moves, axes: boneAxes(channel.bone) });
      } else if (kind === MotionChannel.ROOT_POSITION) {
        this.place = { position: vec(channel.position), rotation: quat(channel.rotation) };
      } else if (kind === MotionChannel.CAMERA || kind === MotionChannel.LIGHT) {
        this.props.push({ name, light: kind === MotionChannel.LIGHT });
      } else if (kind === MotionChannel.AUDIO) {
        this.sampleRate = channel.sampleRate;
      }
    }
    this.skeleton = new Skeleton([...joints, ...description.sites.map(readJoint)]);
  }

  /** Returns the fractional frame number at a time in seconds into the motion. */
  frameAt(time: number): number {
    const { frameTime, firstFrame, frames } = this.header;
    return clamp(time / frameTime, firstFrame, frames - 1);
  }

  /** Decodes a block, and returns a function that gives any of its frames. */
  decode(block: MotionBlock): (frame: number) => MotionFrame {
    if (block.frames > 500) throw new RangeError("a block claims more frames than any can have");
    const reader = new CurveReader(block.body, block.frames);
    const tracks = this.bones.map(({ offset, moves, axes }) => {
      const shift: Curves = moves ? reader.group(3) : [];
      return {
        offset,
        axes,
        shift,
        pivot: exp(along(axes, reader.pivot())),
        turn: reader.group(3),
      };
    });
    const props = this.props.map(({ light }, i) =>
      new CurveReader(block.props[i] ?? new Uint8Array(), block.frames).group(light ? 7 : 8),
    );
    return (frame) => {
      const at = frame - block.firstFrame;
      const joints = tracks.map(({ offset, axes, shift, pivot, turn }) => {
        const [a = 0, b = 0, twist = 0] = valuesAt(turn, at);
        const rotation = mul(mul(pivot, exp(along(axes, [a, b]))), exp(scale(axes[2], twist)));
        return { position: add(offset, vec(valuesAt(shift, at))), rotation };
      });
      return { joints, props: props.map((curves) => valuesAt(curves, at)) };
    };
  }

  /** The skeleton's stance a fraction of the way from one frame to another. */
  stance(from: MotionFrame, to: MotionFrame, fraction: number): Stance {
    // Chain the joints in the file's own coordinate frames, then make each rotation relative to the
    // neutral pose.
    const world: Pose[] = [];
    return this.skeleton.build((joint, parent, i) => {
      const [a, b] = [from.joints[i], to.joints[i]];
      if (!a || !b) return resting(joint, parent);
      const pose = compose(world[joint.parent] ?? this.place, mix(a, b, fraction));
      world.push(pose);
      return { position: pose.position, rotation: mul(pose.rotation, inverse(joint.neutral)) };
    });
  }
}
