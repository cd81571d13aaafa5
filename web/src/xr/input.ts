import { Matrix4, Ray, Vector3 } from "three";
import { Hand } from "../three/hand.ts";
import type { Viewer } from "../viewer/viewer.ts";
import type { Touch } from "./touch.ts";

/**
 * How far a press may move and still count as a tap: in metres, measured one metre along its ray.
 */
const slop = 0.03;
/** How many frames a touch waits for a hit test result. */
const hitFrames = 5;

/**
 * Turns presses of a finger on the screen or of a controller into taps and grabs. Until the device
 * is aligned, it passes them to `touched` instead, for aligning by touch.
 */
export class Input {
  private readonly hand: Hand;
  private press: { source: XRInputSource; start: Vector3; moved: boolean } | undefined;

  constructor(
    private readonly viewer: Viewer,
    private readonly session: XRSession,
    private readonly space: XRReferenceSpace,
    signal: AbortSignal,
    touched: (touch: Touch) => void,
  ) {
    this.hand = new Hand(viewer.client, viewer.mirror);
    // Chain the touches, so that they keep their order however long each hit test takes.
    let touches = Promise.resolve();
    const start = ({ frame, inputSource: source }: XRInputSourceEvent) => {
      const ray = this.rayOf(frame, source);
      if (!ray || this.press) return;
      if (viewer.located) {
        this.press = { source, start: ray.at(1, new Vector3()), moved: false };
        this.hand.press(this.inScene(ray));
      } else {
        const byTip = source.targetRayMode === "tracked-pointer";
        touches = touches.then(async () => touched({ ray, byTip, hit: await this.hit(ray) }));
      }
    };
    const end = ({ inputSource }: XRInputSourceEvent) => {
      if (this.press?.source !== inputSource) return;
      this.hand.release();
      this.press = undefined;
    };
    session.addEventListener("selectstart", start, { signal });
    session.addEventListener("selectend", end, { signal });
    viewer.hud.root.addEventListener(
      "beforexrselect",
      (event) => {
        // A press on one of the page's controls must not also select in the scene.
        if ((event.target as Element).closest("button, a, .controls > *")) event.preventDefault();
      },
      { signal },
    );
    signal.addEventListener("abort", () => this.cancel());
  }

  frame(frame: XRFrame): void {
    const { press } = this;
    if (!press) return;
    const ray = this.rayOf(frame, press.source);
    if (!this.viewer.located || ![...this.session.inputSources].includes(press.source)) {
      this.cancel();
    } else if (ray) {
      press.moved ||= ray.at(1, new Vector3()).distanceTo(press.start) > slop;
      const carry = press.source.targetRayMode === "screen" ? "level" : "rod";
      if (press.moved) this.hand.move(this.inScene(ray), carry);
    }
  }

  private cancel(): void {
    this.hand.cancel();
    this.press = undefined;
  }

  private rayOf(frame: XRFrame, source: XRInputSource): Ray | undefined {
    const matrix = frame.getPose(source.targetRaySpace, this.space)?.transform.matrix;
    return matrix && new Ray().applyMatrix4(new Matrix4().fromArray(matrix));
  }

  private inScene(ray: Ray): Ray {
    return ray.applyMatrix4(this.viewer.mirror.group.matrixWorld.clone().invert());
  }

  /** Returns the point where a ray meets a real surface, if the device's hit test finds one. */
  private async hit({ origin, direction }: Ray): Promise<Vector3 | undefined> {
    const { session, space } = this;
    let source: XRHitTestSource | undefined;
    try {
      const offsetRay = new XRRay({ ...origin, w: 1 }, { ...direction, w: 0 });
      source = await session.requestHitTestSource?.({ space, offsetRay });
    } catch {
      return undefined; // the device has no hit test
    }
    return new Promise((resolve) => {
      const look = (left: number) => (_: number, frame: XRFrame) => {
        const at = source && frame.getHitTestResults(source)[0]?.getPose(space)?.transform.position;
        if (!at && left > 0) return void session.requestAnimationFrame(look(left - 1));
        source?.cancel();
        resolve(at && new Vector3(at.x, at.y, at.z));
      };
      session.requestAnimationFrame(look(hitFrames));
    });
  }
}
