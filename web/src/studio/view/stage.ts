import {
  Box3,
  MathUtils,
  NeutralToneMapping,
  PerspectiveCamera,
  type Plane,
  Raycaster,
  Scene,
  Vector2,
  Vector3,
  WebGLRenderer,
} from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import type { Vec3 } from "../../client/motion.ts";
import { clear, type Point } from "../../ui/canvas.ts";
import { element, pixelRatio } from "../../ui/dom.ts";
import { framingDistance } from "../../ui/framing.ts";
import { Ground } from "../../ui/ground.ts";
import { Scenery } from "./scenery.ts";

/**
 * The directions from a path to the camera. "top" is slightly tilted, because looking straight down
 * would leave the picture's up direction undefined.
 */
export const viewpoints = {
  oblique: new Vector3(0.45, 0.5, 1).normalize(),
  front: new Vector3(0, 0, 1),
  side: new Vector3(1, 0, 0),
  top: new Vector3(0, 1, 1e-4).normalize(),
};

/** How much of the view's top and bottom the buttons cover, in pixels. */
const trayHeight = 72;

/** Something that is drawn on the stage. */
export interface Layer {
  /** Updates the layer's three.js objects before the scene is rendered. */
  update?(): void;
  /** Draws over the picture, in CSS pixels. */
  paint?(ctx: CanvasRenderingContext2D): void;
}

/** The 3D view: an orbiting camera, the floor and the scenery. It draws only after a change. */
export class Stage {
  readonly root = element("section", "stage");
  readonly scene = new Scene();
  readonly camera = new PerspectiveCamera(40);
  readonly scenery = new Scenery(() => this.invalidate());
  readonly layers = new Set<Layer>();
  readonly canvas: HTMLCanvasElement;
  readonly controls: OrbitControls;
  readonly size = new Vector2(1, 1);

  private readonly renderer = makeRenderer();
  private readonly overlay = element("canvas", "overlay");
  private readonly ground = new Ground();
  private stale = true;
  private overlayStale = false;

  constructor() {
    this.canvas = this.renderer.domElement;
    this.canvas.tabIndex = 0;
    this.canvas.ariaLabel = "3D view. Arrow keys turn it, and move it with Shift.";
    this.root.append(this.canvas, this.overlay);
    this.scene.add(this.ground, this.scenery.group);
    this.camera.position.copy(viewpoints.oblique);
    this.controls = new OrbitControls(this.camera, this.canvas);
    Object.assign(this.controls, { minDistance: 0.01, maxDistance: 1e6, zoomToCursor: true });
    this.controls.addEventListener("change", this.invalidate);
    this.canvas.addEventListener("webglcontextrestored", this.invalidate);
    this.canvas.addEventListener("keydown", (event) => this.moveByKey(event));
    new ResizeObserver(this.invalidate).observe(this.root);
    this.renderer.setAnimationLoop(() => this.draw());
  }

  /** Requests a new rendering of the scene and of the 2D overlay. */
  readonly invalidate = (): void => {
    this.stale = true;
  };

  /** Requests a new drawing of the 2D overlay alone, which is cheaper than `invalidate`. */
  repaint(): void {
    this.overlayStale = true;
  }

  /**
   * Looks at the points from `direction`, from the least distance that shows them all.
   */
  frame(points: readonly Vector3[], direction = this.direction()): void {
    this.resize();
    const { camera, controls } = this;
    const box = new Box3().setFromPoints([...points]);
    box.getCenter(controls.target);
    const filled = MathUtils.clamp(1 - (2 * trayHeight) / this.size.y, 0.4, 0.72);
    const distanceFor = framingDistance(camera, controls.target, direction, filled);
    const distance = points.reduce((least, point) => Math.max(least, distanceFor(point)), 0.2);
    camera.position.copy(controls.target).addScaledVector(direction, distance);
    controls.update();
    camera.updateMatrixWorld();
    this.invalidate();
  }

  /** Returns the direction from the camera's target to the camera. */
  direction(): Vector3 {
    return this.camera.position.clone().sub(this.controls.target).normalize();
  }

  /** Returns a point's position on the canvas, or undefined if it is behind the camera. */
  project(point: Vec3): Point | undefined {
    const { x, y, z } = new Vector3().copy(point).project(this.camera);
    return z < 1 ? { x: ((1 + x) * this.size.x) / 2, y: ((1 - y) * this.size.y) / 2 } : undefined;
  }

  /** Returns the point on a plane that appears at a position on the canvas, if there is one. */
  unproject({ x, y }: Point, plane: Plane): Vector3 | null {
    const caster = new Raycaster();
    const place = new Vector2((2 * x) / this.size.x - 1, 1 - (2 * y) / this.size.y);
    caster.setFromCamera(place, this.camera);
    return caster.ray.intersectPlane(plane, new Vector3());
  }

  private moveByKey(event: KeyboardEvent): void {
    const { key, shiftKey, ctrlKey, metaKey, altKey, defaultPrevented } = event;
    const x = Number(key === "ArrowRight") - Number(key === "ArrowLeft");
    const y = Number(key === "ArrowDown") - Number(key === "ArrowUp");
    const zoom = Number(key === "+" || key === "=") - Number(key === "-");
    if (ctrlKey || metaKey || altKey || defaultPrevented || !(x || y || zoom)) return;
    event.preventDefault();
    if (zoom) this.controls.dollyIn(0.85 ** zoom);
    else if (shiftKey) this.controls.pan(30 * x, 30 * y);
    else if (x) this.controls.rotateLeft(0.13 * x);
    else this.controls.rotateUp(0.13 * y);
  }

  private resize(): void {
    const { clientWidth: width, clientHeight: height } = this.root;
    if (!width || !height || (width === this.size.x && height === this.size.y)) return;
    this.size.set(width, height);
    this.renderer.setDrawingBufferSize(width, height, pixelRatio());
    this.camera.aspect = width / height;
    this.camera.updateProjectionMatrix();
  }

  private draw(): void {
    const { camera, controls, stale } = this;
    if (stale && !this.root.offsetParent) return;
    this.stale = false;
    if (stale) {
      this.resize();
      const distance = camera.position.distanceTo(controls.target);
      Object.assign(camera, { near: distance / 100, far: Math.max(200 * distance, 100) });
      camera.updateProjectionMatrix();
      this.ground.follow(controls.target, distance);
      for (const layer of this.layers) layer.update?.();
    }
    const sceneryChanged = this.scenery.update(camera);
    if (sceneryChanged || stale) this.renderer.render(this.scene, camera);
    if (!stale && !this.overlayStale) return;
    this.overlayStale = false;
    const ctx = clear(this.overlay);
    for (const layer of this.layers) layer.paint?.(ctx);
  }
}

function makeRenderer(): WebGLRenderer {
  try {
    const renderer = new WebGLRenderer({ antialias: true, alpha: true });
    renderer.toneMapping = NeutralToneMapping;
    return renderer;
  } catch {
    throw new Error(
      "the 3D view needs WebGL 2: turn on hardware acceleration, or use another browser",
    );
  }
}
