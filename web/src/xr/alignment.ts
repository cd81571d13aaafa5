import { Quaternion, Vector3 } from "three";
import { loadingNotice, pointNotice } from "../camera/advice.ts";
import { type Located, Locator } from "../camera/locator.ts";
import type { Pose } from "../camera/pose.ts";
import { parseTarget, type Target } from "../camera/target.ts";
import { messageOf } from "../client/message-of.ts";
import type { Notice } from "../ui/hud.ts";
import type { Viewer } from "../viewer/viewer.ts";
import { DriftFilter } from "./drift.ts";
import { cameraOf, readCamera } from "./image.ts";
import { alignByTouch, type Spot, spotsOf, type Touch } from "./touch.ts";

/**
 * The seconds between camera pictures, before and after alignment. Reading one delays its frame.
 */
const [searchGap, checkGap] = [0.15, 1];
/** A picture is used only if the standard deviation of its position is at most this, in metres. */
const maxSigma = 0.015;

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
  private target: Target | undefined;
  /** It is set from the first sighting of the anchor. */
  private filter: DriftFilter | undefined;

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
    const time = performance.now() / 1000;
    const { position, orientation } = view.transform;
    const rotation = new Quaternion(orientation.x, orientation.y, orientation.z, orientation.w);
    const viewpoint = { position: new Vector3().copy(position), rotation };
    this.filter?.advance(viewpoint, time);
    this.pose = this.filter?.pose ?? this.pose;
    if (!cameraOf(view)) return;
    this.locator ??= new Locator(client, () => ({ markersOnly: true }), this.addSighting);
    if (time - this.lookedAt < (this.pose ? checkGap : searchGap)) return;
    const ready = this.locator.poll();
    if (!ready) return;
    this.lookedAt = time;
    const read = readCamera(renderer, view);
    this.unreadable = read ? 0 : this.unreadable + 1;
    if (!read) return;
    this.viewpoint = viewpoint;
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
    this.pose = this.first = this.viewpoint = this.filter = undefined;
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
    this.spots = this.target = undefined;
    this.reset();
    try {
      this.target = parseTarget(anchor);
      this.spots = spotsOf(this.target);
    } catch (error) {
      this.problem = messageOf(error);
    }
  }

  private readonly addSighting = ({ seen }: Located): void => {
    const { viewpoint, target } = this;
    if (!seen || !viewpoint || !target || seen.sigma > maxSigma) return;
    const position = new Vector3().fromArray(seen.position);
    const rotation = new Quaternion().fromArray(seen.rotation);
    this.filter ??= new DriftFilter(target);
    this.filter.add({ viewpoint, seen: { position, rotation }, sigma: seen.sigma });
  };
}
