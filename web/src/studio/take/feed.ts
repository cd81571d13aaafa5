import { element } from "../../ui/dom.ts";
import type { Lens } from "./lens.ts";
import { type FrameListener, watch } from "./pictures.ts";

/** What to tell the author for each error of getUserMedia, by the error's name. */
const remedies: Record<string, string> = {
  NotAllowedError:
    "The browser was not allowed to use the camera. Allow it with the icon beside the page's address, and in the system's privacy settings, and try again.",
  NotFoundError:
    "No camera was found. Connect one and try again, or record the cube with a phone and drop the video here.",
  NotReadableError:
    "The camera is in use. Close the program or the tab that has it, and try again.",
  OverconstrainedError: "That camera is no longer there. Connect it again, or reload the page.",
};

/** The browser's camera. */
export class CameraFeed {
  readonly video = Object.assign(element("video"), { muted: true, playsInline: true });
  private stream: MediaStream | undefined;

  /** Counts the stops, so that a start can tell that it was cancelled while it waited. */
  private generation = 0;

  /** onEnded is called when the camera is unplugged. */
  constructor(
    private readonly onFrame: FrameListener,
    private readonly onEnded: () => void,
  ) {}

  get device(): string {
    return this.stream?.getVideoTracks()[0]?.getSettings().deviceId ?? "";
  }

  get running(): boolean {
    return !!this.stream;
  }

  /** Opens a camera, at the calibration's size if there is one. Its errors say what to do. */
  async start(device: string, lens: Lens | null): Promise<void> {
    this.stop();
    const generation = this.generation;
    if (!navigator.mediaDevices || !this.video.requestVideoFrameCallback) {
      throw new Error(
        "This browser gives the page no camera. Use a recent one, at the address that the studio printed.",
      );
    }
    const size = { width: lens?.width || 1280, height: lens?.height || 720 };
    const which = device ? { deviceId: { exact: device } } : { facingMode: "environment" };
    // A picture that the browser has cropped would not fit a calibration.
    const video = { ...size, ...which, frameRate: 30, resizeMode: "none" };
    const stream = await navigator.mediaDevices.getUserMedia({ video }).catch((error: Error) => {
      throw new Error(
        remedies[error.name] ??
          `The camera did not start (${error.message}). Reconnect it, and try again.`,
      );
    });
    if (generation !== this.generation) {
      for (const track of stream.getTracks()) track.stop();
      return;
    }
    this.stream = stream;
    this.video.srcObject = stream;
    for (const track of stream.getVideoTracks()) {
      track.addEventListener("ended", this.onEnded);
      watch(track, this.video, this.onFrame).catch(this.onEnded);
    }
    // play rejects only if the feed was stopped meanwhile, which needs no handling.
    await this.video.play().catch(() => {});
  }

  stop(): void {
    this.generation++;
    for (const track of this.stream?.getTracks() ?? []) track.stop();
    this.stream = undefined;
    this.video.srcObject = null;
  }
}
