// The camera view on a whole walk round a room, with its IMU. Pictures are given one at a time, so
// the worker gets every one, however busy the machine is.
import { launchWithCamera } from "../../web/test/support/browser.ts";
import { startServer } from "../../web/test/support/commands.ts";
import { folder } from "../../web/test/support/paths.ts";
import { chrome } from "../../web/test/tablets/device.ts";
import { Tablet } from "../../web/test/tablets/tablet.ts";
import { sharedWalk } from "../../web/test/tablets/walks.ts";
import { frameTimes, mean, quantile, spread, stamp } from "./trace.mjs";

/**
 * Runs in the worker, and makes it some times as slow. Chromium's own throttle does not reach
 * workers, so after each picture this spins for a multiple of the time that it took.
 */
function throttle(factor) {
  const { locate } = kisekiLocator;
  kisekiLocator.locate = (moment) => {
    const start = performance.now();
    const result = locate(moment);
    const end = start + factor * (performance.now() - start);
    while (performance.now() < end);
    return result;
  };
}

/**
 * Runs in the worker before its script. It keeps the WebAssembly's memory where it can be asked
 * for.
 */
const keepMemory = `{
  const instantiate = WebAssembly.instantiateStreaming;
  WebAssembly.instantiateStreaming = async (...all) => {
    const made = await instantiate(...all);
    globalThis.memory = made.instance.exports.mem;
    return made;
  };
}`;

async function measure(browser, server, walk, { name, query = "", slowness }) {
  const page = await browser.newPage({ viewport: { width: 240, height: 180 } });
  await page.context().route("**/anchor.worker.js", async (route) => {
    const body = keepMemory + (await (await route.fetch()).text());
    await route.fulfill({ body, contentType: "text/javascript" });
  });
  const tablet = await Tablet.open(page, `${server.url}?scene=room${query}`, chrome, walk);
  // A slow run lasts long, and its first 15 s show where the controller settles.
  const count = slowness ? 450 : walk.truth.length;
  const rows = [await tablet.show(0)];
  const [worker] = page.workers();
  if (slowness) await worker.evaluate(throttle, slowness);
  await worker.evaluate(stamp);
  await browser.startTracing(page, { categories: ["devtools.timeline"] });
  const megabytes = [];
  for (let i = 1; i < count; i++) {
    rows.push(await tablet.show(i));
    const due = i === count >> 1 || i === count - 1;
    if (due) megabytes.push((await worker.evaluate("memory.buffer.byteLength / 1e6")).toFixed(0));
  }
  const { all, reading } = frameTimes(JSON.parse(await browser.stopTracing()));
  const width = await page.evaluate(() => window.kiseki.mode.shown.width);
  await page.close();
  const placed = rows.filter(({ located }) => located);
  const errors = placed.map(({ position, truth }) => 1000 * position.distanceTo(truth.position));
  const [usual, slow] = [mean(all).toFixed(1), quantile(all, 0.95).toFixed(1)];
  console.log(
    `  ${name}: mean ${usual} ms, of which reading ${mean(reading).toFixed(1)}; 95th percentile ${slow} ms`,
  );
  console.log(
    `    mean haste ${mean(rows.map(({ haste }) => haste)).toFixed(2)}, last picture ${width} pixels wide`,
  );
  console.log(`    placed in ${placed.length} of ${rows.length}, camera ${spread(errors, 0)} mm`);
  console.log(
    `    the tracker's memory: ${megabytes[0]} MB half way, ${megabytes[1]} MB at the end`,
  );
}

const runs = [
  { name: "all the work", query: "&haste=0" },
  { name: "the least work", query: "&haste=1" },
  { name: "twice as slow", slowness: 2 },
  { name: "four times as slow", slowness: 4 },
];

/** Measures the runs whose name holds some text. */
export async function wholeWalk(scope, data, text) {
  const chosen = runs.filter(({ name }) => `whole walk, ${name}`.includes(text));
  if (chosen.length === 0) return;
  const walk = sharedWalk(scope, `${data}/room`);
  const dir = folder(scope, { "room.lua": "" });
  const server = await startServer(scope, `${dir}/room.lua`, "--keys", folder(scope));
  const browser = await launchWithCamera("");
  scope.after(() => browser.close());
  console.log("whole walk, 960x720, with its IMU, the default sheet and no fov");
  for (const run of chosen) await measure(browser, server, walk, run);
}
