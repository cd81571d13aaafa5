import { Box3, MathUtils, Vector3 } from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { icons } from "../ui/dom.ts";
import { Ground } from "./ground.ts";
import type { Mode } from "./mode.ts";
import type { Viewer } from "./viewer.ts";

/** From where a scene is first seen: in front, a little to the right and above. */
const direction = new Vector3(0.3, 0.42, 1).normalize();
/** The part of the picture that content may fill, and the least distance from it in metres. */
const filled = 0.86;
const nearest = 0.6;
/** For this many seconds after content first appears, the view widens to keep up with it. */
const followTime = 4;
/** The time constant of a move to a new view, in seconds. */
const glideTime = 0.25;

/** The view from a desk: turning about a point, over a grid. */
export class OrbitMode implements Mode {
  readonly controls: OrbitControls;
  private readonly ground = new Ground();
  private readonly button: HTMLElement;
  /** What the view has been fitted to and from how far, until when it follows that, and where it is going. */
  private readonly seen = new Box3();
  private distance = nearest;
  private followUntil = Number.POSITIVE_INFINITY;
  private goal: { eye: Vector3; target: Vector3 } | undefined;
  private measured = 0;
  private last = 0;

  constructor(private readonly viewer: Viewer) {
    const { camera, renderer, params } = viewer;
    const canvas = renderer.domElement;
    this.controls = new OrbitControls(camera, canvas);
    Object.assign(this.controls, { minDistance: 0.05, maxDistance: 1e5, keyPanSpeed: 20 });
    this.controls.listenToKeyEvents(canvas);
    canvas.tabIndex = 0;
    canvas.ariaLabel = "The scene. Arrow keys move the view, and turn it with Shift.";
    for (const input of ["pointerdown", "wheel", "keydown"]) {
      canvas.addEventListener(input, this.handOver, { capture: true, passive: true });
    }
    const eye = readPoint(params.get("eye"));
    camera.position.copy(eye ?? direction.clone().multiplyScalar(4));
    this.controls.target.copy(readPoint(params.get("target")) ?? new Vector3());
    if (eye) this.handOver();
    viewer.scene.add(this.ground);
    this.button = viewer.hud.button("Show all", icons.fit, () => {
      this.seen.makeEmpty();
      this.fit();
    });
  }

  frame(): void {
    const { camera, client } = this.viewer;
    const { target } = this.controls;
    const now = performance.now() / 1000;
    const first = this.followUntil === Number.POSITIVE_INFINITY;
    if (now < this.followUntil && client.shown && (first || now - this.measured > 0.25)) {
      this.measured = now;
      if (this.fit() && first) this.followUntil = now + followTime;
    }
    if (this.goal) {
      const part = first ? 1 : 1 - Math.exp((this.last - now) / glideTime);
      camera.position.lerp(this.goal.eye, part);
      target.lerp(this.goal.target, part);
      if (camera.position.distanceTo(this.goal.eye) < 1e-3) this.goal = undefined;
    }
    this.last = now;
    this.controls.update();
    const distance = camera.position.distanceTo(target);
    Object.assign(camera, { near: distance / 100, far: Math.max(200 * distance, 500) });
    camera.updateProjectionMatrix();
    this.ground.follow(target, distance);
    // Until it has seen the content, the camera stands nowhere that the script should hear of.
    this.viewer.located = !first || !!client.shown;
    this.viewer.draw();
  }

  dispose(): void {
    const canvas = this.viewer.renderer.domElement;
    for (const input of ["pointerdown", "wheel", "keydown"]) {
      canvas.removeEventListener(input, this.handOver, { capture: true });
    }
    this.controls.dispose();
    canvas.style.touchAction = "none"; // which the controls have just undone
    this.ground.removeFromParent().dispose();
    this.button.remove();
  }

  private readonly handOver = (): void => {
    this.followUntil = 0;
    this.goal = undefined;
  };

  /** Aims for the nearest view that holds all content so far, and returns whether there is any. */
  private fit(): boolean {
    const { camera, mirror } = this.viewer;
    // A floor is often far larger than what stands on it.
    let boxes = mirror.boxes(({ client, look }) => !client && look.shape !== "plane");
    if (boxes.length === 0) boxes = mirror.boxes(({ client }) => !client);
    if (boxes.length === 0) return false;
    if (this.seen.isEmpty()) this.distance = nearest;
    for (const box of boxes) this.seen.union(box);
    const target = this.seen.getCenter(new Vector3());
    const right = new Vector3().crossVectors(camera.up, direction).normalize();
    const up = new Vector3().crossVectors(direction, right);
    const slope = filled * Math.tan(MathUtils.degToRad(camera.fov / 2));
    const corner = new Vector3();
    for (const { min, max } of boxes) {
      for (let i = 0; i < 8; i++) {
        corner.set((i & 1 ? max : min).x, (i & 2 ? max : min).y, (i & 4 ? max : min).z).sub(target);
        const across = Math.abs(corner.dot(right)) / camera.aspect;
        const offAxis = Math.max(across, Math.abs(corner.dot(up)));
        this.distance = Math.max(this.distance, corner.dot(direction) + offAxis / slope);
      }
    }
    this.goal = { eye: target.clone().addScaledVector(direction, this.distance), target };
    return true;
  }
}

/** Reads "X,Y,Z". */
function readPoint(text: string | null): Vector3 | undefined {
  const numbers = text?.split(",").map(Number) ?? [];
  const usable = numbers.length === 3 && numbers.every((n) => Math.abs(n) < 1e6);
  return usable ? new Vector3(...numbers) : undefined;
}
