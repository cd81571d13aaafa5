import { baseIcons } from "../ui/base-icons.ts";
import { OrbitMode } from "./orbit.ts";
import type { Viewer } from "./viewer.ts";

/**
 * A way of looking at a scene. It controls the camera and the background, and decides when to draw.
 */
export interface Mode {
  /** Called for every animation frame, including WebXR's. It must call `viewer.draw` to draw. */
  frame(xr: XRFrame | undefined): void;
  /** Called after the canvas has been resized and `camera.aspect` has been updated. */
  resize?(): void;
  /**
   * Removes all that the mode has added. The viewer resets the camera and the scene's transform.
   */
  dispose(): void;
}

/** Describes a mode to the viewer: when to offer it, and how to start it. */
export interface ModeEntry {
  /** The text on the mode's button. */
  readonly label: string;
  readonly icon?: string;
  /** Whether to show the button in this browser. A mode named by `&mode=` is tried regardless. */
  offered(): boolean | Promise<boolean>;
  /** Starts the mode. If it throws, the viewer shows the error's message and returns to orbit. */
  start(viewer: Viewer): Mode | Promise<Mode>;
}

/** Resolves once a humanoid's stream has delivered a camera, which may be never. */
const hasStreamedCamera = new Promise<boolean>((offer) =>
  addEventListener("kiseki-camera", () => offer(true)),
);

/** The modes, by their name in &mode=. */
export const modes: Readonly<Record<string, ModeEntry>> = {
  orbit: { label: "Orbit", offered: () => false, start: (viewer) => new OrbitMode(viewer) },
  camera: {
    label: "Camera",
    icon: baseIcons.photoCamera,
    offered: () => !!navigator.mediaDevices,
    start: async (viewer) => (await import("../camera/mode.ts")).startCamera(viewer),
  },
  xr: {
    label: "AR",
    offered: () => navigator.xr?.isSessionSupported("immersive-ar").catch(() => false) ?? false,
    start: async (viewer) => (await import("../xr/mode.ts")).startXR(viewer),
  },
  // Follows the camera of a humanoid's stream. "film" is the released name in addresses.
  film: {
    label: "Film",
    offered: () => hasStreamedCamera,
    start: async (viewer) => new (await import("./film-mode.ts")).FilmMode(viewer),
  },
};
