import { type Color, type Ease, linear, type Paint, type Point, solid } from "./drawing.ts";

/** Throws an error about a damaged drawing unless the condition holds. */
export function expect(holds: unknown): asserts holds {
  if (!holds) throw new Error("not a packed drawing, or a damaged one");
}

const unzigzag = (n: number) => (n % 2 ? -(n + 1) / 2 : n / 2);

/** Reads the format's primitive values from its bytes. */
export class Reader {
  private at = 0;
  /** The last easing curve that was stored in full. Later easings can refer to it. */
  private curve = linear;

  constructor(private readonly data: Uint8Array) {}

  get left(): number {
    return this.data.length - this.at;
  }

  bytes(count: number): Uint8Array {
    expect(count <= this.left);
    this.at += count;
    return this.data.subarray(this.at - count, this.at);
  }

  /** Reads an unsigned varint, which must be less than `limit`. */
  below(limit = 2 ** 53): number {
    for (let value = 0, unit = 1; ; unit *= 128) {
      const byte = this.data[this.at++];
      expect(byte !== undefined && unit < 2 ** 53);
      value += (byte & 127) * unit;
      expect(value < limit);
      if (byte < 128) return value;
    }
  }

  /** Reads a list. Each item takes at least a byte, so the bytes that are left limit its length. */
  list<T>(item: () => T): T[] {
    return Array.from({ length: this.below(this.left) }, item);
  }

  signed(): number {
    return unzigzag(this.below());
  }

  /** Reads a decimal number. The low four bits of its varint hold the count of decimal places. */
  number(): number {
    const n = this.below();
    return unzigzag(Math.floor(n / 16)) / 10 ** (n % 16);
  }

  point(): Point {
    return [this.number(), this.number()];
  }

  /** Reads an easing. Null means that the parent's easing applies. */
  ease(): Ease | null {
    const kind = this.below(5);
    if (kind === 2) this.curve = { curve: [...this.point(), ...this.point()], hold: false };
    return [linear, { ...linear, hold: true }, this.curve, null, this.curve][kind] ?? null;
  }

  paint(): Paint {
    const kind = this.below(5);
    if (kind < 3) return solid(kind === 0 ? [0, 0, 0, 0] : this.color(kind + 2));
    const radial = kind === 4;
    const [fromRadius, toRadius] = radial ? this.point() : [0, 0];
    const [from, to] = [this.point(), this.point()];
    const matrix = [...this.point(), ...this.point(), ...this.point()] as const;
    const stops = this.list(() => ({ offset: this.number(), color: this.color(4) }));
    expect(stops.length > 0 && stops.every(({ offset }) => offset >= 0 && offset <= 1));
    expect(fromRadius >= 0 && toRadius >= 0);
    return {
      color: [0, 0, 0, 0],
      gradient: { radial, from, to, fromRadius, toRadius, matrix: [...matrix], stops },
    };
  }

  private color(channels: number): Color {
    const [r = 0, g = 0, b = 0, a = 255] = this.bytes(channels);
    return [r, g, b, a];
  }
}
