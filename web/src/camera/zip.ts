// Writes ZIP archives whose files are stored as they are, by PKWARE's APPNOTE. The files stay
// Blobs throughout, so a long video is never copied into the page's memory.

const crcTable = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte;
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? 0xedb88320 ^ (crc >>> 1) : crc >>> 1;
  return crc;
});

/** Packs files, by their names, which must be ASCII. Together they must be under 4 GB. */
export async function zip(files: ReadonlyMap<string, Blob>, date: Date): Promise<Blob> {
  const time = (date.getHours() << 11) | (date.getMinutes() << 5) | (date.getSeconds() >> 1);
  const day = ((date.getFullYear() - 1980) << 9) | ((date.getMonth() + 1) << 5) | date.getDate();
  const entries: BlobPart[] = [];
  const directory: BlobPart[] = [];
  let offset = 0;
  for (const [name, file] of files) {
    const [version, flags, method, noExtra] = [10, 0, 0, 0];
    const size = long(file.size);
    const crc = long(await crc32(file));
    const about = [
      version,
      flags,
      method,
      time,
      day,
      ...crc,
      ...size,
      ...size,
      name.length,
      noExtra,
    ];
    const header = shorts(...long(0x04034b50), ...about);
    entries.push(header, name, file);
    // The zeros are the comment's length, the disk's number and the file's attributes.
    directory.push(
      shorts(...long(0x02014b50), version, ...about, 0, 0, 0, 0, 0, ...long(offset)),
      name,
    );
    offset += header.byteLength + name.length + file.size;
  }
  const listing = new Blob(directory);
  const counts = [files.size, files.size];
  const end = shorts(
    ...long(0x06054b50),
    0,
    0,
    ...counts,
    ...long(listing.size),
    ...long(offset),
    0,
  );
  return new Blob([...entries, listing, end], { type: "application/zip" });
}

/**
 * Every field is one or two little-endian 16-bit words, and every browser's processor is
 * little-endian.
 */
const shorts = (...words: number[]) => Uint16Array.from(words);
const long = (value: number) => [value & 0xffff, value >>> 16];

async function crc32(file: Blob): Promise<number> {
  const piece = 1 << 20;
  let crc = -1;
  for (let start = 0; start < file.size; start += piece) {
    const bytes = new Uint8Array(await file.slice(start, start + piece).arrayBuffer());
    for (let i = 0; i < bytes.length; i++) {
      crc = (crcTable[(crc ^ (bytes[i] as number)) & 0xff] as number) ^ (crc >>> 8);
    }
  }
  return ~crc;
}
