import { NeutralToneMapping, PerspectiveCamera, Scene, WebGLRenderer } from "three";
import { Client } from "../client/index.ts";
import { attachPointer, Mirror } from "../three/index.ts";
import { element } from "../ui/dom.ts";
import { Hud } from "../ui/hud.ts";
import { type Mode, modes } from "./mode.ts";
import { rememberedName } from "./name.ts";
import { Overlay } from "./overlay.ts";
import { showStatus } from "./status.ts";

/** More pixels than this to a CSS pixel cost a tablet much and show little. */
const maxPixelRatio = 2;

/** The page of one scene: all that its modes have in common. */
export class Viewer {
  readonly client: Client;
  /** What the visitor has chosen to be called, or "". */
  readonly name: string;
  readonly hud: Hud;
  readonly mirror: Mirror;
  readonly scene = new Scene();
  readonly camera = new PerspectiveCamera();
  /** Its canvas is clear where nothing is drawn, and fills stage. */
  readonly renderer: WebGLRenderer;
  readonly stage = element("main", "stage");
  /** False hides the content and reports no pose, for a mode that does not yet know where it is. */
  located = true;
  mode: Mode | undefined;

  private readonly overlay: Overlay;
  private readonly buttons = new Map<string, HTMLElement>();
  private modeName = "";
  private switches = 0;
  /** The picture has to be drawn again, whatever the scene does. */
  private stale = true;
  private reported = "";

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
    attachPointer(canvas, this.camera, this.client, this.mirror);
    showStatus(this.hud, this.client, this.mirror);
    this.resize();
    new ResizeObserver(() => this.resize()).observe(this.stage);
    this.renderer.setAnimationLoop((_, xr) => this.mode?.frame(xr));
    this.offerModes();
    void this.setMode(params.get("mode") || "orbit");
  }

  /**
   * Shows the scene as it is now, through the camera as it is now, and reports the camera's pose to
   * the scene. Unless forced, it leaves a picture alone in which nothing has changed.
   */
  draw(force = false): void {
    const { mirror, camera } = this;
    const frame = this.client.frame();
    const changed = !!frame && mirror.update(frame, camera);
    const marked = !!frame && this.overlay.update(frame);
    const moved = !!frame && this.located && this.reportPose();
    if (mirror.group.visible !== this.located) this.stale = true;
    mirror.group.visible = this.located;
    if (force || changed || marked || moved || this.stale) this.renderer.render(this.scene, camera);
    this.stale = false;
  }

  /** Ends the present mode and starts another. Where that fails it says why, and goes to orbit. */
  async setMode(name: string): Promise<void> {
    const turn = ++this.switches;
    this.leaveMode();
    this.modeName = name;
    for (const [each, button] of this.buttons) button.ariaPressed = String(each === name);
    if (name !== "orbit") this.hud.notify("mode");
    const entry = Object.hasOwn(modes, name) ? modes[name] : undefined;
    try {
      if (!entry) throw new Error(`The modes are: ${Object.keys(modes).join(", ")}.`);
      const mode = await entry.start(this);
      if (turn === this.switches) this.mode = mode;
      else mode.dispose();
    } catch (error) {
      if (name === "orbit") throw error;
      if (turn !== this.switches) return;
      const title = entry ? `${entry.label} cannot start` : `There is no mode "${name}"`;
      const text = error instanceof Error ? error.message : String(error);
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

  /** Each mode is waited for by itself, since one may be offered late or never. */
  private offerModes(): void {
    Object.entries(modes).forEach(async ([name, entry]) => {
      if (!(await entry.offered())) return;
      const toggle = () => void this.setMode(this.modeName === name ? "orbit" : name);
      const button = this.hud.button(entry.label, entry.icon, toggle);
      button.ariaPressed = String(this.modeName === name);
      this.buttons.set(name, button);
    });
  }

  private resize(): void {
    const { clientWidth: width, clientHeight: height } = this.stage;
    if (this.renderer.xr.isPresenting || width === 0 || height === 0) return;
    this.renderer.setDrawingBufferSize(width, height, Math.min(devicePixelRatio, maxPixelRatio));
    this.camera.aspect = width / height;
    this.camera.updateProjectionMatrix();
    this.mode?.resize?.();
    this.stale = true;
  }

  /** Returns whether the camera has moved. A client at rest sends nothing. */
  private reportPose(): boolean {
    const { eye } = this.mirror;
    const pose = [...eye.position, ...eye.rotation].map((n) => Math.round(n * 1e5)).join();
    if (pose === this.reported) return false;
    this.reported = pose;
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
