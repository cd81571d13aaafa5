import type { Notice } from "../ui/hud.ts";

export const loadingNotice: Notice = {
  tone: "info",
  title: "Getting ready",
  text: "The tracker is loading. It is kept for the next visit.",
};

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
