import { messageOf } from "../client/message-of.ts";
import { element } from "../ui/dom.ts";
import type { Notice } from "../ui/hud.ts";
import type { Viewer } from "../viewer/viewer.ts";
import type { Feed } from "./feed.ts";
import { Recording, recordingType } from "./recording.ts";
import { anchorFile } from "./target.ts";

const dot = "M3 12a9 9 0 1018 0 9 9 0 10-18 0M9 12a3 3 0 106 0 3 3 0 10-6 0";

/**
 * The link to the last recording. It outlasts the camera view, in case the download was refused.
 */
let link: HTMLAnchorElement | undefined;

/** The button that records a visit, and saves it on the device. */
export class RecordSwitch {
  /** It is set while the switch is on. */
  recording: Recording | undefined;
  private readonly button: HTMLButtonElement;
  private readonly type = recordingType();
  private readonly listening = new AbortController();

  constructor(
    private readonly viewer: Viewer,
    private readonly feed: Feed,
  ) {
    const { signal } = this.listening;
    this.button = viewer.hud.button("Record", dot, () => this.toggle());
    this.button.ariaPressed = "false";
    // Without frame callbacks, the feed does not announce its pictures.
    this.button.hidden = !this.type || !feed.video.requestVideoFrameCallback;
    viewer.hud.controls.append(this.button);
    // A hidden page gets no readings, and Safari stops its camera.
    document.addEventListener("visibilitychange", () => this.recording?.pause(), { signal });
    addEventListener("beforeunload", (event) => this.recording && event.preventDefault(), {
      signal,
    });
  }

  /** Called for each of the camera's pictures, with its time. */
  addPicture(time: number): void {
    const { recording, feed } = this;
    recording?.addPicture(feed.stream, feed.setup, time);
    if (recording?.ended) void this.save();
  }

  /** Saves a recording that is under way. */
  dispose(): void {
    void this.save();
    this.listening.abort();
    this.button.remove();
  }

  private toggle(): void {
    if (this.recording || !this.type) return void this.save();
    this.recording = new Recording(this.type);
    this.button.ariaPressed = "true";
    const text = "Point at the anchor first. Press Record again to save the video on this device.";
    this.tell({ tone: "info", title: "Recording", text, seconds: 8 });
  }

  private async save(): Promise<void> {
    const { recording, viewer, feed } = this;
    if (!recording) return;
    this.recording = undefined;
    this.button.ariaPressed = "false";
    const notes = [`Browser: ${navigator.userAgent}`, `Camera: ${feed.identity}`];
    try {
      const archive = await recording.finish(anchorFile(viewer.client.settings?.anchor), notes);
      if (!archive) throw new Error("The browser recorded no picture.");
      this.download(archive);
      const title = titles[recording.ended ?? "whole"];
      const text = "If the browser did not download it, press Save the recording.";
      this.tell({ tone: "info", title, text, seconds: 15 });
    } catch (error) {
      this.tell({
        tone: "warning",
        title: "Nothing was saved",
        text: messageOf(error),
        seconds: 15,
      });
    }
  }

  private download(archive: Blob): void {
    if (link) URL.revokeObjectURL(link.href);
    link?.remove();
    const made = element("a", "button", "Save the recording");
    made.href = URL.createObjectURL(archive);
    made.download = `visit-${new Date().toISOString().slice(0, 19).replaceAll(":", "")}.zip`;
    link = this.viewer.hud.controls.appendChild(made);
    made.click();
    made.addEventListener("click", () => made.remove());
  }

  private tell(notice: Notice): void {
    this.viewer.hud.notify("recording", notice);
  }
}

const titles = {
  whole: "The recording is ready",
  full: "The recording is as long as it can be, and has stopped",
  failed: "The browser stopped the recording early",
};
