/** A 16-bit mono WAV file of a signal, which is a function from seconds to a level within ±1. */
export function wav(rate: number, seconds: number, signal: (t: number) => number): Buffer {
  const samples = Int16Array.from({ length: rate * seconds }, (_, i) => 32767 * signal(i / rate));
  const header = Buffer.from("RIFF....WAVEfmt ....................data....");
  const words = { 4: 36 + samples.byteLength, 16: 16, 20: 0x10001, 24: rate, 28: 2 * rate };
  for (const [at, word] of Object.entries({ ...words, 32: 0x100002, 40: samples.byteLength })) {
    header.writeUInt32LE(word, Number(at));
  }
  return Buffer.concat([header, Buffer.from(samples.buffer)]);
}
