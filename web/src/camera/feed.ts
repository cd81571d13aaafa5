import { element } from "../ui/dom.ts";

/** Larger pictures are scaled down to this many pixels along the long side. */
const longest = 1280;
/** How old a picture is taken to be where the browser does not say, in milliseconds. */
const usualLatency = 50;

const remedies: Readonly<Record<string, string>> = {
  NotAllowedError: "Allow the camera in the browser's settings for this site, and try again.",
  NotFoundError: "This device has no camera.",
  NotReadableError: "The camera is busy. Close the app that uses it, and try again.",
};

/** The device's rear camera, or the only one that it has. */
export class Feed {
  readonly video = element("video", "picture");
  private readonly canvas = new OffscreenCanvas(1, 1);
  /** When the newest picture was taken, in milliseconds, until it has been grabbed. */
  private taken: number | undefined;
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

  private constructor(private stream: MediaStream) {
    const { video } = this;
    Object.assign(video, { muted: true, playsInline: true, autoplay: true, srcObject: stream });
    const note: VideoFrameRequestCallback = (now, { captureTime }) => {
      this.taken = captureTime ?? now - usualLatency;
      video.requestVideoFrameCallback(note);
    };
    video.requestVideoFrameCallback?.(note);
  }

  /** Tells cameras apart, and one camera's formats, whichever way up it is held. */
  get identity(): string {
    const { videoWidth: width, videoHeight: height } = this.video;
    return `${this.track?.label} ${Math.max(width, height)}x${Math.min(width, height)}`;
  }

  get facesUser(): boolean {
    return this.track?.getSettings().facingMode === "user";
  }

  /** Whether pictures are coming. It restarts a camera that was taken away while the page was hidden. */
  keepRunning(): boolean {
    const { video, track } = this;
    const ended = track?.readyState !== "live";
    if (ended && !this.reopening) void this.reopen();
    if (video.paused && !ended) video.play().catch(() => undefined);
    return !ended && !track.muted && video.readyState >= video.HAVE_CURRENT_DATA;
  }

  /** The newest picture and its time in seconds, unless it has been grabbed before. */
  grab(): { bitmap: ImageBitmap; time: number } | undefined {
    const { video, canvas } = this;
    const told = typeof video.requestVideoFrameCallback === "function";
    const taken = told ? this.taken : performance.now() - usualLatency;
    if (taken === undefined || video.videoWidth === 0) return undefined;
    this.taken = undefined;
    const scale = Math.min(longest / Math.max(video.videoWidth, video.videoHeight), 1);
    const width = Math.round(scale * video.videoWidth);
    const height = Math.round(scale * video.videoHeight);
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, { width, height });
    }
    canvas.getContext("2d", { alpha: false })?.drawImage(video, 0, 0, width, height);
    return { bitmap: canvas.transferToImageBitmap(), time: taken / 1000 };
  }

  close(): void {
    this.closed = true;
    this.track?.stop();
    this.video.srcObject = null;
    this.video.remove();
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
  const wish = { facingMode: "environment", width: longest, height: 0.75 * longest };
  const ask = (video: object) => navigator.mediaDevices.getUserMedia({ video });
  try {
    // A picture that the browser has cropped to our wish would have another field of view.
    return await ask({ ...wish, resizeMode: { exact: "none" } }).catch((error) => {
      if (error?.name === "OverconstrainedError") return ask(wish);
      throw error;
    });
  } catch (error) {
    const remedy = error instanceof Error ? remedies[error.name] : undefined;
    throw remedy ? new Error(remedy, { cause: error }) : error;
  }
}
