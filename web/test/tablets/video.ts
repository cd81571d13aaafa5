import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { TestContext } from "node:test";
import type { QuaternionTuple, Vector3Tuple } from "three";
import type { Picture } from "../../src/camera/tracker.ts";
import { folder, root } from "../support/paths.ts";

/** What internal/test/testvideo/cmd is asked to render. */
export interface Shot {
  target?: string;
  width: number;
  height: number;
  fov: number;
  fps?: number;
  cameras: { position: number[]; lookAt?: number[]; rotation?: number[] }[];
  points?: number[][];
}

/** A rendered video, with the truth about it. */
export interface Video {
  path: string;
  focal: number;
  frames: { position: Vector3Tuple; rotation: QuaternionTuple; pixels: [number, number][] }[];
  picture(index: number): Picture;
}

// Outside bin/, which holds what is shipped. Go leaves it alone while it is current.
const renderer = join(root, "web/node_modules/.cache/testvideo");
execFileSync("go", ["build", "-buildvcs=false", "-o", renderer, "./internal/test/testvideo/cmd"], {
  cwd: root,
});

export function render(t: TestContext, shot: Shot): Video {
  const path = join(folder(t), "video.y4m");
  const printed = execFileSync(renderer, [path], { input: JSON.stringify(shot) });
  const { width, height } = shot;
  const bytes = readFileSync(path);
  const first = bytes.indexOf("FRAME\n");
  const stride = (bytes.length - first) / shot.cameras.length;
  const picture = (index: number) =>
    fromGrey(bytes.subarray(first + index * stride + "FRAME\n".length), width, height);
  return { ...JSON.parse(printed.toString()), path, picture };
}

export function fromGrey(grey: Uint8Array, width: number, height: number): Picture {
  const words = new Uint32Array(width * height);
  for (let i = 0; i < words.length; i++) words[i] = 0xff000000 + 0x010101 * (grey[i] ?? 0);
  return { width, height, data: new Uint8ClampedArray(words.buffer) };
}

export const median = (values: number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1] ?? Number.NaN;
