import { element } from "../ui/dom.ts";
import { FrameClock } from "./clock.ts";
import { sizes } from "./pace.ts";
import { hasLuma, holdFrame } from "./pixels.ts";
import { screenAngle } from "./sensors.ts";

/**
 * The screen and the pictures do not turn at once. In between, pictures are left out for at most
 * this many seconds.
 */
const turningTime = 0.5;

/** What to tell the visitor, by the name of the DOMException that getUserMedia throws. */
const remedies: Readonly<Record<string, string>> = {
  NotAllowedError: "Allow the camera in the browser's settings for this site, and try again.",
  NotFoundError: "This device has no camera.",
  NotReadableError: "The camera is busy. Close the app that uses it, and try again.",
};

/** A picture, the time in seconds at which it was taken, and the screen's angle then. */
interface Grabbed {
  readonly bitmap: ImageBitmap;
  /** The camera's own frame, if the worker can read that more cheaply. */
  readonly source: VideoFrame | undefined;
  readonly time: number;
  readonly screenAngle: number;
}

/** The video feed of the device's rear camera, or of its only camera. */
export class Feed {
  readonly video = element("video", "picture");
  /** Larger pictures are scaled down to this many pixels along the long side. */
  longest: number = sizes[0];
  /** Called with the time of each picture, as soon as it can be grabbed. */
  onPicture: ((time: number) => void) | undefined;
  private readonly clock = new FrameClock();
  /** Whether the pictures are upright when the screen's angle is zero, and when that last held. */
  private shape: { upright: boolean; time: number } | undefined;
  private readonly canvas = new OffscreenCanvas(1, 1);
  /** The newest picture, until it has been grabbed. */
  private newest: Grabbed | undefined;
  private reopening = false;
  private closed = false;

  static async open(): Promise<Feed> {
    if (!isSecureContext) {
      throw new Error("Browsers give the camera only to HTTPS pages. Start mrserver with --lan.");
    }
    if (!navigator.mediaDevices || typeof OffscreenCanvas === "undefined") {
      throw new Error("This browser is too old. An iPad needs iPadOS 16.4 or later.");
    }
    return new Feed(await openStream());
  }

  private constructor(public stream: MediaStream) {
    const { video } = this;
    Object.assign(video, { muted: true, playsInline: true, autoplay: true, srcObject: stream });
    // Copy each picture within its own callback. Any later, the video may show the next one, and
    // the tracker would get a wrong time for it.
    const keep: VideoFrameRequestCallback = (now, stamps) => {
      if (this.closed) return;
      video.requestVideoFrameCallback(keep);
      this.dropNewest();
      this.newest = this.copy(this.clock.time(now, stamps));
      if (this.newest) this.onPicture?.(this.newest.time);
    };
    video.requestVideoFrameCallback?.(keep);
  }

  /** A key for this camera and its resolution. It is the same in portrait and in landscape. */
  get identity(): string {
    const { videoWidth: width, videoHeight: height } = this.video;
    return `${this.track?.label} ${Math.max(width, height)}x${Math.min(width, height)}`;
  }

  /** A key that changes when the camera is opened again, and when its pictures turn. */
  get setup(): string {
    return `${this.track?.id} ${this.video.videoWidth}x${this.video.videoHeight} ${screenAngle()}`;
  }

  get facesUser(): boolean {
    return this.track?.getSettings().facingMode === "user";
  }

  /**
   * Returns whether pictures are arriving. It restarts a camera that stopped while the page was
   * hidden.
   */
  keepRunning(): boolean {
    const { video, track } = this;
    const ended = track?.readyState !== "live";
    if (ended && !this.reopening) void this.reopen();
    if (video.paused && !ended) video.play().catch(() => undefined);
    return !ended && !track.muted && video.readyState >= video.HAVE_CURRENT_DATA;
  }

  /** Returns the newest picture, or undefined if there is no new one. The caller must close it. */
  grab(): Grabbed | undefined {
    const { video, newest } = this;
    this.newest = undefined;
    const hasFrameCallback = typeof video.requestVideoFrameCallback === "function";
    return hasFrameCallback ? newest : this.copy(this.clock.time(performance.now()));
  }

  close(): void {
    this.closed = true;
    this.dropNewest();
    this.track?.stop();
    this.video.srcObject = null;
    this.video.remove();
  }

  private dropNewest(): void {
    this.newest?.bitmap.close();
    this.newest?.source?.close();
  }

  /** Copies the picture that the video shows, which was taken at a time in seconds. */
  private copy(time: number): Grabbed | undefined {
    const { video, canvas, longest } = this;
    const angle = screenAngle();
    if (video.videoWidth === 0 || this.isTurning(time, angle)) return undefined;
    const scale = Math.min(longest / Math.max(video.videoWidth, video.videoHeight), 1);
    const width = Math.round(scale * video.videoWidth);
    const height = Math.round(scale * video.videoHeight);
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, { width, height });
    }
    const frame = holdFrame(video);
    canvas.getContext("2d", { alpha: false })?.drawImage(frame ?? video, 0, 0, width, height);
    const source = frame && hasLuma(frame, width, height) ? frame : undefined;
    if (!source) frame?.close();
    return { bitmap: canvas.transferToImageBitmap(), source, time, screenAngle: angle };
  }

  /**
   * Whether only one of the screen and the picture has turned so far. The motion sensors' readings
   * would then be given in the wrong axes.
   */
  private isTurning(time: number, angle: number): boolean {
    const { video, shape } = this;
    const sideways = Math.abs(Math.sin(angle)) > 0.5;
    const upright = video.videoHeight > video.videoWidth !== sideways;
    if (shape && shape.upright !== upright && time - shape.time < turningTime) return true;
    this.shape = { upright, time };
    return false;
  }

  private get track(): MediaStreamTrack | undefined {
    return this.stream.getVideoTracks()[0];
  }

  private async reopen(): Promise<void> {
    this.reopening = true;
    this.video.srcObject = this.stream = await openStream().catch(() => this.stream);
    if (this.closed) this.close();
    setTimeout(() => {
      this.reopening = false;
    }, 2000);
  }
}

async function openStream(): Promise<MediaStream> {
  const [width] = sizes;
  const preferred = { facingMode: "environment", width, height: 0.75 * width, frameRate: 30 };
  const ask = (video: object) => navigator.mediaDevices.getUserMedia({ video });
  try {
    // Ask the browser not to crop the picture to the preferred size, which would change its field
    // of view.
    return await ask({ ...preferred, resizeMode: { exact: "none" } }).catch((error) => {
      if (error?.name === "OverconstrainedError") return ask(preferred);
      throw error;
    });
  } catch (error) {
    const remedy = error instanceof Error ? remedies[error.name] : undefined;
    throw remedy ? new Error(remedy, { cause: error }) : error;
  }
}
