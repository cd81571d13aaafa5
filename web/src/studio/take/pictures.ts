/** A frame's brightness, with one byte for each pixel. t is when it was taken, in seconds. */
export interface Picture {
  readonly t: number;
  readonly width: number;
  readonly pixels: Promise<Blob>;
}

/**
 * Called for each frame. read copies the frame's pixels. The listener must call it before returning
 * or not at all, because the frame is then released.
 */
export type FrameListener = (read: () => Picture) => void;

declare const MediaStreamTrackProcessor: new (init: {
  track: MediaStreamTrack;
  maxBufferSize: number;
}) => { readable: ReadableStream<VideoFrame> };

/**
 * Calls onFrame for each of a camera's frames until its track ends. If the browser allows, the
 * frames come straight from the track and not from the video element, so that none is lost when the
 * page draws slowly or is hidden.
 */
export async function watch(
  track: MediaStreamTrack,
  video: HTMLVideoElement,
  onFrame: FrameListener,
) {
  if (!("MediaStreamTrackProcessor" in globalThis)) {
    const next: VideoFrameRequestCallback = (_, { captureTime, mediaTime }) => {
      if (track.readyState === "ended") return;
      video.requestVideoFrameCallback(next);
      const t = captureTime === undefined ? mediaTime : captureTime / 1000;
      const { videoWidth: width, videoHeight: height } = video;
      onFrame(() => ({ t, width, pixels: Promise.resolve(drawLuma(video, width, height)) }));
    };
    video.requestVideoFrameCallback(next);
    return;
  }
  const frames = new MediaStreamTrackProcessor({ track, maxBufferSize: 3 }).readable.getReader();
  for (let next = await frames.read(); !next.done; next = await frames.read()) {
    const frame = next.value;
    onFrame(() => ({
      t: frame.timestamp / 1e6,
      width: frame.displayWidth,
      pixels: copyLuma(frame.clone()),
    }));
    frame.close();
  }
}

/**
 * Returns a frame's brightness, and closes the frame. It copies the Y plane if the frame has one
 * that is upright and full size, and otherwise draws the frame on a canvas.
 */
async function copyLuma(frame: VideoFrame & { rotation?: number; flip?: boolean }): Promise<Blob> {
  const { displayWidth: width, displayHeight: height, visibleRect, format } = frame;
  try {
    const upright = visibleRect?.width === width && visibleRect.height === height;
    if (!upright || frame.rotation || frame.flip || (format !== "I420" && format !== "NV12")) {
      return drawLuma(frame, width, height);
    }
    const planes = new Uint8Array(frame.allocationSize());
    await frame.copyTo(planes);
    return new Blob([planes.subarray(0, width * height)]);
  } finally {
    frame.close();
  }
}

const canvas = document.createElement("canvas");

/** Returns a picture's brightness by drawing it on a canvas. */
function drawLuma(source: CanvasImageSource, width: number, height: number): Blob {
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d", { willReadFrequently: true }) as CanvasRenderingContext2D;
  pen.drawImage(source, 0, 0);
  const { data } = pen.getImageData(0, 0, width, height);
  const gray = new Uint8Array(width * height);
  // Green stands in for brightness: it makes up most of it, and half of a sensor's pixels are
  // green.
  for (let i = 0; i < gray.length; i++) gray[i] = data[4 * i + 1] as number;
  return new Blob([gray]);
}
