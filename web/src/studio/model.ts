// The JSON that the page exchanges with internal/studio, in metres, seconds and radians.
import type { Quat, Vec3 } from "../client/motion.ts";
import type { Versions } from "../ui/request.ts";

/** A key, with its fields named as in a clip. */
export interface Key {
  readonly t: number;
  readonly p: Vec3;
  readonly q: Quat;
  readonly v: Vec3;
  readonly w: Vec3;
  readonly vIn: Vec3;
  readonly wIn: Vec3;
  readonly jump: boolean;
}

/** The settings that only transform a clip, so keys that were edited by hand survive a change. */
export interface Placement {
  readonly speed: number;
  readonly scale: number;
  /** A rotation vector: the axis times the angle. */
  readonly turn: Vec3;
  readonly move: Vec3;
}

/** How a take becomes a clip. Times are in the take's time, and a `to` of 0 means its end. */
export interface Settings extends Placement {
  /**
   * Whether to use the paper's method, which reads `stepLimit`, `window`, `degree` and `keyAngle`.
   */
  readonly paper: boolean;
  readonly tolerance: number;
  readonly angle: number;
  readonly smoothing: number;
  readonly raw: boolean;
  readonly corners: readonly number[];
  readonly stepLimit: number;
  readonly window: number;
  readonly degree: number;
  readonly keyAngle: number;
  readonly from: number;
  readonly to: number;
  readonly loop: boolean;
  readonly zUp: boolean;
}

/** How to read a file whose format is ambiguous. Each option matches a flag of `mrrecord fit`. */
export interface ReadOptions {
  body?: string;
  columns?: string[];
  unit?: string;
  timeUnit?: string;
  rate?: number;
  angleUnit?: string;
  euler?: string;
  quaternion?: string;
  decimal?: string;
  leftHanded?: boolean;
}

/** The appearance and playback of the object that plays the clip. */
export interface Look {
  readonly shape: string;
  readonly asset: string;
  readonly size: number;
  readonly color: string;
  readonly face: boolean;
  readonly loop: boolean;
}

/** Everything that the author chooses for a take. It is the value that undo restores. */
export interface Edit {
  readonly name: string;
  readonly read: Readonly<ReadOptions>;
  readonly settings: Settings;
  /** Keys that were edited by hand. If set, they replace the fitted keys. */
  readonly keys: readonly Key[] | null;
  readonly look: Look;
}

/** A take and its edit, which the server stores while the author works on them. */
export interface Draft {
  readonly id: string;
  readonly source: string;
  readonly notes?: readonly string[];
  readonly edit: Edit;
  readonly saved: Versions | null;
  readonly unsaved: boolean;
}

export const degree = Math.PI / 180;
