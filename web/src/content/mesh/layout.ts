import { damaged, ensure } from "./range.ts";

const magic = "KMSH";
const version = 1;
const prefixSize = 9;
const headerSize = 76;

/** A byte range of the file that ends with its checksum. */
export interface Chunk {
  readonly start: number;
  readonly end: number;
}

/** Frames that have the same faces. */
export interface Run {
  readonly shape: Chunk;
  readonly first: number;
  readonly frames: number;
  /** Whether its last frame blends into the next frame. For the last run, the next is frame 0. */
  readonly blends: boolean;
}

/** A base frame and the frames that are predicted from it. */
export interface Block extends Chunk {
  readonly run: Run;
  readonly first: number;
  readonly frames: number;
}

/** What the index of a packed mesh says. */
export interface Layout {
  readonly frames: number;
  /** Frames per second. */
  readonly rate: number;
  /** Metres per unit. */
  readonly scale: number;
  /** How far a vertex may be from its position in the source, in units. */
  readonly tolerance: number;
  /** The source's bounding box over all frames, in units. */
  readonly low: readonly number[];
  readonly high: readonly number[];
  readonly blocks: readonly Block[];
}

const numbers = (data: Uint8Array) => new DataView(data.buffer, data.byteOffset, data.length);

/** Returns the offset at which the index ends, given the first bytes of a file. */
export function indexEnd(head: Uint8Array): number {
  if (head.length < prefixSize || String.fromCharCode(...head.subarray(0, 4)) !== magic) {
    throw new Error("not a packed mesh: make one with mrrecord pack");
  }
  if (head[4] !== version) {
    throw new Error(
      `the mesh is in format ${head[4]}, and this viewer reads format ${version}: upgrade Kiseki`,
    );
  }
  return prefixSize + numbers(head).getUint32(5, true);
}

/** Reads the index from the start of a file. */
export function readLayout(head: Uint8Array): Layout {
  let offset = indexEnd(head);
  ensure(offset <= head.length && offset >= prefixSize + headerSize + 4);
  const index = numbers(verified(head.subarray(prefixSize, offset)));
  const float = (i: number) => index.getFloat64(8 * i, true);
  const [rate, scale, blockFrames] = [float(0), float(1), index.getUint32(72, true)];
  ensure(rate >= 0.001 && rate <= 10000 && scale > 0 && blockFrames >= 1 && blockFrames <= 256);

  let at = headerSize - 4;
  const word = () => {
    at += 4;
    ensure(at + 8 <= index.byteLength);
    return index.getUint32(at, true);
  };
  const chunk = (): Chunk => {
    const start = offset;
    offset += word();
    return { start, end: offset };
  };
  const blocks: Block[] = [];
  let frames = 0;
  do {
    const counted = word();
    word(); // the size of the extras, which only unpacking needs
    const run = { shape: chunk(), first: frames, frames: counted >>> 1, blends: counted % 2 === 1 };
    ensure(run.frames > 0);
    frames += run.frames;
    for (let first = run.first; first < frames; first += blockFrames) {
      blocks.push({ ...chunk(), run, first, frames: Math.min(blockFrames, frames - first) });
    }
  } while (at + 8 < index.byteLength);
  const [low, high] = [[3, 4, 5].map(float), [6, 7, 8].map(float)];
  return { frames, rate, scale, tolerance: float(2), low, high, blocks };
}

/** Finds the block that holds a frame, by binary search. */
export function blockOf({ blocks }: Layout, frame: number): Block {
  let [low, high] = [0, blocks.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if ((blocks[middle] as Block).first <= frame) low = middle;
    else high = middle - 1;
  }
  return blocks[low] as Block;
}

const crcTable = new Int32Array(256).map((_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  return crc;
});

/** Returns the chunk if its CRC-32 is right, and throws otherwise. */
export function verified(chunk: Uint8Array): Uint8Array {
  let crc = -1;
  for (let i = 0; i < chunk.length - 4; i++) {
    crc = (crc >>> 8) ^ (crcTable[(crc ^ (chunk[i] as number)) & 255] as number);
  }
  if (chunk.length < 4 || ~crc !== numbers(chunk).getInt32(chunk.length - 4, true)) throw damaged();
  return chunk;
}
