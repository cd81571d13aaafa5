// The viewer's WebXR mode: the device tracks itself, and is aligned to the scene's anchor by its
// camera or by two touches. docs/tablets.md describes it.
//
// This folder may import camera/, client/, three/, ui/ and viewer/. Start with XRMode, then
// alignment.ts.

import { stayAwake } from "../camera/awake.ts";
import { addNameTag } from "../camera/nametag.ts";
import { messageOf } from "../client/message-of.ts";
import type { Mode } from "../viewer/mode.ts";
import type { Viewer } from "../viewer/viewer.ts";
import { Alignment } from "./alignment.ts";
import { Input } from "./input.ts";
import { Sign } from "./sign.ts";

export async function startXR(viewer: Viewer): Promise<Mode> {
  const { xr } = navigator;
  if (!xr || !(await xr.isSessionSupported("immersive-ar"))) {
    throw new Error("This browser has no WebXR for augmented reality. Use the camera view.");
  }
  return new XRMode(viewer, xr);
}

/**
 * Shows the scene in an AR session. The device controls the camera, so the scene is moved to the
 * anchor.
 */
export class XRMode implements Mode {
  private readonly lifetime = new AbortController();
  private readonly alignment: Alignment;
  private readonly sign = new Sign();
  private readonly button: HTMLButtonElement;
  private readonly nameTag: HTMLElement;
  private session: XRSession | undefined;
  private input: Input | undefined;

  constructor(
    private readonly viewer: Viewer,
    private readonly system: XRSystem,
  ) {
    const { hud } = viewer;
    viewer.located = false;
    this.alignment = new Alignment(viewer);
    this.nameTag = addNameTag(viewer, "xr");
    this.button = hud.button("Start AR", undefined, () => {
      if (this.session) this.alignment.reset();
      else void this.enter();
    });
    this.button.classList.add("primary");
    hud.controls.append(this.button);
    void this.enter();
  }

  frame(frame: XRFrame | undefined): void {
    const { viewer, alignment, session } = this;
    const { renderer, camera, mirror, hud } = viewer;
    const space = frame && renderer.xr.getReferenceSpace();
    const pose = space && frame.getViewerPose(space);
    const view = pose?.views[0];
    if (view) {
      // Use the device's own pose. On a headset, three.js would give the pose of the left eye.
      const { position, orientation } = pose.transform;
      camera.position.copy(position);
      camera.quaternion.set(orientation.x, orientation.y, orientation.z, orientation.w);
      alignment.frame(view);
    }
    if (alignment.pose) {
      mirror.group.position.copy(alignment.pose.position);
      mirror.group.quaternion.copy(alignment.pose.rotation);
      mirror.group.updateMatrixWorld();
    }
    viewer.located = !!view && !!alignment.pose;
    if (frame) {
      hud.notify("anchor", view ? alignment.advice : lostNotice);
      this.sign.show(session?.domOverlayState ? [] : hud.notices, camera);
      this.input?.frame(frame);
    }
    viewer.draw(!!view);
  }

  dispose(): void {
    const { renderer, hud, stage } = this.viewer;
    this.lifetime.abort();
    this.session?.end().catch(() => undefined); // it may have ended by itself
    renderer.xr.enabled = stage.inert = false;
    this.alignment.dispose();
    this.sign.dispose();
    this.button.remove();
    this.nameTag.remove();
    hud.notify("anchor");
  }

  private async enter(): Promise<void> {
    const { viewer, button } = this;
    const { signal } = this.lifetime;
    button.disabled = true;
    try {
      const session = await this.system.requestSession("immersive-ar", {
        optionalFeatures: ["camera-access", "hit-test", "dom-overlay"],
        domOverlay: { root: viewer.hud.root },
      });
      if (signal.aborted) return await session.end();
      await this.present(session).catch(async (error) => {
        await session.end();
        throw error;
      });
    } catch (error) {
      // A browser starts a session only after a user gesture, so ask the user to press the button.
      const untouched = error instanceof Error && error.name === "SecurityError";
      const text = `${messageOf(error)} Try again, or use the camera view.`;
      if (signal.aborted) return;
      if (untouched)
        viewer.hud.notify("anchor", { tone: "info", title: "Press Start AR to begin" });
      else viewer.hud.notify("anchor", { tone: "warning", title: "AR cannot start", text });
    } finally {
      button.disabled = false;
    }
  }

  private async present(session: XRSession): Promise<void> {
    const { viewer, alignment, button } = this;
    const { xr } = viewer.renderer;
    const { signal } = this.lifetime;
    xr.setReferenceSpaceType("local");
    await xr.setSession(session);
    const space = xr.getReferenceSpace();
    if (!space || signal.aborted) throw new Error("The session has ended.");
    this.session = session;
    // Make the stage inert, or the page's own pointer handling would send every tap a second time.
    xr.enabled = viewer.stage.inert = this.nameTag.hidden = true;
    button.textContent = button.title = button.ariaLabel = "Align again";
    button.classList.remove("primary");
    viewer.scene.add(this.sign);
    this.input = new Input(viewer, session, space, signal, (touch) => alignment.touch(touch));
    space.addEventListener("reset", () => alignment.reset(), { signal });
    session.addEventListener("end", () => void viewer.setMode("orbit"), { signal });
    stayAwake(signal);
  }
}

const lostNotice = {
  tone: "info",
  title: "Finding the room",
  text: "Move the device slowly from side to side.",
} as const;
