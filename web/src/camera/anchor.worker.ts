// The worker that runs the tracker off the page's thread. The page talks to it through a Locator.
import binary from "opencv:binary";
import start from "opencv:runtime";
import type { Answer, Request } from "./locator.ts";
import { parseTarget } from "./target.ts";
import type { OpenCV } from "./track/detector.ts";
import type { Picture } from "./track/picture.ts";
import { Tracker } from "./track/tracker.ts";

// OpenCV's module has a "then" method, so resolving a promise with it would loop for ever. It is
// wrapped in an object instead.
const loaded = new Promise<{ cv: OpenCV }>((resolve, reject) => {
  const fail = (reason: unknown) =>
    reject(new Error(`The marker detector did not load (${reason}). Load the page again.`));
  const cv = start({
    instantiateWasm(imports, take) {
      WebAssembly.instantiateStreaming(fetch(new URL(binary, import.meta.url)), imports)
        .then(({ instance }) => take(instance))
        .catch(fail);
    },
    onRuntimeInitialized: () => resolve({ cv }),
    onAbort: fail,
  });
});
loaded.catch(() => undefined); // the first request reports the failure

const scratch = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
let tracker: Tracker | undefined;

function pixelsOf(bitmap: ImageBitmap): Picture {
  if (!scratch) throw new Error("This browser cannot read the camera's pictures in a worker.");
  const { width, height } = bitmap;
  if (scratch.canvas.width !== width || scratch.canvas.height !== height) {
    Object.assign(scratch.canvas, { width, height });
  }
  scratch.drawImage(bitmap, 0, 0);
  return scratch.getImageData(0, 0, width, height);
}

addEventListener("message", async ({ data }: MessageEvent<Request>) => {
  const answer = (message: Answer, ...transfer: Transferable[]) =>
    postMessage(message, { transfer });
  try {
    const { cv } = await loaded;
    if ("anchor" in data) {
      const next = new Tracker(cv, parseTarget(data.anchor), data.hints);
      tracker?.dispose();
      tracker = next;
      answer({ ready: true });
    } else if (tracker) {
      const { picture, moment } = data;
      const bitmap = picture instanceof ImageBitmap ? picture : undefined;
      const finding = tracker.track("data" in picture ? picture : pixelsOf(picture), moment);
      answer({ ...finding, moment, bitmap }, ...(bitmap ? [bitmap] : []));
    }
  } catch (error) {
    answer({ error: error instanceof Error ? error.message : `OpenCV failed (${error}).` });
  }
});
