// The decoder for the Go package internal/content/humanoid/entropy. docs/humanoid-format.md has the
// format.

const maxBits = 48;

/** Makes the statistics for some flags: for each, how often it has been set and how often clear. */
export const newFlags = (count: number): Uint8Array => new Uint8Array(2 * count);

/** Makes the statistics for one kind of integer. */
export const newModel = (): Uint8Array => newFlags(3 * 24);

const bitLength = (n: number): number =>
  n < 2 ** 32 ? 32 - Math.clz32(n) : 32 + bitLength(Math.floor(n / 2 ** 32));

/** An adaptive binary arithmetic decoder. It reads zeros past the end, so any bytes are valid. */
export class Decoder {
  private low = 0;
  private high = 0xffffffff;
  private code = 0;
  private at = 0;

  constructor(private readonly data: Uint8Array) {
    for (let i = 0; i < 4; i++) this.shiftIn();
  }

  flag(flags: Uint8Array, index = 0): boolean {
    let set = flags[2 * index] ?? 0;
    let clear = flags[2 * index + 1] ?? 0;
    const bit = this.bit(Math.floor(((2 * set + 1) << 15) / (set + clear + 1)));
    if (bit) set++;
    else clear++;
    const halving = set + clear === 255 ? 1 : 0;
    flags[2 * index] = set >> halving;
    flags[2 * index + 1] = clear >> halving;
    return bit;
  }

  /** Reads a signed integer. The hint is its expected size, and selects the statistics to use. */
  int(model: Uint8Array, hint = 0): number {
    const level = bitLength(hint) + bitLength(hint + Math.floor(hint / 2));
    let length = 0;
    for (; length < maxBits; length++) {
      const place = Math.min(Math.max(level - 2 * length + 8, 0), 23);
      if (!this.flag(model, 24 * Math.min(length, 2) + place)) break;
    }
    if (length === 0) return 0;
    let magnitude = 1;
    for (let i = 1; i < length; i++) magnitude = 2 * magnitude + Number(this.bit(1 << 15));
    return this.bit(1 << 15) ? -magnitude : magnitude;
  }

  /** Reads a bit whose probability of being set is chance/65536. */
  private bit(chance: number): boolean {
    const middle = this.low + Math.floor(((this.high - this.low) * chance) / 65536);
    const set = this.code <= middle;
    if (set) this.high = middle;
    else this.low = middle + 1;
    while (this.low >>> 24 === this.high >>> 24) {
      this.shiftIn();
      this.low = (this.low << 8) >>> 0;
      this.high = ((this.high << 8) | 0xff) >>> 0;
    }
    return set;
  }

  private shiftIn(): void {
    this.code = ((this.code << 8) | (this.data[this.at++] ?? 0)) >>> 0;
  }
}
