import type { Picture } from "./tracker.ts";

/**
 * Only Chromium has this property. In WebKitGTK 2.50, a VideoFrame in a worker crashes the page.
 */
const isChromium = () => "userAgentData" in navigator;

/**
 * Returns the frame that a video shows, where the browser's worker can take one. The caller must
 * close it.
 */
export function holdFrame(video: HTMLVideoElement): VideoFrame | undefined {
  try {
    return isChromium() ? new VideoFrame(video) : undefined;
  } catch {
    return undefined; // the video has no frame at the moment
  }
}

/**
 * Whether a frame's first plane is the brightness of a picture of this size, neither turned nor
 * scaled.
 */
export function hasLuma(frame: VideoFrame, width: number, height: number): boolean {
  const { rotation, flip } = frame as { rotation?: number; flip?: boolean };
  const sameSize = frame.visibleRect?.width === width && frame.visibleRect.height === height;
  return sameSize && !rotation && !flip && /^(I420A?|NV12)$/.test(frame.format ?? "");
}

/** For each pair of brightnesses in video's range of 16 to 235, the pair in the range of 0 to 255. */
let stretched: Uint16Array | undefined;

/**
 * Gives a picture the contrast that it has when it is drawn, and when mrrecord reads it. A table of
 * pairs halves the number of steps.
 */
export function stretch(grey: Uint8ClampedArray): void {
  const one = (value: number) => Math.round(Math.min(Math.max(value - 16, 0), 219) * (255 / 219));
  stretched ??= Uint16Array.from({ length: 1 << 16 }, (_, i) => one(i & 255) | (one(i >> 8) << 8));
  const [table, pairs] = [
    stretched,
    new Uint16Array(grey.buffer, grey.byteOffset, grey.length >> 1),
  ];
  for (let i = 0; i < pairs.length; i++) pairs[i] = table[pairs[i] as number] as number;
  if (grey.length % 2) grey[grey.length - 1] = one(grey.at(-1) ?? 0);
}

/** Reads the pixels of bitmaps. Each picture that it returns is valid until the next call. */
export class PixelReader {
  private buffer = new Uint8ClampedArray();
  private planes = new Uint8ClampedArray();
  private canvas: OffscreenCanvasRenderingContext2D | null = null;

  /**
   * The quickest way is the brightness plane of `source`, the camera's own frame, which this
   * closes. Next, a VideoFrame copies the bitmap into a buffer that is used again, which is several
   * times as quick as reading a canvas. The canvas serves in other browsers, and from the first
   * time that this fails.
   */
  async read(bitmap: ImageBitmap, source?: VideoFrame): Promise<Picture> {
    const luma = source && (await this.copyLuma(source, bitmap).catch(() => undefined));
    source?.close();
    if (luma) return luma;
    const quick = isChromium() && !this.canvas;
    const copied = quick ? await this.copy(bitmap).catch(() => undefined) : undefined;
    return copied ?? this.draw(bitmap);
  }

  private async copyLuma(source: VideoFrame, { width, height }: ImageBitmap): Promise<Picture> {
    const size = source.allocationSize();
    if (this.planes.length !== size) this.planes = new Uint8ClampedArray(size);
    // Unless a layout is given, the planes are packed in their order, with no padding.
    await source.copyTo(this.planes);
    const data = this.planes.subarray(0, width * height);
    if (!source.colorSpace.fullRange) stretch(data);
    return { width, height, data, grey: true };
  }

  private async copy(bitmap: ImageBitmap): Promise<Picture | undefined> {
    const { width, height } = bitmap;
    const frame = new VideoFrame(bitmap, { timestamp: 0 });
    try {
      if (!/^(RGB|BGR)[AX]$/.test(frame.format ?? "")) return undefined;
      const size = 4 * width * height;
      if (this.buffer.length !== size) this.buffer = new Uint8ClampedArray(size);
      await frame.copyTo(this.buffer, { layout: [{ offset: 0, stride: 4 * width }] });
      return { width, height, data: this.buffer };
    } finally {
      frame.close();
    }
  }

  private draw(bitmap: ImageBitmap): Picture {
    const { width, height } = bitmap;
    const settings = { willReadFrequently: true, alpha: false };
    this.canvas ??= new OffscreenCanvas(width, height).getContext("2d", settings);
    const { canvas } = this;
    if (!canvas) throw new Error("This browser cannot read the camera's pictures in a worker.");
    if (canvas.canvas.width !== width || canvas.canvas.height !== height) {
      Object.assign(canvas.canvas, { width, height });
    }
    canvas.drawImage(bitmap, 0, 0);
    return canvas.getImageData(0, 0, width, height);
  }
}
