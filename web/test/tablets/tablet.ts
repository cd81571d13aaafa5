// A tablet that is carried through a room on video. The page gets one picture at a time, with its
// time and its motion events, so nothing depends on the machine's speed.
import type { Page } from "playwright-core";
import { Quaternion, Vector3 } from "three";
import type { CameraMode } from "../../src/camera/mode.ts";
import { patience } from "../support/commands.ts";
import { type Device, motionOf, orientationOf } from "./device.ts";
import type { Walk } from "./walks.ts";

/** What `install` leaves in the page. */
declare const rig: { angle: number; writer: WritableStreamDefaultWriter<VideoFrame> };
declare const MediaStreamTrackGenerator: new (init: {
  kind: "video";
}) => MediaStreamTrack & { writable: WritableStream<VideoFrame> };

/** Runs in the page, and gives it a device's camera, screen and question about motion. */
function install({ engine, angle }: Device): void {
  const track = new MediaStreamTrackGenerator({ kind: "video" });
  Object.assign(window, { rig: { angle, writer: track.writable.getWriter() } });
  navigator.mediaDevices.getUserMedia = async () => new MediaStream([track]);

  // The page's clock for pictures is the video's. Safari stamps them on arrival, and has no
  // mediaTime.
  const request = HTMLVideoElement.prototype.requestVideoFrameCallback;
  let last = -1;
  HTMLVideoElement.prototype.requestVideoFrameCallback = function (callback) {
    return request.call(this, (_, stamps) => {
      if (stamps.mediaTime === last) return void this.requestVideoFrameCallback(callback);
      last = stamps.mediaTime;
      const taken = 1000 * last;
      const arrival = { captureTime: Math.round(taken + 40 + Math.sin(taken ** 2)), mediaTime: 0 };
      callback(taken + 60, {
        ...stamps,
        ...(engine === "safari" ? arrival : { captureTime: taken }),
      });
    });
  };

  // An iPad measures screen.orientation from landscape.
  const shift = engine === "safari" ? 270 : 0;
  Object.defineProperty(screen.orientation, "angle", { get: () => (rig.angle + shift) % 360 });
  if (engine !== "safari") return;
  Object.defineProperty(window, "orientation", {
    get: () => (rig.angle === 270 ? -90 : rig.angle),
  });
  const requestPermission = async () => {
    if (window.event?.type !== "click") throw new DOMException("", "NotAllowedError");
    return "granted";
  };
  Object.assign(DeviceMotionEvent, { requestPermission });
}

interface Step {
  jpeg: string;
  time: number;
  angle: number;
  /** Quarter turns of the picture, clockwise. */
  turns: number;
  covered: boolean;
  events: [type: string, values: object][];
  patience: number;
}

/** Runs in the page. It fires the events, plays the picture, and waits until that is shown. */
async function play({ jpeg, time, angle, turns, covered, events, patience }: Step) {
  const bytes = Uint8Array.from(atob(jpeg), (letter) => letter.charCodeAt(0));
  // This decoder gives planes of brightness and colour, as a camera does. A canvas gives RGB.
  const decoder = new ImageDecoder({ data: bytes, type: "image/jpeg" });
  const { image } = await decoder.decode();
  const { displayWidth: width, displayHeight: height } = image;
  let canvas: OffscreenCanvas | undefined;
  if (turns || covered) {
    canvas = turns % 2 ? new OffscreenCanvas(height, width) : new OffscreenCanvas(width, height);
    const pen = canvas.getContext("2d", { alpha: false });
    pen?.translate(canvas.width / 2, canvas.height / 2);
    pen?.rotate((turns * Math.PI) / 2);
    if (!covered) pen?.drawImage(image, -width / 2, -height / 2);
  }
  const planes = new Uint8Array(image.allocationSize());
  await image.copyTo(planes);
  const { format, colorSpace } = image;
  const size = { codedWidth: width, codedHeight: height };
  const init = {
    ...size,
    format: format ?? "I420",
    colorSpace: colorSpace.toJSON(),
    timestamp: 1e6 * time,
  };
  image.close();
  decoder.close();
  rig.angle = angle;
  for (const [type, values] of events) {
    const fields = Object.getOwnPropertyDescriptors(values);
    dispatchEvent(Object.defineProperties(new Event(type), fields));
  }
  const shown = () => (window.kiseki?.mode as CameraMode | undefined)?.shown;
  const [before, end] = [shown(), performance.now() + patience];
  for (let frames = 0; !shown() || shown() === before; frames++) {
    if (performance.now() > end) throw new Error("the page shows no new picture");
    // A video that is only starting drops pictures, so play it again now and then.
    if (frames % 60 === 0)
      await rig.writer.write(canvas ? new VideoFrame(canvas, init) : new VideoFrame(planes, init));
    await new Promise(requestAnimationFrame);
  }
  const { camera, located } = window.kiseki;
  const { moment, milliseconds, imuFault } = shown() ?? {};
  const pose = { position: camera.position.toArray(), rotation: camera.quaternion.toArray() };
  return {
    ...pose,
    located,
    imuFault,
    milliseconds,
    haste: moment?.haste,
    imu: [...(moment?.imu ?? [])],
  };
}

export class Tablet {
  /** How it is held now. Changing the angle turns the screen and the pictures. */
  device: Device;
  /** Whether a hand is over the lens. */
  covered = false;
  /** How many of the walk's readings have been fired or skipped. */
  private fired = 0;

  /**
   * Opens the camera view. Unless the address sets `haste`, the page's work follows the machine's
   * speed.
   */
  static async open(page: Page, url: string, device: Device, walk: Walk): Promise<Tablet> {
    await page.addInitScript(install, device);
    await page.goto(`${url}&mode=camera`);
    if (device.engine === "safari") await page.getByText("Allow motion").dispatchEvent("click");
    else await page.locator("video").waitFor({ state: "attached" });
    return new Tablet(page, device, walk);
  }

  private constructor(
    readonly page: Page,
    private readonly firstHeld: Device,
    private readonly walk: Walk,
  ) {
    this.device = firstHeld;
  }

  /**
   * Shows a frame, after the readings up to a little past it. It returns what the page made of it.
   */
  async show(index: number) {
    const { walk, firstHeld, device, covered } = this;
    const truth = walk.truth[index];
    if (!truth) throw new Error(`the walk has no frame ${index}`);
    // The device itself stays as it was in the video, so its events do too.
    const events: Step["events"] = [
      ["deviceorientation", orientationOf(firstHeld, truth.time, truth.rotation)],
      ...this.readingsUntil(truth.time + 0.06).map((row): Step["events"][0] => [
        "devicemotion",
        motionOf(firstHeld, row),
      ]),
    ];
    const jpeg = walk.picture(index).toString("base64");
    const turns = (firstHeld.angle - device.angle) / 90;
    const step = { jpeg, time: truth.time, angle: device.angle, turns, covered, events, patience };
    const result = await this.page.evaluate(play, step);
    const rotation = new Quaternion().fromArray(result.rotation);
    return { ...result, position: new Vector3().fromArray(result.position), rotation, truth };
  }

  /** Takes the readings up to a time. Calling it by itself skips them, as a hidden page would. */
  readingsUntil(time: number): number[][] {
    const rows = this.walk.readings.slice(this.fired).filter(([t = 0]) => t <= time);
    this.fired += rows.length;
    return rows;
  }
}
