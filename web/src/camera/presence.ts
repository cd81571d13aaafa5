import type { Viewer } from "../viewer/viewer.ts";
import type { Located } from "./locator.ts";

/** The scene is held for at most this many seconds without a pose, even if the tracker hopes on. */
const longestGap = 1;

/**
 * Puts the viewer's camera where the tracker says. Over a short gap it holds the last pose. When
 * the tracker is lost it fades the scene out, and the viewer then reports no pose and takes no
 * touch.
 */
export class Presence {
  /** "searching" lasts until the first pose. */
  state: "searching" | "placed" | "lost" = "searching";
  /** The time of the last picture that had a pose. */
  private placedAt = 0;

  constructor(private readonly viewer: Viewer) {
    this.enter("searching");
  }

  /** Takes the tracker's result for the picture that is now shown. */
  update({ seen, lost, moment }: Located): void {
    const { camera } = this.viewer;
    if (seen) {
      camera.position.fromArray(seen.position);
      camera.quaternion.fromArray(seen.rotation);
      this.placedAt = moment.time;
      this.enter("placed");
    } else if (lost || moment.time - this.placedAt > longestGap) {
      this.interrupt();
    }
  }

  /** Gives up the pose, as when the camera stops. The tracker may still find it again. */
  interrupt(): void {
    if (this.state === "placed") this.enter("lost");
  }

  /** Starts afresh, as for a new anchor. */
  reset(): void {
    this.enter("searching");
  }

  /** Called for every frame. It keeps the scene drawn for as long as its style fades it out. */
  frame(): void {
    const { viewer } = this;
    viewer.fading = this.state === "lost" && viewer.renderer.domElement.getAnimations().length > 0;
  }

  dispose(): void {
    delete this.viewer.renderer.domElement.dataset.presence;
    this.viewer.fading = false;
  }

  private enter(state: Presence["state"]): void {
    const { dataset } = this.viewer.renderer.domElement;
    this.state = state;
    this.viewer.located = state === "placed";
    if (dataset.presence !== state) dataset.presence = state;
  }
}
