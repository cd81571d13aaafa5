import { Quaternion, Vector3 } from "three";
import { loadingNotice, pointNotice } from "../camera/advice.ts";
import { type Located, Locator } from "../camera/locator.ts";
import { composed, inverted, moved, type Pose, stepBetween } from "../camera/pose.ts";
import { parseTarget } from "../camera/target.ts";
import { messageOf } from "../client/message-of.ts";
import type { Notice } from "../ui/hud.ts";
import type { Viewer } from "../viewer/viewer.ts";
import { cameraOf, readCamera } from "./image.ts";
import { alignByTouch, type Spot, spotsOf, type Touch } from "./touch.ts";

/**
 * The seconds between camera pictures, before and after alignment. Reading one delays its frame.
 */
const [searchGap, checkGap] = [0.15, 1];
/** A picture is used only if the standard deviation of its position is at most this, in metres. */
const maxSigma = 0.015;
/** The device's own tracking error in one frame, in metres, and its drift over one second. */
const [jitter, drift] = [0.002, 0.002];

/**
 * Finds the pose of the shared space in the device's space, from camera pictures or from touches.
 */
export class Alignment {
  /** The anchor's pose in the device's space. */
  pose: Pose | undefined;
  private anchor: string | undefined;
  private spots: readonly [Spot, Spot] | undefined;
  private problem: string | undefined;
  /** The first of the two touches, while the second is awaited. */
  private first: Touch | undefined;
  /** Whether the last two touches did not match the anchor's spots. */
  private misfit = false;
  private locator: Locator | undefined;
  /** How many camera pictures in a row could not be read. */
  private unreadable = 0;
  /** The device's pose and the time when the picture now in the worker was taken. */
  private viewpoint: Pose | undefined;
  private lookedAt = Number.NEGATIVE_INFINITY;
  /** The variance of the alignment, and the time at which it was computed. */
  private known = { variance: 0, time: 0 };

  constructor(private readonly viewer: Viewer) {}

  /** What the visitor has to do now. */
  get advice(): Notice | undefined {
    const { spots, first, problem } = this;
    if (this.pose || this.anchor === undefined) return undefined;
    if (this.usesCamera)
      return this.locator?.loading ? loadingNotice : pointNotice(this.anchor, []);
    if (!spots) return { tone: "danger", title: "The anchor cannot be used", text: problem };
    const title = `Touch ${spots[first ? 1 : 0].name} on the anchor`;
    if (this.misfit) return { tone: "warning", title, text: "Those touches did not fit it." };
    return {
      tone: "info",
      title,
      text: "Tap it on the screen, or select with a controller on it.",
    };
  }

  frame(view: XRView): void {
    const { client, renderer } = this.viewer;
    const anchor = client.settings?.anchor;
    if (anchor !== undefined && anchor !== this.anchor) this.setAnchor(anchor);
    if (!cameraOf(view)) return;
    this.locator ??= new Locator(client, () => ({}), this.addMeasurement);
    const time = performance.now() / 1000;
    if (time - this.lookedAt < (this.pose ? checkGap : searchGap)) return;
    const ready = this.locator.poll();
    if (!ready) return;
    this.lookedAt = time;
    const read = readCamera(renderer, view);
    this.unreadable = read ? 0 : this.unreadable + 1;
    if (!read) return;
    const { position, orientation } = view.transform;
    const rotation = new Quaternion(orientation.x, orientation.y, orientation.z, orientation.w);
    this.viewpoint = { position: new Vector3().copy(position), rotation };
    this.locator.locate(read.picture, { time, lens: read.lens, attitude: rotation.toArray() });
  }

  touch(touch: Touch): void {
    const { spots, first } = this;
    if (!spots || this.pose || this.usesCamera) return;
    this.first = first ? undefined : touch;
    this.pose = first && alignByTouch(spots, [first, touch]);
    this.misfit = !!first && !this.pose;
  }

  reset(): void {
    this.pose = this.first = this.viewpoint = undefined;
    this.misfit = false;
  }

  dispose(): void {
    this.locator?.dispose();
  }

  private get usesCamera(): boolean {
    return !!this.locator && !this.locator.error && this.unreadable < 10;
  }

  private setAnchor(anchor: string): void {
    this.anchor = anchor;
    this.spots = undefined;
    this.reset();
    try {
      this.spots = spotsOf(parseTarget(anchor));
    } catch (error) {
      this.problem = messageOf(error);
    }
  }

  /**
   * Blends a measurement into the alignment with a scalar Kalman filter, so that near views count
   * for more than far ones and old ones fade. A jump of over five standard deviations replaces it.
   */
  private readonly addMeasurement = ({ seen, moment: { time } }: Located): void => {
    const { viewpoint, known } = this;
    if (!seen || !viewpoint || seen.sigma > maxSigma) return;
    const position = new Vector3().fromArray(seen.position);
    const measured = { position, rotation: new Quaternion().fromArray(seen.rotation) };
    const expected = this.pose ? composed(inverted(this.pose), viewpoint) : measured;
    const noise = seen.sigma ** 2 + jitter ** 2;
    const variance = known.variance + drift ** 2 * (time - known.time);
    const jumped = expected.position.distanceToSquared(position) > 25 * (variance + noise);
    const gain = !this.pose || jumped ? 1 : variance / (variance + noise);
    const step = stepBetween(expected, measured).map((part) => gain * part);
    this.pose = composed(viewpoint, inverted(moved(expected, step)));
    this.known = { variance: gain * noise, time };
  };
}
