import { CorruptPush } from "./push.ts";

/** The most leading zeros in a number's code. This limits the size of the number. */
const maxPrefix = 33;

const scratch = new DataView(new ArrayBuffer(8));

/** Throws a CorruptPush unless the condition holds. */
export function expect(valid: boolean): void {
  if (!valid) throw new CorruptPush("its packed motion cannot be read");
}

/** Reads bits, the most significant first. */
export class BitReader {
  private at = 0;
  private readonly end: number;

  constructor(private readonly data: Uint8Array) {
    this.end = 8 * data.length;
  }

  /** Whether only the zero padding of the last byte is left. */
  get done(): boolean {
    const left = this.end - this.at;
    return left < 8 && ((this.data.at(-1) ?? 0) & ((1 << left) - 1)) === 0;
  }

  flag(): boolean {
    expect(this.at < this.end);
    const byte = this.data[this.at >>> 3] ?? 0;
    return ((byte << (this.at++ & 7)) & 0x80) !== 0;
  }

  /** Reads a unary number: the count of zeros before the next one. */
  unary(most: number): number {
    let n = 0;
    while (!this.flag()) {
      n++;
      expect(n <= most);
    }
    return n;
  }

  /** Reads an exponential-Golomb code. */
  number(order: number): number {
    return this.bits(this.unary(maxPrefix) + order, 1) - 2 ** order;
  }

  /** Reads a zigzag-coded signed number. */
  signed(order: number): number {
    const zigzag = this.number(order);
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }

  float(): number {
    scratch.setUint32(0, this.bits(32, 0));
    scratch.setUint32(4, this.bits(32, 0));
    const value = scratch.getFloat64(0);
    expect(Number.isFinite(value));
    return value;
  }

  /**
   * Reads `count` bits and appends them to `head`. It multiplies, because shifts stop at 32 bits.
   */
  private bits(count: number, head: number): number {
    let value = head;
    for (let i = 0; i < count; i++) value = 2 * value + (this.flag() ? 1 : 0);
    return value;
  }
}
