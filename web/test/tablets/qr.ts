import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { prepareZXingModule, readBarcodes } from "zxing-wasm/reader";

// Left to itself, the library would download its WebAssembly.
const wasm = createRequire(import.meta.url).resolve("zxing-wasm/reader/zxing_reader.wasm");
prepareZXingModule({ overrides: { wasmBinary: new Uint8Array(readFileSync(wasm)).buffer } });

/** The light border that the QR standard asks for, in modules. */
const quietZone = 4;

/** The modules of the code in a terminal's text, true for light. A character is two modules high. */
function modules(printed: string): boolean[][] {
  const lines = printed.match(/[█▀▄][█▀▄ ]+[█▀▄]/g) ?? [];
  const rows = lines.flatMap((line) =>
    ["█▀", "█▄"].map((light) => [...line].map((character) => light.includes(character))),
  );
  // A code has an odd number of rows, so the lower half of the last line is not part of it.
  return rows.slice(0, rows[0]?.length);
}

/**
 * Reads the QR code that a command has printed, and checks its quiet zone.
 *
 * The code differs in each run, because it holds a new token. A reader that searches the picture for
 * the code can be misled by the data: OpenCV's fails to find about 3% of flawless codes. So ZXing is
 * told that the picture is the code and nothing else, which needs no search.
 */
export async function scan(printed: string): Promise<string | undefined> {
  const rows = modules(printed);
  const inBorder = (at: number) => at < quietZone || at >= rows.length - quietZone;
  assert.ok(
    rows.every((row, y) => row.every((light, x) => light || !(inBorder(x) || inBorder(y)))),
    "the quiet zone is not all light",
  );
  const scale = 4;
  const size = scale * rows.length;
  const pixels = Uint32Array.from({ length: size * size }, (_, i) =>
    rows[Math.floor(i / size / scale)]?.[Math.floor((i % size) / scale)] ? 0xffffffff : 0xff000000,
  );
  const image = { width: size, height: size, data: new Uint8ClampedArray(pixels.buffer) };
  const [code] = await readBarcodes(image as ImageData, { formats: ["QRCode"], isPure: true });
  return code?.text;
}
