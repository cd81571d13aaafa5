// The drawing editor's requests to the studio's server.
import { decode } from "../content/vector/decode.ts";
import type { Drawing } from "../content/vector/drawing.ts";
import { verticesOf } from "../content/vector/geometry.ts";
import { call, type Versions } from "../ui/request.ts";
import { fromBase64 } from "../ui/values.ts";

/** The server's answer: a drawing decoded from its packed .kvec form, and that form's size. */
export interface Packed {
  drawing: Drawing;
  bytes: number;
  notes: string[];
  saved: Versions;
}

/**
 * Serialises a value without the shapes' `links`, which the server works out again when it packs.
 */
export const toJson = (value: unknown): string =>
  JSON.stringify(value, (key, inner) => (key === "links" ? null : inner));

/** Serialises a drawing in the shape that the server's Go types read. */
export function toRequest(drawing: Drawing, replace: Versions = {}): string {
  return JSON.stringify({ drawing, replace }, (key, value) => {
    if (key === "links") return undefined;
    if (key === "color" && Array.isArray(value)) return value.map(Math.round);
    if (!Array.isArray(value?.points)) return value;
    const vertices = verticesOf(value).map((v) => ({
      at: v.slice(0, 2),
      in: v.slice(2, 4),
      out: v.slice(4),
    }));
    return { closed: value.closed, vertices };
  });
}

/** Sends a request about a drawing, and decodes the .kvec data in the answer. */
async function exchange(method: string, path: string, json?: string): Promise<Packed> {
  const answer = await call<{ data: string; notes?: string[]; saved?: Versions }>(
    method,
    `drawings/${encodeURIComponent(path)}`,
    json === undefined ? undefined : new Blob([json]),
  );
  const data = fromBase64(answer.data);
  return {
    drawing: decode(data),
    bytes: data.length,
    notes: answer.notes ?? [],
    saved: answer.saved ?? {},
  };
}

export const listDrawings = (): Promise<string[]> => call("GET", "drawings");

export const openDrawing = (name: string): Promise<Packed> => exchange("GET", name);

export const packDrawing = (drawing: Drawing): Promise<Packed> =>
  exchange("POST", "pack", toRequest(drawing));

export const saveDrawing = (name: string, drawing: Drawing, replace: Versions): Promise<Packed> =>
  exchange("PUT", name, toRequest(drawing, replace));

export async function importFiles(files: File[]): Promise<Packed> {
  const entries = files.map(async (file) => {
    const bytes = new Uint8Array(await file.arrayBuffer());
    return [file.name, btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""))];
  });
  return exchange("POST", "import", JSON.stringify(Object.fromEntries(await Promise.all(entries))));
}
