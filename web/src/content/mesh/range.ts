// biome-ignore-all lint/style/noNonNullAssertion: indices are in range, and these loops are hot

/** The error for data that is not a valid packed mesh. */
export const damaged = (): Error => new Error("the file is damaged: copy or pack it again");

export function ensure(valid: boolean): asserts valid {
  if (!valid) throw damaged();
}

/** How many binary decisions the model of one number holds. */
const numberSize = 32;
/** Numbers below this are coded directly in unary. Larger ones have a size class and raw bits. */
const direct = 4;

/** Makes untrained models for `count` kinds of number. */
export const numberModels = (count: number): Int32Array => new Int32Array(count * numberSize);

/** Reads a chunk of range-coded decisions and raw bits, as the Go package rangecode writes them. */
export class RangeReader {
  private span = 1 << 24;
  private code = 0;
  private at = 0;
  private readonly codedEnd: number = 0;
  /** The position of the next raw bit. */
  private rawAt = 0;
  private readonly words: DataView;

  /**
   * The chunk must include its checksum. Those four bytes let raw bits be read a word at a time.
   */
  constructor(private readonly data: Uint8Array) {
    let size = 0;
    for (let more = true; more; this.at++) {
      ensure(this.at < 4 && this.at < data.length);
      size |= (data[this.at]! & 127) << (7 * this.at);
      more = data[this.at]! > 127;
    }
    this.codedEnd = this.at + size;
    this.rawAt = 8 * this.codedEnd;
    this.words = new DataView(data.buffer, data.byteOffset, data.length);
    ensure(size >= 3 && this.codedEnd <= data.length - 4);
    for (let i = 0; i < 3; i++) this.code = (this.code << 8) | data[this.at++]!;
  }

  /**
   * Reads a unary number of at most `most`. Its n-th decision uses models[first + n]. A model holds
   * a probability in its high bits, and in its low six bits a count of uses, which slows its
   * adaptation.
   */
  unary(models: Int32Array, first: number, most: number): number {
    let { span, code } = this;
    let count = 0;
    while (count < most) {
      const model = models[first + count]!;
      const seen = model & 63;
      const rate = 31 - Math.clz32(seen + 2);
      let chance = (model >> 6) + 32768;
      const bound = Math.imul(span >> 14, chance >> 2);
      const set = code >= bound;
      if (set) {
        code = (code - bound) | 0;
        span = (span - bound) | 0;
        chance -= chance >> rate;
      } else {
        span = bound;
        chance += (65535 - chance) >> rate;
      }
      models[first + count] = ((chance - 32768) << 6) | (seen < 62 ? seen + 1 : 62);
      while (span < 1 << 22) {
        if (this.at >= this.codedEnd) throw damaged();
        span <<= 8;
        code = (code << 8) | this.data[this.at++]!;
      }
      if (!set) break;
      count++;
    }
    this.span = span;
    this.code = code;
    return count;
  }

  /** Reads up to 24 raw bits. */
  raw(count: number): number {
    const word = this.peek();
    this.rawAt += count;
    return word & ((1 << count) - 1);
  }

  /** Returns at least the next 25 raw bits, without consuming them. */
  private peek(): number {
    if ((this.rawAt >>> 3) + 4 > this.data.length) throw damaged();
    return this.words.getInt32(this.rawAt >>> 3, true) >> (this.rawAt & 7);
  }

  /** Reads a non-negative number, with the model at the given index. */
  uint(models: Int32Array, index = 0): number {
    const size = this.unary(models, index * numberSize, numberSize);
    return size < direct ? size : this.placeIn(size);
  }

  /** Reads the raw bits that select a number within a size class. */
  private placeIn(size: number): number {
    const width = size - direct + 1;
    const place = width > 24 ? this.raw(24) | (this.raw(width - 24) << 24) : this.raw(width);
    return (1 << width) + direct - 2 + place;
  }

  below(limit: number, models: Int32Array, index = 0): number {
    const value = this.uint(models, index);
    ensure(value < limit);
    return value;
  }

  /** Reads a signed number, whose lowest `shift` bits and sign are raw. */
  int(models: Int32Array, index = 0, shift = 0): number {
    const high = this.uint(models, index);
    const word = this.peek();
    const size = (high << shift) | (word & ((1 << shift) - 1));
    const sign = (word >> shift) & 1;
    this.rawAt += shift + ((0 - size) >>> 31); // a zero has no sign
    return ((size ^ (0 - sign)) + sign) | 0;
  }
}
