import { Latest } from "../../ui/latest.ts";
import { call } from "../../ui/request.ts";
import type { Draft } from "../model.ts";
import type { Picture } from "./pictures.ts";

/** What the tracker saw in a frame. Lines are in its pixels. */
export interface FrameResult {
  readonly t: number;
  readonly found: boolean;
  readonly anchored: boolean;
  readonly markers: number;
  /** How many different views of the board a calibration has. */
  readonly views: number;
  readonly lines: readonly { from: [number, number]; to: [number, number]; color: string }[];
  readonly advice: string;
}

/** What the frames are for. "look" previews the tracking, and keeps nothing. */
export type Purpose = "look" | "record" | "calibrate";

/** How many frames of a recording may wait for a slow tracker. Further frames are dropped. */
const maxBacklog = 150;
/** The sessionStorage key for the current recording's id, so that a reload can recover it. */
const recordingKey = "kiseki-recording";

/** Sends a camera's frames to the tracker, in order. */
export class Capture {
  private readonly id: Promise<string>;
  private readonly waiting: Picture[] = [];
  private readonly sending = new Latest(() => this.send());
  /** The camera's timestamp of the first frame. Times that are sent count from it. */
  private first: number | undefined;
  /** The time of the last frame that was sent. */
  private last = -1;
  private open = true;

  constructor(
    readonly purpose: Purpose,
    flags: string[],
    private readonly onResult: (tracked: FrameResult) => void,
    private readonly onFailure: (error: unknown) => void,
  ) {
    this.id = call<{ id: string }>("POST", `captures?${[purpose, ...flags].join("&")}`).then(
      ({ id }) => {
        if (purpose === "record") sessionStorage.setItem(recordingKey, id);
        return id;
      },
    );
    this.id.catch((error) => this.fail(error));
  }

  /** The time of the latest frame that was accepted. The tracker may not have reached it yet. */
  get time(): number {
    return Math.max(
      (this.waiting.at(-1)?.t ?? 0) - (this.first ?? Number.POSITIVE_INFINITY),
      this.last,
      0,
    );
  }

  /**
   * Queues a frame. A recording queues up to maxBacklog frames, and any other capture drops the
   * frame if the tracker is busy.
   */
  offer(read: () => Picture): void {
    const full = this.purpose === "record" ? this.waiting.length >= maxBacklog : this.sending.busy;
    if (!this.open || full) return;
    this.waiting.push(read());
    this.sending.request();
  }

  /** Waits for the queued frames, ends the capture, and returns its take or its calibration. */
  async finish<T>(query = ""): Promise<T> {
    this.open = false;
    const id = await this.id;
    await this.sending.idle();
    return finish(id, query);
  }

  private async send(): Promise<void> {
    try {
      for (let next = this.waiting.shift(); next; next = this.waiting.shift()) {
        this.first ??= next.t;
        const t = next.t - this.first;
        if (t <= this.last) continue;
        this.last = t;
        const path = `captures/${await this.id}/frames?t=${t}&width=${next.width}`;
        const tracked = await call<FrameResult>("POST", path, await next.pixels);
        if (this.open) this.onResult({ ...tracked, t });
      }
    } catch (error) {
      this.fail(error);
    }
  }

  private fail(error: unknown): void {
    this.waiting.length = 0;
    if (!this.open) return;
    this.open = false;
    this.onFailure(error);
  }
}

function finish<T>(id: string, query = ""): Promise<T> {
  if (sessionStorage.getItem(recordingKey) === id) sessionStorage.removeItem(recordingKey);
  return call("POST", `captures/${id}/finish?${query}`);
}

/** The take that was being recorded when the page was reloaded, if there is one. */
export async function recoverRecording(): Promise<Draft | undefined> {
  const id = sessionStorage.getItem(recordingKey);
  return id ? finish<Draft>(id).catch(() => undefined) : undefined;
}
