import { readingLength } from "./imu.ts";
import { zip } from "./zip.ts";

/** A recording stops when it has this many bytes, which is after about five minutes. */
export const recordingLimit = 200e6;
const videoBitsPerSecond = 5e6;
/**
 * Safari records H.264 in MP4. So does Chrome where it has an encoder, and otherwise VP8 in WebM.
 */
const types = ["video/mp4;codecs=avc1", "video/webm;codecs=vp8", "video/mp4", "video/webm"];

/** Returns the kind of video that this browser can record, if it can. */
export const recordingType = (): string | undefined =>
  types.find((type) => window.MediaRecorder?.isTypeSupported(type));

/**
 * One video with its IMU file. A video can neither turn nor change its camera, so a visit may have
 * several.
 */
interface Part {
  /** Tells the camera and how it is turned. */
  readonly setup: string;
  readonly recorder: MediaRecorder;
  /** Resolves when the recorder has given its last chunk. */
  readonly stopped: Promise<unknown>;
  readonly chunks: Blob[];
  readonly rows: string[];
  /** The time of the picture that started it. */
  readonly start: number;
  /** When the video's first picture was taken, on the page's clock, in seconds. */
  readonly origin: number;
  cameraFile?: string;
  failed?: boolean;
}

/** Records what the tracker is given, as files that `mrrecord locate` reads. */
export class Recording {
  /** Why it cannot go on. What it has so far can still be saved. */
  ended: "full" | "failed" | undefined;
  private readonly parts: Part[] = [];
  private bytes = 0;

  constructor(private readonly type: string) {}

  /**
   * Called for each of the camera's pictures, with its time. A change of `setup` starts a new part.
   */
  addPicture(stream: MediaStream, setup: string, time: number): void {
    const last = this.parts.at(-1);
    const unchanged = last?.setup === setup;
    // A recorder may fail because its pictures have turned, and the next one then goes on.
    if (unchanged && last.failed) this.ended ??= "failed";
    if (this.ended || (unchanged && this.running)) return;
    this.pause();
    try {
      this.parts.push(this.startPart(stream, setup, time));
    } catch {
      this.ended = "failed";
    }
  }

  /** Takes readings as imu.ts packs them. */
  addReadings(packed: Float64Array): void {
    const part = this.running;
    for (let i = 0; part && i < packed.length; i += readingLength) {
      const [time = 0, ...values] = packed.subarray(i, i + readingLength);
      if (time < part.origin) continue;
      const row = `${[time - part.origin, ...values].map((value) => value.toFixed(6))}\n`;
      part.rows.push(row);
      this.count(row.length);
    }
  }

  /** Takes the tracker's estimate of the lens, as of the picture that was taken at a time. */
  setCameraFile(text: string, time: number): void {
    const part = this.parts.findLast(({ start }) => start <= time);
    if (part) part.cameraFile = text;
  }

  /** Ends the current part. The next picture starts another. */
  pause(): void {
    this.running?.recorder.stop();
  }

  /**
   * Stops, and returns a ZIP archive, or undefined if nothing was recorded. `anchor` is the
   * anchor's file, and `notes` are lines about the device.
   */
  async finish(anchor: string, notes: readonly string[]): Promise<Blob | undefined> {
    this.pause();
    await Promise.all(this.parts.map(({ stopped }) => stopped));
    const parts = this.parts.filter(({ chunks }) => chunks.length > 0);
    if (parts.length === 0) return undefined;
    const files = new Map<string, Blob>();
    const add = (name: string, content: BlobPart[]) => {
      files.set(name, new Blob(content));
      return name;
    };
    const commands = parts.map(({ chunks, rows, cameraFile }, i) => {
      const name = i === 0 ? "visit" : `visit-${i + 1}`;
      const words = [add(`${name}.${this.type.includes("mp4") ? "mp4" : "webm"}`, chunks)];
      if (cameraFile) words.push("--camera", add(`${name}.camera.yml`, [cameraFile]));
      words.push("--anchor", add("anchor.json", [anchor]));
      if (rows.length > 0) words.push("--imu", add(`${name}.imu.csv`, [imuHeader, ...rows]));
      return `mrrecord locate ${words.join(" ")} -o ${name}.take.csv`;
    });
    const lines = ["A visit to a Kiseki scene. To replay it:", "", ...commands, "", ...notes, ""];
    add("README.txt", [lines.join("\n")]);
    return zip(files, new Date());
  }

  private get running(): Part | undefined {
    const last = this.parts.at(-1);
    return last?.recorder.state === "recording" ? last : undefined;
  }

  private startPart(stream: MediaStream, setup: string, time: number): Part {
    const recorder = new MediaRecorder(stream, { mimeType: this.type, videoBitsPerSecond });
    const chunks: Blob[] = [];
    recorder.addEventListener("dataavailable", ({ data }) => {
      if (data.size > 0) chunks.push(data);
      this.count(data.size);
    });
    const stopped = new Promise((resolve) => recorder.addEventListener("stop", resolve));
    recorder.start(1000);
    // A recorder does not say which picture is its first. That is the one after this.
    const origin = time + 1 / (stream.getVideoTracks()[0]?.getSettings().frameRate || 30);
    const part: Part = { setup, recorder, stopped, chunks, rows: [], start: time, origin };
    recorder.addEventListener("error", () => {
      part.failed = true;
    });
    return part;
  }

  private count(bytes: number): void {
    this.bytes += bytes;
    if (this.bytes < recordingLimit) return;
    this.ended ??= "full";
    this.pause();
  }
}

const imuHeader = "t,wx,wy,wz,ax,ay,az\n";
