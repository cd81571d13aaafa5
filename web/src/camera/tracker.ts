// Calls Go's tracker.Locator, which runs as WebAssembly. The other side is web/internal/locator.

import type { QuaternionTuple, Vector3Tuple } from "three";
import type { Room, Sheet } from "../survey/room.ts";
import type { Target } from "./target.ts";

/** A camera's picture as RGBA, like ImageData, or as BGRA. */
export interface Picture {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8ClampedArray;
  /** If set, `data` has instead one byte of brightness for each pixel. */
  readonly grey?: boolean;
}

/** A pinhole camera, in pixels that are counted from the centre of the top left one. */
export interface Lens {
  readonly fx: number;
  readonly fy: number;
  readonly cx: number;
  readonly cy: number;
}

/** What is known of a camera beforehand. */
export interface LensHints {
  /** The horizontal field of view, in degrees. */
  readonly fov?: number | undefined;
  /** What an earlier visit gave as `settled`. */
  readonly remembered?: number | undefined;
  /**
   * Leaves out the odometry, for a device that has its own. Only a picture of the anchor then has a
   * pose.
   */
  readonly markersOnly?: boolean | undefined;
}

/** What is known about a picture apart from its pixels. */
export interface Moment {
  /** When the picture was taken, in seconds. */
  readonly time: number;
  /** The camera's rotation by the device's own sensors, in any frame that has Y up. */
  readonly attitude?: QuaternionTuple | undefined;
  /** The lens, where the device knows it. */
  readonly lens?: Lens | undefined;
  /** The angle by which the screen is turned, and with it the picture. */
  readonly screenAngle?: number | undefined;
  /** The motion sensors' readings since the picture before, as imu.ts packs them. */
  readonly imu?: Float64Array | undefined;
  /** Asks for less work, from 0 for none of that to 1 for the least work that still tracks. */
  readonly haste?: number | undefined;
  /** Asks for the finding's `cameraFile`. */
  readonly wantsCameraFile?: boolean | undefined;
}

/** What a picture says. It can be posted from a worker. */
export interface Finding {
  /** The camera in the anchor's frame, if its pose is known. */
  readonly seen?: {
    readonly position: Vector3Tuple;
    readonly rotation: QuaternionTuple;
    /** The standard deviation of the position, in metres. */
    readonly sigma: number;
  };
  /** Whether the pose was known and has been given up. A short gap is neither seen nor lost. */
  readonly lost: boolean;
  /** How many markers and how many natural features the pose was fitted to. */
  readonly markers: number;
  readonly features: number;
  /** Whether the motion sensors' readings have been found faulty, and are no longer used. */
  readonly imuFault?: boolean;
  /** The lens with which to draw over the picture. */
  readonly lens: Lens;
  /** All that is known of the lens and the shutter, as a file that `mrrecord --camera` reads. */
  readonly cameraFile?: string;
  /** The focal length as a multiple of the long side, once it is good enough to be remembered. */
  readonly settled?: number;
  /** The ids of markers that were read but are not the anchor's. */
  readonly otherIds: readonly number[];
  /** During a survey, the sheets that it has seen. They and the camera are in its own frame. */
  readonly sheets?: readonly Sheet[];
}

type Result<T> = { value: T } | { error: string } | { panic: string; stack: string };

/** The functions that the Go program offers. */
interface Program {
  start(target: Target, hints: LensHints): Result<null>;
  /** Returns the address at which the grey pixels of the next picture belong. */
  frame(width: number, height: number): Result<number>;
  locate(moment: Moment): Result<Finding>;
  startSurvey(hints: LensHints): Result<null>;
  finishSurvey(): Result<Room>;
}

/** Go's wasm_exec.js defines this class, and must have been run. */
declare const Go: new () => {
  importObject: WebAssembly.Imports;
  run(instance: WebAssembly.Instance): Promise<void>;
};
declare const kisekiLocator: Program;

/** Turns a camera's pictures into its poses. Its methods throw errors that a visitor can read. */
export class Tracker {
  /** Starts the Go program, from the response that brings its WebAssembly. */
  static async load(binary: Response | Promise<Response>): Promise<Tracker> {
    const go = new Go();
    try {
      const { instance } = await WebAssembly.instantiateStreaming(binary, go.importObject);
      // This returns when the program first waits, by which time it has offered its functions.
      void go.run(instance);
      return new Tracker(kisekiLocator, instance.exports.mem as WebAssembly.Memory);
    } catch (cause) {
      throw new Error(`The tracker did not load (${cause}). Load the page again.`, { cause });
    }
  }

  private constructor(
    private readonly program: Program,
    readonly memory: WebAssembly.Memory,
  ) {}

  /** Sets the anchor, and forgets all earlier pictures. */
  start(target: Target, hints: LensHints = {}): void {
    call(() => this.program.start(target, hints));
  }

  /** Surveys the room from the pictures that follow, until `start` is called. */
  startSurvey(hints: LensHints = {}): void {
    call(() => this.program.startSurvey(hints));
  }

  /** Returns the room as surveyed so far. It takes seconds, and more pictures may follow. */
  finishSurvey(): Room {
    return call(() => this.program.finishSurvey());
  }

  track({ width, height, data, grey }: Picture, moment: Moment): Finding {
    const address = call(() => this.program.frame(width, height));
    // Take the buffer only now: it is replaced whenever Go's memory grows.
    const frame = new Uint8Array(this.memory.buffer, address, width * height);
    if (grey) frame.set(data);
    else copyGreen(data, frame);
    return call(() => this.program.locate(moment));
  }
}

/**
 * Green has most of a camera's detail, and serves as grey. Copying four pixels at a time, in
 * little-endian words, is several times as quick as copying bytes.
 */
function copyGreen(rgba: Uint8ClampedArray, grey: Uint8Array): void {
  const from = new Int32Array(rgba.buffer, rgba.byteOffset, rgba.length >> 2);
  const to = new Int32Array(grey.buffer, grey.byteOffset, grey.length >> 2);
  for (let i = 0, j = 0, end = to.length; i < end; i++, j += 4) {
    to[i] =
      (((from[j] as number) >> 8) & 0xff) |
      ((from[j + 1] as number) & 0xff00) |
      (((from[j + 2] as number) & 0xff00) << 8) |
      (((from[j + 3] as number) & 0xff00) << 16);
  }
  for (let i = 4 * to.length; i < grey.length; i++) grey[i] = rgba[4 * i + 1] as number;
}

const upper = (letter: string) => letter.toUpperCase();

function call<T>(goFunction: () => Result<T> | undefined): T {
  const broken = (cause: unknown) =>
    new Error(`The tracker failed (${cause}). Load the page again.`);
  let result: Result<T> | undefined;
  try {
    result = goFunction();
  } catch (cause) {
    throw broken(cause);
  }
  // Go cannot recover from some faults, such as a lack of memory. It prints them and exits.
  if (!result) throw broken("it has stopped");
  if ("value" in result) return result.value;
  if ("error" in result) throw new Error(`${result.error.replace(/^./, upper)}.`);
  console.error(result.stack);
  throw broken(result.panic);
}
