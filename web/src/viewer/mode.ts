import { icons } from "../ui/dom.ts";
import { OrbitMode } from "./orbit.ts";
import type { Viewer } from "./viewer.ts";

/** A way of looking at a scene. It owns the camera, the background, and when frames are drawn. */
export interface Mode {
  /** Is called for every animation frame, also WebXR's. Nothing is shown until viewer.draw is called. */
  frame(xr: XRFrame | undefined): void;
  /** Is called after the canvas has changed its size, and camera.aspect with it. */
  resize?(): void;
  /** Undoes all that the mode has added. The viewer resets the camera and the scene's place. */
  dispose(): void;
}

export interface ModeEntry {
  /** The text and icon of its button. */
  readonly label: string;
  readonly icon?: string;
  /** Whether this browser gets the button. &mode= is tried regardless. */
  offered(): boolean | Promise<boolean>;
  /** The message of what it throws is shown to the user, who is then back in orbit. */
  start(viewer: Viewer): Mode | Promise<Mode>;
}

const hasStreamedCamera = new Promise<boolean>((offer) =>
  addEventListener("kiseki-camera", () => offer(true)),
);

/** The modes, by their name in &mode=. */
export const modes: Readonly<Record<string, ModeEntry>> = {
  orbit: { label: "Orbit", offered: () => false, start: (viewer) => new OrbitMode(viewer) },
  camera: {
    label: "Camera",
    icon: icons.camera,
    offered: () => !!navigator.mediaDevices,
    start: async (viewer) => (await import("../camera/mode.ts")).startCamera(viewer),
  },
  xr: {
    label: "AR",
    offered: () => navigator.xr?.isSessionSupported("immersive-ar").catch(() => false) ?? false,
    start: async (viewer) => (await import("../xr/mode.ts")).startXR(viewer),
  },
  // Offered only once a humanoid's stream has brought a camera.
  film: {
    label: "Film",
    offered: () => hasStreamedCamera,
    start: async (viewer) =>
      new (await import("../content/humanoid/film-mode.ts")).FilmMode(viewer),
  },
};
