import type { Answer } from "../camera/locator.ts";
import type { LensHints, Tracker } from "../camera/tracker.ts";
import { messageOf } from "../client/message-of.ts";
import type { SurveyRequest } from "./link.ts";

/** Runs in the worker, and answers what a SurveyLink asks. */
export function answerSurvey(tracker: Tracker, request: SurveyRequest, hints: LensHints): Answer {
  if (request === "start") {
    tracker.startSurvey(hints);
    return { ready: true };
  }
  try {
    return { survey: { room: tracker.finishSurvey() } };
  } catch (error) {
    return { survey: { unfinished: messageOf(error) } };
  }
}
