import type { Client } from "../client/index.ts";
import { messageOf } from "../client/message-of.ts";
import type { SurveyAnswer, SurveyLink, SurveyRequest } from "../survey/link.ts";
import { parseTarget, type Target } from "./target.ts";
import type { Finding, LensHints, Moment, Picture } from "./tracker.ts";

/** A message to the worker: a new anchor to track, a step of a survey, or a picture. */
export type Request =
  | { readonly target: Target; readonly hints: LensHints }
  | { readonly survey: SurveyRequest; readonly hints: LensHints }
  | {
      readonly picture: ImageBitmap | Picture;
      readonly moment: Moment;
      readonly source?: VideoFrame;
    };

/** The tracker's result for a picture, together with that picture. */
export interface Located extends Finding {
  readonly moment: Moment;
  readonly bitmap: ImageBitmap | undefined;
  /** How long the worker took over it. */
  readonly milliseconds: number;
}

/** The worker's reply to a Request. */
export type Answer =
  | Located
  | { readonly survey: SurveyAnswer }
  | { readonly ready: true }
  | { readonly error: string };

/**
 * Finds the scene's anchor in pictures, using a worker. It takes one picture at a time, so a slow
 * device skips pictures.
 */
export class Locator {
  /** Why the current anchor cannot be tracked. */
  error: string | undefined;
  /** While this is set, the worker surveys the room in place of tracking the anchor. */
  survey: SurveyLink | undefined;
  private readonly worker = new Worker("app/anchor.worker.js", { type: "module" });
  private anchor: string | undefined;
  private state: "idle" | "loading" | "locating" = "idle";

  constructor(
    private readonly client: Client,
    private readonly hints: () => LensHints,
    found: (located: Located) => void,
  ) {
    this.worker.addEventListener("message", ({ data }: MessageEvent<Answer>) => {
      this.state = "idle";
      this.error = "error" in data ? data.error : undefined;
      if ("moment" in data) found(data);
      if ("survey" in data) this.survey?.receive(data.survey);
    });
    this.worker.addEventListener("error", () => {
      this.error = "The tracker did not start. Load the page again, in a current browser.";
    });
  }

  get loading(): boolean {
    return this.anchor === undefined || this.state === "loading";
  }

  /**
   * Sends the scene's anchor to the worker if it changed, and returns whether it can take a
   * picture.
   */
  poll(): boolean {
    if (this.survey) return this.state === "idle" && this.pollSurvey(this.survey);
    const anchor = this.client.settings?.anchor;
    if (this.state !== "idle" || anchor === undefined) return false;
    if (anchor === this.anchor) return !this.error;
    this.anchor = anchor;
    try {
      const target = parseTarget(anchor);
      this.worker.postMessage({ target, hints: this.hints() } satisfies Request);
      this.state = "loading";
    } catch (error) {
      this.error = messageOf(error);
    }
    return false;
  }

  /**
   * Sends a picture to the worker. Call it only after poll has returned true. `source` is the
   * camera's frame, if its brightness can be read in the picture's place.
   */
  locate(picture: ImageBitmap | Picture, moment: Moment, source?: VideoFrame): void {
    this.state = "locating";
    const transfer = [
      "data" in picture ? picture.data.buffer : picture,
      ...(source ? [source] : []),
    ];
    this.worker.postMessage({ picture, moment, source } satisfies Request, transfer);
  }

  dispose(): void {
    this.worker.terminate();
  }

  private pollSurvey(link: SurveyLink): boolean {
    const survey = link.takeRequest();
    if (!survey) return !link.paused && !this.error;
    this.anchor = "survey"; // no scene has this one, so the scene's is sent again afterwards
    this.worker.postMessage({ survey, hints: this.hints() } satisfies Request);
    this.state = "loading";
    return false;
  }
}
