import type { Picture } from "./tracker.ts";

/** Only Chromium has this property. In WebKitGTK 2.50, a VideoFrame in a worker crashes the page. */
const isChromium = "userAgentData" in navigator;

/** Reads the pixels of bitmaps. Each picture that it returns is valid until the next call. */
export class PixelReader {
  private buffer = new Uint8ClampedArray();
  private canvas: OffscreenCanvasRenderingContext2D | null = null;

  /**
   * A VideoFrame copies into a buffer that is used again, which is several times as quick as
   * reading a canvas. The canvas serves in other browsers, and from the first time that this fails.
   */
  async read(bitmap: ImageBitmap): Promise<Picture> {
    const quick = isChromium && !this.canvas;
    const copied = quick ? await this.copy(bitmap).catch(() => undefined) : undefined;
    return copied ?? this.draw(bitmap);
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
