import { Box3, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { baseIcons } from "../ui/base-icons.ts";
import { framingDistance } from "../ui/framing.ts";
import { Ground } from "../ui/ground.ts";
import type { Mode } from "./mode.ts";
import type { Viewer } from "./viewer.ts";

/** The direction from a scene to the camera at first: in front, a little to the right and above. */
const direction = new Vector3(0.3, 0.42, 1).normalize();
/** The fraction of the picture that the content may fill. */
const filled = 0.86;
/** The least distance from the camera to the content's centre, in metres. */
const minFitDistance = 0.6;
/**
 * For this many seconds after content first appears, the view widens to keep all of it in sight.
 */
const followTime = 4;
/** The time constant of the camera's exponential approach to a new view, in seconds. */
const easeTime = 0.25;

/** The default mode: the user turns the camera about a point, above a grid. */
export class OrbitMode implements Mode {
  readonly controls: OrbitControls;
  private readonly ground = new Ground();
  private readonly button: HTMLElement;
  /** The bounds of all the content that the view has been fitted to. */
  private readonly bounds = new Box3();
  /** The camera's distance in the fitted view. It only grows, until "Show all" is pressed. */
  private distance = minFitDistance;
  /** When the view stops following the content, in seconds. Infinite until content appears. */
  private followUntil = Number.POSITIVE_INFINITY;
  /** The view that the camera is moving to, if any. */
  private goal: { eye: Vector3; target: Vector3 } | undefined;
  /** When the view was last fitted, in seconds. */
  private fittedAt = 0;
  private lastFrameAt = 0;

  constructor(private readonly viewer: Viewer) {
    const { camera, renderer, params } = viewer;
    const canvas = renderer.domElement;
    this.controls = new OrbitControls(camera, canvas);
    Object.assign(this.controls, { minDistance: 0.05, maxDistance: 1e5, keyPanSpeed: 20 });
    this.controls.listenToKeyEvents(canvas);
    canvas.tabIndex = 0;
    canvas.ariaLabel = "The scene. Arrow keys move the view, and turn it with Shift.";
    for (const input of ["pointerdown", "wheel", "keydown"]) {
      canvas.addEventListener(input, this.stopFollowing, { capture: true, passive: true });
    }
    const eye = readPoint(params.get("eye"));
    camera.position.copy(eye ?? direction.clone().multiplyScalar(4));
    this.controls.target.copy(readPoint(params.get("target")) ?? new Vector3());
    if (eye) this.stopFollowing();
    viewer.scene.add(this.ground);
    this.button = viewer.hud.button("Show all", baseIcons.fit, () => {
      this.bounds.makeEmpty();
      this.fit();
    });
  }

  frame(): void {
    const { camera, client } = this.viewer;
    const { target } = this.controls;
    const now = performance.now() / 1000;
    const first = this.followUntil === Number.POSITIVE_INFINITY;
    if (now < this.followUntil && client.shown && (first || now - this.fittedAt > 0.25)) {
      this.fittedAt = now;
      const hasContent = this.fit();
      if (hasContent && first) this.followUntil = now + followTime;
    }
    if (this.goal) {
      const part = first ? 1 : 1 - Math.exp((this.lastFrameAt - now) / easeTime);
      camera.position.lerp(this.goal.eye, part);
      target.lerp(this.goal.target, part);
      if (camera.position.distanceTo(this.goal.eye) < 1e-3) this.goal = undefined;
    }
    this.lastFrameAt = now;
    this.controls.update();
    const distance = camera.position.distanceTo(target);
    Object.assign(camera, { near: distance / 100, far: Math.max(200 * distance, 500) });
    camera.updateProjectionMatrix();
    this.ground.follow(target, distance);
    // Report no pose before the first frame of the scene: the camera's position is a placeholder.
    this.viewer.located = !first || !!client.shown;
    this.viewer.draw();
  }

  dispose(): void {
    const canvas = this.viewer.renderer.domElement;
    for (const input of ["pointerdown", "wheel", "keydown"]) {
      canvas.removeEventListener(input, this.stopFollowing, { capture: true });
    }
    this.controls.dispose();
    // Disposing of the controls resets this style, but dragging objects by touch still needs it.
    canvas.style.touchAction = "none";
    this.ground.removeFromParent().dispose();
    this.button.remove();
  }

  /** Leaves the camera to the user. */
  private readonly stopFollowing = (): void => {
    this.followUntil = 0;
    this.goal = undefined;
  };

  /**
   * Sets the goal to the nearest view that shows all the content. Returns false if there is none.
   */
  private fit(): boolean {
    const { camera, mirror } = this.viewer;
    // Leave out planes unless there is nothing else: a floor is often far larger than what is on
    // it.
    let boxes = mirror.boxes(({ client, look }) => !client && look.shape !== "plane");
    if (boxes.length === 0) boxes = mirror.boxes(({ client }) => !client);
    if (boxes.length === 0) return false;
    if (this.bounds.isEmpty()) this.distance = minFitDistance;
    for (const box of boxes) this.bounds.union(box);
    const target = this.bounds.getCenter(new Vector3());
    const distanceFor = framingDistance(camera, target, direction, filled);
    const corner = new Vector3();
    for (const { min, max } of boxes) {
      for (let i = 0; i < 8; i++) {
        corner.set((i & 1 ? max : min).x, (i & 2 ? max : min).y, (i & 4 ? max : min).z);
        this.distance = Math.max(this.distance, distanceFor(corner));
      }
    }
    this.goal = { eye: target.clone().addScaledVector(direction, this.distance), target };
    return true;
  }
}

/** Parses "X,Y,Z". Returns undefined for anything else. */
function readPoint(text: string | null): Vector3 | undefined {
  const numbers = text?.split(",").map(Number) ?? [];
  const usable = numbers.length === 3 && numbers.every((n) => Math.abs(n) < 1e6);
  return usable ? new Vector3(...numbers) : undefined;
}
