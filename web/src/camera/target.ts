import { Vector3 } from "three";
import sheet from "../../../tracker/targets/anchor.json" with { type: "json" };

/** A rigid set of markers. Corners are clockwise from the pattern's top left. */
export interface Target {
  readonly dictionary: string;
  readonly markers: readonly Marker[];
  /** Spots that a person can touch. */
  readonly points: readonly { readonly name: string; readonly position: Vector3 }[];
}

export interface Marker {
  readonly id: number;
  readonly corners: readonly [Vector3, Vector3, Vector3, Vector3];
}

interface TargetFile {
  version?: number;
  dictionary?: string;
  markers?: { id?: number; corners?: unknown[] }[];
  points?: { name?: string; position?: unknown }[];
}

/** Returns a scene's anchor as the text of a target file. */
export const anchorFile = (json = ""): string => json || JSON.stringify(sheet);

/** Parses a scene's anchor. The empty string means the default sheet. */
export function parseTarget(json: string): Target {
  // Go's JSON decoder accepts keys in any case, so accept the same files here.
  const lower = json.replace(/"[a-z]+"\s*:/gi, (key) => key.toLowerCase());
  const file: TargetFile = json ? JSON.parse(lower) : sheet;
  if ((file.version ?? 1) > 1) {
    throw new Error(`The anchor has version ${file.version}, and this Kiseki reads version 1.`);
  }
  const markers = (file.markers ?? []).map(({ id, corners = [] }, i): Marker => {
    const [a, b, c, d, more] = corners.map((corner) => vector(corner, `marker ${id}`));
    if (id === undefined || !Number.isInteger(id) || !a || !b || !c || !d || more) {
      throw new Error(`Entry ${i + 1} of the anchor's "markers" needs an "id" and four "corners".`);
    }
    const [along, across] = [a.distanceTo(c), b.distanceTo(d)];
    const skew = a.clone().add(c).sub(b).sub(d).length();
    if (!(skew < 0.1 * along && Math.abs(along - across) < 0.15 * along)) {
      throw new Error(`List the corners of the anchor's marker ${id} clockwise, as a flat square.`);
    }
    return { id, corners: [a, b, c, d] };
  });
  if (markers.length === 0) throw new Error(`The anchor's "markers" lists no marker.`);
  const points = (file.points ?? []).map(({ name = "", position }) => {
    return { name, position: vector(position, `point "${name}"`) };
  });
  const dictionary = (file.dictionary ?? "").trim().toUpperCase();
  return { dictionary: dictionary.replace(/^DICT_/, ""), markers, points };
}

function vector(value: unknown, owner: string): Vector3 {
  if (Array.isArray(value) && value.length === 3 && value.every(Number.isFinite)) {
    return new Vector3().fromArray(value);
  }
  throw new Error(`Write the places of the anchor's ${owner} as [x, y, z] in metres.`);
}
