// The worker that runs the tracker off the page's thread. The page talks to it through a Locator.
import binary from "locator:binary";
import "locator:runtime";
import { messageOf } from "../client/message-of.ts";
import { answerSurvey } from "../survey/answer.ts";
import type { Answer, Request } from "./locator.ts";
import { PixelReader } from "./pixels.ts";
import { Tracker } from "./tracker.ts";

const absent = "The server's pages were built without the tracker. Its log says what to do.";
const loaded = binary
  ? Tracker.load(fetch(new URL(binary, import.meta.url)))
  : Promise.reject(new Error(absent));
loaded.catch(() => undefined); // the first request reports the failure

const pixels = new PixelReader();

addEventListener("message", async ({ data }: MessageEvent<Request>) => {
  const answer = (message: Answer, ...transfer: Transferable[]) =>
    postMessage(message, { transfer });
  try {
    const tracker = await loaded;
    if ("target" in data) {
      tracker.start(data.target, data.hints);
      answer({ ready: true });
    } else if ("survey" in data) {
      answer(answerSurvey(tracker, data.survey, data.hints));
    } else {
      const { picture, moment, source } = data;
      const start = performance.now();
      const bitmap = picture instanceof ImageBitmap ? picture : undefined;
      const finding = tracker.track(
        "data" in picture ? picture : await pixels.read(picture, source),
        moment,
      );
      const milliseconds = performance.now() - start;
      answer({ ...finding, moment, bitmap, milliseconds }, ...(bitmap ? [bitmap] : []));
    }
  } catch (error) {
    answer({ error: messageOf(error) });
  }
});
