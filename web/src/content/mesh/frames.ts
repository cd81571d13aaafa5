import { type Block, blockOf, type Chunk, type Layout, type Run, verified } from "./layout.ts";
import { RangeReader } from "./range.ts";
import { readShape, type Shape } from "./shape.ts";
import { Track } from "./track.ts";

/** How many bytes of decoded frames are cached, so that a short loop needs no more decoding. */
const budget = 64 << 20;

/** A decoded frame: x, y and z of each point, by rank, in the shape's grid steps. */
export interface Frame {
  readonly shape: Shape;
  readonly points: Int32Array;
}

/** A block, as far as it has been decoded. */
interface Decoding {
  readonly shape: Shape;
  /** The frames decoded so far. Unless `keep` is set, only the last two are retained. */
  readonly frames: (Frame | undefined)[];
  readonly keep: boolean;
  /** The decoder's state, or undefined once every frame is decoded. */
  rest: { track: Track; reader: RangeReader } | undefined;
  readonly bytes: number;
  used: number;
}

/** Decodes a packed mesh's frames on demand, for every object that shows it. */
export class Frames {
  /** How many frames have been decoded. */
  decoded = 0;
  /** The cached blocks, least recently used first. */
  private readonly blocks = new Map<Block, Decoding>();
  private readonly shapes = new WeakMap<Run, WeakRef<Shape>>();
  private held = 0;

  /** `bytes` returns a chunk if it has arrived, and otherwise starts to fetch it. */
  constructor(
    readonly layout: Layout,
    private readonly bytes: (chunk: Chunk) => Uint8Array | undefined,
  ) {}

  /** Prefetches the bytes of a frame that will soon be needed. */
  expect(frame: number): void {
    const block = blockOf(this.layout, frame);
    this.bytes(block.run.shape);
    this.bytes(block);
  }

  /**
   * Returns a frame. The result is undefined if its bytes have not arrived, or if reaching it means
   * decoding more than `most` frames. It decodes only the frame's own block, and throws on damaged
   * data.
   *
   * The first pass through a block reuses the memory of all but its last two frames, because
   * allocating costs a third as much as decoding. All frames are kept if `keep` is set, or once an
   * earlier one is requested again.
   */
  get(frame: number, most = Number.POSITIVE_INFINITY, keep = false): Frame | undefined {
    const block = blockOf(this.layout, frame);
    const index = frame - block.first;
    let decoding = this.blocks.get(block);
    const gone = decoding && index < decoding.frames.length && !decoding.frames[index];
    if (!decoding || gone || (keep && !decoding.keep)) {
      decoding = most > 0 ? this.open(block, keep || decoding !== undefined) : undefined;
      if (!decoding) return undefined;
    }
    this.blocks.delete(block);
    this.blocks.set(block, decoding);
    decoding.used = performance.now();
    const { shape, frames } = decoding;
    for (let left = most; left > 0 && decoding.rest && frames.length <= index; left--) {
      const { track, reader } = decoding.rest;
      if (block.first + frames.length === block.run.first) track.keep();
      else track.next(reader);
      const old = decoding.keep ? undefined : frames.at(-2);
      if (old) frames[frames.length - 2] = undefined;
      const points = old?.points ?? new Int32Array(track.points.length);
      points.set(track.points);
      frames.push({ shape, points });
      if (frames.length === block.frames) decoding.rest = undefined;
      this.decoded++;
    }
    return frames[index];
  }

  /** Starts decoding a block, and evicts old blocks if the cache is over its budget. */
  private open(block: Block, keep: boolean): Decoding | undefined {
    const [head, data] = [this.bytes(block.run.shape), this.bytes(block)];
    if (!head || !data) return undefined;
    const shape = this.shapes.get(block.run)?.deref() ?? readShape(verified(head));
    this.shapes.set(block.run, new WeakRef(shape));
    const rest = {
      track: new Track(shape.rules, shape.first),
      reader: new RangeReader(verified(data)),
    };
    // A shape takes about as much memory as 30 frames, and the blocks of a run share it.
    const bytes = 12 * shape.ranks.length * block.frames * (1 + 30 / block.run.frames);
    if (!this.blocks.has(block)) this.held += bytes;
    for (const [old, { used, bytes }] of this.blocks) {
      // Never evict a block that is being shown, even if the cache is over its budget.
      if (this.held <= budget || old === block || performance.now() - used < 500) break;
      this.blocks.delete(old);
      this.held -= bytes;
    }
    return { shape, frames: [], keep, rest, bytes, used: 0 };
  }
}
