import type { Vec3 } from "../client/motion.ts";
import type { Edit, Key } from "./model.ts";

/**
 * The length of a row of `Result.cleaned`: t, x, y, z, the position error and the rotation error.
 */
export const cleanedStride = 6;

export interface Figures {
  readonly samples: number;
  readonly dropped: number;
  readonly bytes: number;
  readonly noise: number;
  readonly maxError: number;
  readonly meanError: number;
  readonly maxAngle: number;
}

/**
 * The server's fit of an edit. Times are in the clip's time, and positions are relative to
 * `origin`.
 */
export interface Result {
  readonly edit: Edit;
  readonly keys: readonly Key[];
  readonly origin: Vec3;
  /** The clip's time t corresponds to the take's time start + t·speed. */
  readonly start: number;
  readonly speed: number;
  readonly takeDuration: number;
  readonly gaps: readonly (readonly [number, number])[];
  readonly figures: Figures;
  readonly notes: readonly string[];
  readonly lua: string;
  /** The Lua line that plays the clip, or "" if the clip's name is not valid. */
  readonly line: string;
  /** The x, y and z of each sample. */
  readonly input: Float32Array;
  /** The x, y and z of each sample that was dropped as an outlier. */
  readonly dropped: Float32Array;
  /** The cleaned samples, in rows of `cleanedStride` numbers. */
  readonly cleaned: Float32Array;
  /** Pairs of a time and a speed for the whole take, before any trim, scale or change of speed. */
  readonly overview: Float32Array;
}

/**
 * Decodes the server's answer to a fit: a 32-bit length, a JSON header of that length, and then the
 * tables as 32-bit floats.
 */
export function decodeResult(data: ArrayBuffer, edit: Edit): Result {
  const size = new DataView(data).getUint32(0, true);
  const header = JSON.parse(new TextDecoder().decode(new Uint8Array(data, 4, size)));
  let offset = 4 + size;
  const [input, dropped, cleaned, overview] = header.tables.map((length: number) => {
    offset += 4 * length;
    return new Float32Array(data, offset - 4 * length, length);
  });
  return { ...header, edit, input, dropped, cleaned, overview };
}

/** Converts from the clip's time to the take's. */
export const takeTime = (result: Result, t: number): number => result.start + t * result.speed;
/** Converts from the take's time to the clip's. */
export const clipTime = (result: Result, t: number): number => (t - result.start) / result.speed;
