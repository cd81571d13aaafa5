// The survey of a room from the camera view: an administrator walks round the sheets, and saves
// where they hang as the scene's anchor. docs/tablet-survey.md describes it.
//
// This folder may import camera/, client/, ui/ and viewer/. Start with offer.ts, and then
// survey.ts. This file has the values that come from web/internal/locator/survey.go.

import { Quaternion, type QuaternionTuple, Vector3, type Vector3Tuple } from "three";

/** A sheet's pose in the room. Its +Y points out of the paper. */
export interface Place {
  readonly position: Vector3Tuple;
  readonly rotation: QuaternionTuple;
}

/** What a survey knows of one sheet. */
export interface Sheet extends Place {
  /** The number that is printed on it. */
  readonly number: number;
  /** The standard deviation of its least certain corner in metres, if known. The origin's is 0. */
  readonly sigma?: number;
  readonly state: "done" | "seenTooLittle" | "moved" | "hangsTwice";
}

/** A sheet of a finished survey. */
export interface MeasuredSheet extends Sheet {
  /** The size at which it was printed, as a multiple of the others'. It is 1 unless it clearly differs. */
  readonly scale: number;
  /** The other places of one that moved or hangs twice. */
  readonly elsewhere: readonly Place[];
}

/** The result of a survey. It is plain data, which JSON keeps whole. */
export interface Room {
  /** The markers of the sheets that are done, in the form of a target file. */
  readonly target: {
    readonly dictionary: string;
    readonly markers: readonly { readonly id: number; readonly corners: Vector3Tuple[] }[];
    readonly points: readonly { readonly name: string; readonly position: Vector3Tuple }[];
  };
  /** The sheets that the walk joins to each other, and the numbers of any others that were seen. */
  readonly sheets: readonly MeasuredSheet[];
  readonly apart: readonly number[];
  /** Where the camera went. */
  readonly path: readonly Vector3Tuple[];
}

/** Each state in plain words, with the tone of its colour. */
export const states = {
  done: { words: "Done", tone: "good" },
  seenTooLittle: { words: "Go nearer", tone: "warning" },
  moved: { words: "Moved", tone: "danger" },
  hangsTwice: { words: "Hangs twice", tone: "danger" },
} as const;

/** Converts a point from a sheet's frame to the room's. */
export function onSheet(sheet: Place, x: number, y: number, z: number): Vector3 {
  const rotation = new Quaternion().fromArray(sheet.rotation);
  return new Vector3(x, y, z).applyQuaternion(rotation).add(new Vector3(...sheet.position));
}

/** The corners of a rectangle round a sheet's markers, in the room. */
export function outline(sheet: Place): Vector3[] {
  const [x, z] = [0.1, 0.12];
  const corner = (across: number, along: number) => onSheet(sheet, across, 0, along);
  return [corner(-x, -z), corner(x, -z), corner(x, z), corner(-x, z)];
}

/** Writes a finished sheet's uncertainty, such as "±2.4 mm", or why it has none. */
export function uncertainty({ sigma, state }: Sheet): string {
  if (state !== "done") return "Left out";
  if (sigma === undefined) return "Unknown";
  if (sigma === 0) return "Origin";
  const millimetres = Math.max(1000 * sigma, 0.1);
  return `±${millimetres.toFixed(millimetres < 9.95 ? 1 : 0)} mm`;
}

/** Returns the text of a room's target file, laid out as mrrecord writes it. */
export function targetFile({ target }: Room): string {
  const vector = (v: Vector3Tuple) => `[${v.map((n) => Math.round(n * 1e6) / 1e6).join(", ")}]`;
  const list = (key: string, lines: string[]) =>
    lines.length > 0 ? `,\n  "${key}": [\n    ${lines.join(",\n    ")}\n  ]` : "";
  const markers = target.markers.map(
    ({ id, corners }) => `{"id": ${id}, "corners": [${corners.map(vector).join(", ")}]}`,
  );
  const points = target.points.map(
    ({ name, position }) => `{"name": ${JSON.stringify(name)}, "position": ${vector(position)}}`,
  );
  const head = `{\n  "version": 1,\n  "dictionary": ${JSON.stringify(target.dictionary)}`;
  return `${head}${list("markers", markers)}${list("points", points)}\n}\n`;
}
