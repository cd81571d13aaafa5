import type { Notice } from "../ui/hud.ts";

export const loadingNotice: Notice = {
  tone: "info",
  title: "Getting ready",
  text: "The tracker is loading. It is kept for the next visit.",
};

export const waitingNotice: Notice = { tone: "info", title: "Waiting for the camera" };

const withoutMotion = "The camera alone places the scene, so turn slowly.";

export const refusedMotionNotice: Notice = {
  tone: "info",
  title: "Motion sensors are not allowed",
  text: `${withoutMotion} To use them, allow motion for this site, or close the browser and open it again.`,
  seconds: 12,
};

export const faultyMotionNotice: Notice = {
  tone: "info",
  title: "The motion sensors do not agree with the camera",
  text: withoutMotion,
  seconds: 12,
};

/** Tells a visitor whose place was known how to get it back. */
export function lostNotice(anchor: string | undefined): Notice {
  const thing = anchor ? "this scene's markers" : "the printed sheet";
  const text = `Point the camera at somewhere you have already been, or at ${thing}.`;
  return { tone: "warning", title: "The scene has lost its place", text };
}

/**
 * Asks the visitor to bring the anchor into view. `otherIds` are visible markers that are not its
 * own.
 */
export function pointNotice(anchor: string | undefined, otherIds: readonly number[]): Notice {
  const thing = anchor ? "this scene's markers" : "the printed sheet";
  const title = "Point the camera at the anchor";
  if (otherIds.length === 0) {
    return { tone: "info", title, text: `Bring ${thing} into view, from about an arm's length.` };
  }
  return { tone: "warning", title, text: `These markers are not the anchor. Look for ${thing}.` };
}
