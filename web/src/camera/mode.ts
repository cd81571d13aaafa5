// The viewer's camera mode: draws the scene over the camera's picture, placed by visual-inertial
// odometry that is tied to the anchor. docs/tablets.md describes it.
//
// This folder may import client/, survey/, ui/ and viewer/. Start with CameraMode, then locator.ts,
// which runs the Go tracker in a worker.

import { MathUtils } from "three";
import { SurveyOffer } from "../survey/offer.ts";
import { element } from "../ui/dom.ts";
import type { Notice } from "../ui/hud.ts";
import type { Mode } from "../viewer/mode.ts";
import type { Viewer } from "../viewer/viewer.ts";
import { loadingNotice, lostNotice, pointNotice, waitingNotice } from "./advice.ts";
import { stayAwake } from "./awake.ts";
import { Feed } from "./feed.ts";
import { readFov, rememberedFocal, rememberFocal } from "./lens.ts";
import { type Located, Locator } from "./locator.ts";
import { addNameTag } from "./nametag.ts";
import { Pace, readHaste } from "./pace.ts";
import { Presence } from "./presence.ts";
import { RecordSwitch } from "./record-switch.ts";
import { Sensors } from "./sensors.ts";

export async function startCamera(viewer: Viewer): Promise<Mode> {
  const fov = readFov(viewer.params.get("fov"));
  const pace = new Pace(readHaste(viewer.params.get("haste")));
  viewer.located = false;
  const text = "Allow it when the browser asks. Its pictures stay on this device.";
  viewer.hud.notify("camera", { tone: "info", title: "Starting the camera", text });
  const feed = await Feed.open().finally(() => viewer.hud.notify("camera"));
  return new CameraMode(viewer, feed, fov, pace);
}

/** Draws the scene over the camera's picture. Each picture is shown only once its pose is known. */
export class CameraMode implements Mode {
  /** The picture on the screen, with the tracker's result for it. */
  shown: (Located & { readonly width: number; readonly height: number }) | undefined;
  private readonly picture = element("canvas", "picture");
  private readonly lifetime = new AbortController();
  private readonly sensors: Sensors;
  private readonly presence: Presence;
  private readonly recordSwitch: RecordSwitch;
  private readonly locator: Locator;
  private readonly nameTag: HTMLElement;
  private readonly survey: SurveyOffer;
  private next: Located | undefined;

  constructor(
    private readonly viewer: Viewer,
    private readonly feed: Feed,
    fov: number | undefined,
    private readonly pace = new Pace(),
  ) {
    const hints = () => ({ fov, remembered: rememberedFocal(feed.identity) });
    this.locator = new Locator(viewer.client, hints, (located) => this.receive(located));
    this.recordSwitch = new RecordSwitch(viewer, feed);
    feed.onPicture = (time) => {
      this.recordSwitch.addPicture(time);
      this.locateNewest();
    };
    this.nameTag = addNameTag(viewer, "camera");
    this.sensors = new Sensors(viewer.hud);
    this.presence = new Presence(viewer);
    this.survey = new SurveyOffer(viewer, this.locator);
    viewer.stage.append(feed.video, this.picture);
    stayAwake(this.lifetime.signal);
  }

  frame(): void {
    const { viewer, locator, presence, next } = this;
    const running = this.feed.keepRunning();
    if (running) this.locateNewest();
    this.next = undefined;
    if (next) this.show(next);
    const tracking = running && !locator.loading && !locator.error;
    if (!tracking || locator.survey?.paused) this.shown = undefined;
    this.survey.frame(this.shown);
    if (locator.loading || locator.survey) presence.reset();
    else if (!tracking) presence.interrupt();
    presence.frame();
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
    this.sensors.dispose();
    this.presence.dispose();
    this.recordSwitch.dispose();
    this.feed.close();
    this.next?.bitmap?.close();
    this.picture.remove();
    this.nameTag.remove();
    this.survey.dispose();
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
    const moment = this.sensors.moment(grabbed.time, feed.facesUser, grabbed.screenAngle);
    const { recording } = this.recordSwitch;
    if (moment.imu) recording?.addReadings(moment.imu);
    const wishes = { haste: this.pace.haste, wantsCameraFile: !!recording };
    locator.locate(grabbed.bitmap, { ...moment, ...wishes }, grabbed.source);
  }

  /** Takes the locator's result, which is shown with the next frame, and keeps the locator busy. */
  private receive(located: Located): void {
    const { bitmap, milliseconds, imuFault, cameraFile, moment } = located;
    this.next?.bitmap?.close();
    this.next = located;
    if (bitmap) this.pace.add(milliseconds, Math.max(bitmap.width, bitmap.height));
    // A survey needs all of its pictures' detail more than it needs their rate.
    if (!this.locator.survey) this.feed.longest = this.pace.longest;
    this.sensors.judge(!!imuFault, moment.time);
    if (cameraFile) this.recordSwitch.recording?.setCameraFile(cameraFile, moment.time);
    this.locateNewest();
  }

  private show(located: Located): void {
    const { picture } = this;
    const { bitmap, settled } = located;
    if (!bitmap) return;
    const { width, height } = bitmap;
    this.shown = { ...located, width, height };
    if (picture.width !== width || picture.height !== height) {
      Object.assign(picture, { width, height });
    }
    picture.getContext("bitmaprenderer")?.transferFromImageBitmap(bitmap);
    this.resize();
    if (settled) rememberFocal(this.feed.identity, settled);
    if (!located.sheets) this.presence.update(located);
  }

  private advice(): Notice | undefined {
    const { viewer, locator, shown, presence } = this;
    const { settings } = viewer.client;
    if (locator.error) {
      return { tone: "danger", title: "The anchor cannot be tracked", text: locator.error };
    }
    if (!settings) return undefined; // the connection's own notice says why
    if (locator.loading && !locator.survey?.paused) return loadingNotice;
    if (locator.survey) return undefined; // it gives its own advice
    if (presence.state === "placed") return undefined;
    if (presence.state === "lost") return lostNotice(settings.anchor);
    return pointNotice(settings.anchor, shown?.otherIds ?? []);
  }
}
