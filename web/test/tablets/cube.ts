import { readFileSync } from "node:fs";
import { Line3, Quaternion, Vector3 } from "three";

/** The horizontal field of view of the videos of the cube, whose focal length is 960 pixels. */
export const cubeFov = 67.38;

/** Where the camera is in the cube's frame in each frame of a video, from the cube's true poses. */
export function cameraPath(truthFile: string): Vector3[] {
  const rows = readFileSync(truthFile, "utf8").trim().split("\n").slice(1);
  return rows.map((line) => {
    const row = line.split(",").map(Number);
    const back = new Quaternion().fromArray(row, 4).invert();
    return new Vector3().fromArray(row, 1).negate().applyQuaternion(back);
  });
}

/** The distance from a path. A client that watches cannot know which frame a pose is from. */
export function offPath(path: Vector3[], position: number[]): number {
  const point = new Vector3().fromArray(position);
  const pieces = path.map((end, i) => new Line3(path[i - 1] ?? end.clone().addScalar(1e-9), end));
  const nearest = pieces.map((piece) => piece.closestPointToPoint(point, true, new Vector3()));
  return Math.min(...nearest.map((each) => each.distanceTo(point)));
}
