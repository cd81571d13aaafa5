import { createRequire } from "node:module";

/** OpenCV's JavaScript build, under Node. */
export const cv = createRequire(import.meta.url)("@techstark/opencv-js");
// It has just added handlers that would rethrow any error, with its 10 MB line of source.
for (const event of ["uncaughtException", "unhandledRejection"]) {
  process.off(event, process.listeners(event).at(-1));
}
// It has a "then" of its own, which a promise would follow for ever.
await new Promise((ready) => cv.then(() => ready()));
