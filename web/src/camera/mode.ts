// The viewer's camera mode: draws the scene over the camera's picture, placed by tracking the
// anchor. docs/tablets.md describes it.
//
// This folder may import client/, ui/ and viewer/. Start with CameraMode, then locator.ts, which
// runs the Go tracker in a worker.

import { MathUtils, Quaternion } from "three";
import { element } from "../ui/dom.ts";
import type { Notice } from "../ui/hud.ts";
import type { Mode } from "../viewer/mode.ts";
import type { Viewer } from "../viewer/viewer.ts";
import { loadingNotice, pointNotice } from "./advice.ts";
import { stayAwake } from "./awake.ts";
import { Feed } from "./feed.ts";
import { Gyroscope, screenAngle } from "./gyroscope.ts";
import { readFov, rememberedFocal, rememberFocal } from "./lens.ts";
import { type Located, Locator } from "./locator.ts";
import { addNameTag } from "./nametag.ts";
import { carried } from "./pose.ts";

/** Without a gyroscope, the scene stays visible for this many seconds after the anchor is lost. */
const hideDelay = 0.4;
/**
 * After this many seconds on the gyroscope alone, the visitor is told that walking is not tracked.
 */
const gyroscopeNoticeDelay = 2;

export async function startCamera(viewer: Viewer): Promise<Mode> {
  const fov = readFov(viewer.params.get("fov"));
  viewer.located = false;
  const text = "Allow it when the browser asks. Its pictures stay on this device.";
  viewer.hud.notify("camera", { tone: "info", title: "Starting the camera", text });
  const feed = await Feed.open().finally(() => viewer.hud.notify("camera"));
  return new CameraMode(viewer, feed, fov);
}

/** Draws the scene over the camera's picture. Each picture is shown only once its pose is known. */
export class CameraMode implements Mode {
  /** The picture on the screen, with the tracker's result for it. */
  shown: (Located & { readonly width: number; readonly height: number }) | undefined;
  private readonly picture = element("canvas", "picture");
  private readonly lifetime = new AbortController();
  private readonly gyroscope: Gyroscope;
  private readonly locator: Locator;
  private readonly nameTag: HTMLElement;
  private next: Located | undefined;
  private lastSeen: Located | undefined;

  constructor(
    private readonly viewer: Viewer,
    private readonly feed: Feed,
    fov: number | undefined,
  ) {
    const hints = () => ({ fov, remembered: rememberedFocal(feed.identity) });
    this.locator = new Locator(viewer.client, hints, (located) => {
      this.next?.bitmap?.close();
      this.next = located;
      this.locateNewest();
    });
    this.nameTag = addNameTag(viewer, "camera");
    this.gyroscope = new Gyroscope(viewer.hud);
    viewer.stage.append(feed.video, this.picture);
    stayAwake(this.lifetime.signal);
  }

  frame(): void {
    const { viewer, locator, next } = this;
    const running = this.feed.keepRunning();
    if (running) this.locateNewest();
    this.next = undefined;
    if (next) this.show(next);
    const tracking = running && !locator.loading && !locator.error;
    if (!tracking) this.shown = this.lastSeen = undefined;
    if (!this.shown) viewer.located = false;
    this.picture.hidden = !this.shown;
    this.feed.video.classList.toggle("covered", !!this.shown);
    viewer.hud.notify("anchor", running ? this.advice() : waitingNotice);
    viewer.draw(!!next && viewer.located);
  }

  /**
   * Gives the scene's camera the picture's lens, and crops its view as the picture is cropped to
   * fill the screen.
   */
  resize(): void {
    if (!this.shown) return;
    const { camera } = this.viewer;
    const { width, height, lens } = this.shown;
    const down = Math.min(height, width / camera.aspect);
    const across = down * camera.aspect;
    camera.fov = 2 * MathUtils.radToDeg(Math.atan(down / 2 / lens.fy));
    const [left, top] = [(width - 1) / 2 - lens.cx, (height - 1) / 2 - lens.cy];
    camera.setViewOffset(across, down, left, top, across, down);
  }

  dispose(): void {
    this.lifetime.abort();
    this.locator.dispose();
    this.gyroscope.dispose();
    this.feed.close();
    this.next?.bitmap?.close();
    this.picture.remove();
    this.nameTag.remove();
    this.viewer.hud.notify("anchor");
  }

  /** Sends the newest picture to the locator, if there is one and the locator is free. */
  private locateNewest(): void {
    const { feed, locator } = this;
    if (feed.video.videoWidth === 0) return;
    const ready = locator.poll();
    if (!ready) return;
    const grabbed = feed.grab();
    if (!grabbed) return;
    const { bitmap, time } = grabbed;
    const attitude = this.gyroscope.at(time, feed.facesUser);
    locator.locate(bitmap, { time, attitude, screenAngle: screenAngle() });
  }

  private show(located: Located): void {
    const { viewer, picture } = this;
    const { bitmap, moment, settled } = located;
    if (!bitmap) return;
    const { width, height } = bitmap;
    this.shown = { ...located, width, height };
    if (picture.width !== width || picture.height !== height) {
      Object.assign(picture, { width, height });
    }
    picture.getContext("bitmaprenderer")?.transferFromImageBitmap(bitmap);
    this.resize();
    if (settled) rememberFocal(this.feed.identity, settled);
    if (located.seen) this.lastSeen = located;
    if (!this.lastSeen?.seen) return;
    const { seen, moment: then } = this.lastSeen;
    let rotation = new Quaternion().fromArray(seen.rotation);
    if (then.attitude && moment.attitude) {
      rotation = carried(rotation, then.attitude, moment.attitude);
    }
    viewer.camera.position.fromArray(seen.position);
    viewer.camera.quaternion.copy(rotation);
    viewer.located = !!then.attitude || moment.time - then.time < hideDelay;
  }

  private advice(): Notice | undefined {
    const { viewer, locator, shown, lastSeen } = this;
    const { settings } = viewer.client;
    if (locator.error) {
      return { tone: "danger", title: "The anchor cannot be tracked", text: locator.error };
    }
    if (!settings) return undefined; // the connection's own notice says why
    if (locator.loading) return loadingNotice;
    const notice = pointNotice(settings.anchor, shown?.otherIds ?? []);
    if (!viewer.located || !shown || !lastSeen) return notice;
    if (shown.moment.time - lastSeen.moment.time < gyroscopeNoticeDelay) return undefined;
    return { ...notice, text: "Without it, turning is followed but walking is not." };
  }
}

const waitingNotice: Notice = { tone: "info", title: "Waiting for the camera" };
