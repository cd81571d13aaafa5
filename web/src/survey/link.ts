import type { Room } from "./room.ts";

/** What the worker is asked, besides pictures. */
export type SurveyRequest = "start" | "finish";

/** The worker's reply to "finish". A survey that cannot be finished yet can still go on. */
export type SurveyAnswer = { readonly room: Room } | { readonly unfinished: string };

/** One survey in the worker. While a Locator has it, the worker surveys in place of locating. */
export class SurveyLink {
  /** While this is set, the worker gets no pictures. */
  paused = false;
  private readonly requests: SurveyRequest[] = ["start"];
  private settle: ((answer: SurveyAnswer) => void) | undefined;

  /** Pauses the survey, and has the worker adjust all that it has seen. That takes seconds. */
  finish(): Promise<SurveyAnswer> {
    this.paused = true;
    this.requests.push("finish");
    return new Promise((resolve) => {
      this.settle = resolve;
    });
  }

  /** The Locator calls this whenever the worker is free, and sends what it returns. */
  takeRequest(): SurveyRequest | undefined {
    return this.requests.shift();
  }

  /** The Locator calls this with the reply to "finish". */
  receive(answer: SurveyAnswer): void {
    this.settle?.(answer);
  }
}
