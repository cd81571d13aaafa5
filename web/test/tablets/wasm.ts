import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { Tracker } from "../../src/camera/tracker.ts";
import { compile } from "../../tools/locator.mjs";

const files = compile();
await import(pathToFileURL(files.runtime).href);

/** The tracker's WebAssembly. */
export const binary = readFileSync(files.binary);

/** Starts the tracker under Node. */
export const loadTracker = (bytes: Uint8Array<ArrayBuffer> = binary): Promise<Tracker> =>
  Tracker.load(new Response(bytes, { headers: { "Content-Type": "application/wasm" } }));
