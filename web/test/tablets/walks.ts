// Videos of walks round a room, with their IMU files and the truth about them.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { TestContext } from "node:test";
import { Quaternion, Vector3 } from "three";
import type { Pose } from "../../src/camera/pose.ts";
import { parseTarget, type Target } from "../../src/camera/target.ts";
import { folder, root } from "../support/paths.ts";

/** A video of a walk, with the truth about it. */
export interface Walk {
  readonly truth: readonly (Pose & { readonly time: number })[];
  /** The horizontal field of view, in degrees. */
  readonly fov: number;
  /** The rows of its IMU file. */
  readonly readings: readonly number[][];
  /** The middle of each sheet in the room. The first is the default anchor. */
  readonly sheets: readonly Vector3[];
  /** The true markers. */
  readonly markers: Target["markers"];
  /** Returns a frame as a JPEG file. */
  picture(index: number): Buffer;
}

export const readRows = (path: string): number[][] =>
  readFileSync(path, "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => line.split(",").map(Number));

export const readTruth = (path: string): Walk["truth"] =>
  readRows(path).map((row) => ({
    time: row[0] ?? 0,
    position: new Vector3().fromArray(row, 1),
    rotation: new Quaternion().fromArray(row, 4),
  }));

function loadWalk(
  t: TestContext,
  files: Record<"video" | "imu" | "truth" | "room", string>,
  fov: number,
): Walk {
  const dir = folder(t);
  execFileSync("ffmpeg", [
    "-v",
    "error",
    "-i",
    files.video,
    "-q:v",
    "2",
    "-pix_fmt",
    "yuvj420p",
    join(dir, "%d.jpg"),
  ]);
  const { markers } = parseTarget(readFileSync(files.room, "utf8"));
  const sheets: Vector3[] = [];
  for (const { id, corners } of markers) {
    const index = Math.floor((id - 10) / 6);
    const sheet = sheets[index] ?? new Vector3();
    sheets[index] = sheet;
    for (const corner of corners) sheet.addScaledVector(corner, 1 / 24);
  }
  const truth = readTruth(files.truth);
  const picture = (index: number) => readFileSync(join(dir, `${index + 1}.jpg`));
  return { truth, fov, readings: readRows(files.imu), sheets, markers, picture };
}

/** A walk in ../shared/data/room. */
export const sharedWalk = (t: TestContext, dir: string, name = "walk"): Walk =>
  loadWalk(
    t,
    {
      video: `${dir}/${name}.mp4`,
      imu: `${dir}/${name}.imu.csv`,
      truth: `${dir}/${name}.truth.csv`,
      room: `${dir}/room.json`,
    },
    61.93,
  );

/** Renders one of testroom's named visits. */
export function renderedWalk(t: TestContext, name: string): Walk {
  const dir = folder(t);
  execFileSync("go", ["run", "./internal/test/testroom/cmd", name, dir], { cwd: root });
  const [video, imu] = [`${dir}/video.mp4`, `${dir}/imu.csv`];
  return loadWalk(t, { video, imu, truth: `${dir}/truth.csv`, room: `${dir}/room.json` }, 67);
}

let brief: Walk | undefined;

/** Returns testroom's brief walk, which is rendered once for all tests. */
export function briefWalk(): Walk {
  const scope = { after: (remove: () => void) => void process.once("exit", remove) } as TestContext;
  brief ??= renderedWalk(scope, "brief");
  return brief;
}
