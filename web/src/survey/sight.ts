import { Quaternion, Vector3 } from "three";
import type { Finding, Moment } from "../camera/tracker.ts";
import { onSheet, outline, type Sheet } from "./room.ts";

/** What the survey says of a picture of some size. */
export interface Shown extends Pick<Finding, "seen" | "lost" | "lens" | "sheets"> {
  readonly width: number;
  readonly height: number;
  readonly moment: Pick<Moment, "time" | "attitude">;
}

/** A sheet in a picture. */
export interface Sight {
  readonly sheet: Sheet;
  /** Its outline, in pixels from the picture's top left corner. */
  readonly corners: readonly (readonly [number, number])[];
  /** How far it is from the camera, in metres. */
  readonly distance: number;
}

/** Returns the sheets that face the camera and have their centre in the picture, nearest first. */
export function sights({ seen, sheets = [], lens, width, height }: Shown): Sight[] {
  if (!seen) return [];
  const eye = new Vector3(...seen.position);
  const back = new Quaternion().fromArray(seen.rotation).invert();
  const pixel = (point: Vector3): [number, number] => {
    const { x, y, z } = point.clone().sub(eye).applyQuaternion(back);
    if (z > -0.01) return [Number.NaN, Number.NaN];
    // The lens counts from the centre of the first pixel.
    return [lens.cx + 0.5 + (lens.fx * x) / -z, lens.cy + 0.5 - (lens.fy * y) / -z];
  };
  const found = sheets.flatMap((sheet) => {
    const centre = onSheet(sheet, 0, 0, 0);
    const facing = onSheet(sheet, 0, 1, 0).sub(centre).dot(eye.clone().sub(centre)) > 0;
    const [x, y] = pixel(centre);
    const corners = outline(sheet).map(pixel);
    const inside = x >= 0 && x <= width && y >= 0 && y <= height;
    if (!facing || !inside || !corners.flat().every(Number.isFinite)) return [];
    return [{ sheet, corners, distance: centre.distanceTo(eye) }];
  });
  return found.sort((a, b) => a.distance - b.distance);
}
