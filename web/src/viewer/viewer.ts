import { NeutralToneMapping, PerspectiveCamera, Scene, WebGLRenderer } from "three";
import { Client } from "../client/index.ts";
import { messageOf } from "../client/message-of.ts";
import { attachPointer, Mirror } from "../three/index.ts";
import { element, pixelRatio } from "../ui/dom.ts";
import { Hud } from "../ui/hud.ts";
import { type Mode, modes } from "./mode.ts";
import { rememberedName } from "./name.ts";
import { Overlay } from "./overlay.ts";
import { showStatus } from "./status.ts";

/** The page of one scene. It holds what all modes share: the client, the renderer and the HUD. */
export class Viewer {
  readonly client: Client;
  /** The name that the visitor has chosen, or "". */
  readonly name: string;
  readonly hud: Hud;
  readonly mirror: Mirror;
  readonly scene = new Scene();
  readonly camera = new PerspectiveCamera();
  /** The renderer's canvas fills `stage`, and is transparent where nothing is drawn. */
  readonly renderer: WebGLRenderer;
  readonly stage = element("main", "stage");
  /**
   * Whether the camera's pose is known. While a mode keeps this false, the content is hidden and
   * takes no touch, and no pose is reported.
   */
  located = true;
  /** Keeps the content drawn although the pose is not known, while a mode fades it out. */
  fading = false;
  mode: Mode | undefined;

  private readonly overlay: Overlay;
  private readonly buttons = new Map<string, HTMLElement>();
  private modeName = "";
  /** Counts the calls of `setMode`, so that a slow start can tell that it has been superseded. */
  private switches = 0;
  /** Whether the picture must be drawn again even if the scene has not changed. */
  private stale = true;
  /** The last pose that was sent, rounded and written as text for comparison. */
  private reportedPose = "";
  /** Ends taps and drags, and lets go of what is held. It is set while they are taken. */
  private detachPointer: (() => void) | undefined;

  constructor(readonly params: URLSearchParams) {
    const scene = params.get("scene") ?? "";
    document.title = `${scene} · Kiseki`;
    this.hud = new Hud(scene);
    document.body.append(this.stage, this.hud.root);
    this.renderer = makeRenderer(this.hud);
    this.name = params.get("name") || rememberedName();
    this.client = new Client({ scene, name: this.name || "guest" });
    this.mirror = new Mirror(this.client, { controls: this.hud.controls });
    this.overlay = new Overlay(this.hud, this.client, params.has("keys"));
    this.scene.add(this.mirror.group.add(this.overlay.trails));

    const canvas = this.renderer.domElement;
    this.stage.append(canvas);
    canvas.addEventListener("webglcontextrestored", () => this.resize());
    this.renderer.xr.addEventListener("sessionend", () => this.resize());
    this.updatePointer();
    showStatus(this.hud, this.client, this.mirror);
    this.resize();
    new ResizeObserver(() => this.resize()).observe(this.stage);
    this.renderer.setAnimationLoop((_, xr) => this.mode?.frame(xr));
    this.offerModes();
    void this.setMode(params.get("mode") || "orbit");
  }

  /**
   * Draws the scene's current state, and reports the camera's pose to the server. If nothing has
   * changed it skips the drawing, unless `force` is set.
   */
  draw(force = false): void {
    const { mirror, camera } = this;
    const frame = this.client.frame();
    let changed = false;
    if (frame) {
      const sceneChanged = mirror.update(frame, camera);
      const overlayChanged = this.overlay.update(frame);
      const moved = this.located ? this.reportPose() : false;
      changed = sceneChanged || overlayChanged || moved;
    }
    const visible = this.located || this.fading;
    if (mirror.group.visible !== visible) this.stale = true;
    mirror.group.visible = visible;
    this.updatePointer();
    if (force || changed || this.stale) this.renderer.render(this.scene, camera);
    this.stale = false;
  }

  /** Ends the current mode and starts another. If that fails, shows why and returns to orbit. */
  async setMode(name: string): Promise<void> {
    const thisSwitch = ++this.switches;
    this.leaveMode();
    this.modeName = name;
    for (const [each, button] of this.buttons) button.ariaPressed = String(each === name);
    if (name !== "orbit") this.hud.notify("mode");
    const entry = Object.hasOwn(modes, name) ? modes[name] : undefined;
    try {
      if (!entry) throw new Error(`The modes are: ${Object.keys(modes).join(", ")}.`);
      const mode = await entry.start(this);
      if (thisSwitch === this.switches) this.mode = mode;
      else mode.dispose();
    } catch (error) {
      if (name === "orbit") throw error;
      if (thisSwitch !== this.switches) return;
      const title = entry ? `${entry.label} cannot start` : `There is no mode "${name}"`;
      const text = messageOf(error);
      this.hud.notify("mode", { tone: "warning", title, text, seconds: 20 });
      await this.setMode("orbit");
    }
  }

  private leaveMode(): void {
    const { mode, camera, mirror } = this;
    this.mode = undefined;
    mode?.dispose();
    for (const node of [camera, mirror.group]) {
      node.matrixAutoUpdate = true;
      node.position.setScalar(0);
      node.quaternion.identity();
      node.scale.setScalar(1);
    }
    Object.assign(camera, { fov: 50, near: 0.02, far: 500, zoom: 1 }).clearViewOffset();
    this.scene.background = null;
    this.located = this.stale = true;
  }

  private updatePointer(): void {
    const { renderer, camera, client, mirror } = this;
    if (this.located) {
      this.detachPointer ??= attachPointer(renderer.domElement, camera, client, mirror);
    } else {
      this.detachPointer?.();
      this.detachPointer = undefined;
    }
  }

  /** Adds a button for each mode on offer. Each is awaited separately: one may never answer. */
  private offerModes(): void {
    Object.entries(modes).forEach(async ([name, entry]) => {
      const offered = await entry.offered();
      if (!offered) return;
      const toggle = () => void this.setMode(this.modeName === name ? "orbit" : name);
      const button = this.hud.button(entry.label, entry.icon, toggle);
      button.ariaPressed = String(this.modeName === name);
      this.buttons.set(name, button);
    });
  }

  private resize(): void {
    const { clientWidth: width, clientHeight: height } = this.stage;
    if (this.renderer.xr.isPresenting || width === 0 || height === 0) return;
    this.renderer.setDrawingBufferSize(width, height, pixelRatio());
    this.camera.aspect = width / height;
    this.camera.updateProjectionMatrix();
    this.mode?.resize?.();
    this.stale = true;
  }

  /** Sends the camera's pose if it has changed, and returns whether it has. */
  private reportPose(): boolean {
    const { eye } = this.mirror;
    const pose = [...eye.position, ...eye.rotation].map((n) => Math.round(n * 1e5)).join();
    if (pose === this.reportedPose) return false;
    this.reportedPose = pose;
    this.client.setPose(eye);
    return true;
  }
}

function makeRenderer(hud: Hud): WebGLRenderer {
  try {
    const renderer = new WebGLRenderer({ antialias: true, alpha: true });
    renderer.shadowMap.enabled = true;
    renderer.toneMapping = NeutralToneMapping;
    return renderer;
  } catch (error) {
    const text = "The viewer needs WebGL 2. Turn on hardware acceleration, or use another browser.";
    hud.notify("graphics", { tone: "danger", title: "This browser cannot draw in 3D", text });
    throw error;
  }
}
