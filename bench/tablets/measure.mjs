import { parseTarget } from "../../web/src/camera/target.ts";
import { Tracker } from "../../web/src/camera/track/tracker.ts";
import { launch, launchWithCamera } from "../../web/test/support/browser.ts";
import { startServer } from "../../web/test/support/commands.ts";
import { folder } from "../../web/test/support/paths.ts";
import { cv } from "../../web/test/tablets/opencv.ts";
import { baseline } from "./baseline.mjs";
import { bit, point, videos } from "./videos.mjs";

const cleanups = [];
const scope = { after: (cleanup) => cleanups.push(cleanup) };
const screen = { width: 320, height: 320 };

const apart = (a, b) => Math.hypot(...a.map((x, i) => x - b[i]));

/** The median and the 95th percentile. */
function spread(values, digits = 1) {
  const sorted = values.toSorted((a, b) => a - b);
  const at = (share) => sorted[Math.floor(share * sorted.length)].toFixed(digits);
  return `${at(0.5)} / ${at(0.95)}`;
}

/** Gives both trackers every frame and the field of view, under Node, and counts processor time. */
function compare(video) {
  const target = parseTarget(video.anchor);
  const tracker = new Tracker(cv, target, { fov: video.fov });
  const ours = (picture, i) => tracker.track(picture, { time: i / 30 }).seen?.position;
  for (const [name, locate] of Object.entries({ Kiseki: ours, OpenCV: baseline(target, video) })) {
    const [times, found] = [[], []];
    for (let i = 0; i < video.count; i++) {
      const [picture, before] = [video.picture(i), process.cpuUsage()];
      const position = locate(picture, i);
      const { user, system } = process.cpuUsage(before);
      times.push((user + system) / 1000);
      if (position) found.push(video.frames && 1000 * apart(position, video.frames[i].position));
    }
    const error = video.frames ? `, camera ${spread(found)} mm` : "";
    console.log(
      `  ${name}: found in ${found.length} of ${video.count}, ${spread(times)} ms${error}`,
    );
  }
}

/** Runs in the page. For each picture that it shows, it notes which that is and what is drawn over it. */
function observe({ bit, point, count }) {
  const viewer = window.kiseki;
  const pen = new OffscreenCanvas(8 * bit, bit).getContext("2d", { willReadFrequently: true });
  const [draw, rows] = [viewer.draw.bind(viewer), []];
  return new Promise((done) => {
    viewer.draw = (fresh) => {
      draw(fresh);
      if (!fresh) return;
      pen.drawImage(document.querySelector("canvas.picture"), 0, 0);
      const { data } = pen.getImageData(0, bit / 2, 8 * bit, 1);
      let index = 0;
      for (let i = 0; i < 8; i++) if (data[4 * bit * (i + 0.5)] > 128) index += 1 << i;
      const { camera } = viewer;
      const { x, y } = camera.position.clone().fromArray(point).project(camera);
      rows.push({ index, position: [...camera.position], x, y });
      if (rows.length === count) done([...rows]);
    };
  });
}

/** The worker's mean processor time for a picture, in milliseconds, by its thread's own clock. */
function workerTime({ traceEvents }) {
  const named = (e) => e.name === "thread_name" && e.args.name.startsWith("DedicatedWorker");
  const { tid } = traceEvents.find(named);
  const pictures = traceEvents
    .filter((event) => event.name === "HandlePostMessage" && event.tid === tid)
    .sort((a, b) => a.ts - b.ts);
  // Not every event has that clock.
  const [first, last] = [pictures.findIndex((e) => e.tts), pictures.findLastIndex((e) => e.tts)];
  return (pictures[last].tts - pictures[first].tts) / (last - first) / 1000;
}

async function inChromium(video) {
  const script = video.anchor ? `scene.anchor{ target = "anchor.json" }` : "";
  const dir = folder(scope, { "room.lua": script, "anchor.json": video.anchor });
  const server = await startServer(scope, `${dir}/room.lua`, "--keys", folder(scope));
  const browser = await launchWithCamera(video.path);
  scope.after(() => browser.close());
  for (const fov of [`&fov=${video.fov}`, ""]) {
    const page = await browser.newPage({ viewport: screen });
    await page.goto(`${server.url}?scene=room&mode=camera${fov}`);
    await page.waitForFunction(() => window.kiseki?.mode, null, { timeout: 120_000 });
    await browser.startTracing(page, { categories: ["devtools.timeline"] });
    const rows = await page.evaluate(observe, { bit, point, count: 60 });
    const time = workerTime(JSON.parse(await browser.stopTracing()));
    await page.close();
    const places = rows.map((row) => 1000 * apart(row.position, video.frames[row.index].position));
    let line = `${time.toFixed(0)} ms, camera ${spread(places)} mm`;
    if (!video.anchor) {
      // The square screen shows the middle of the picture.
      const half = Math.min(video.width, video.height) / 2;
      const off = rows.map(({ index, x, y }) => {
        const drawn = [(video.width - 1) / 2 + x * half, (video.height - 1) / 2 - y * half];
        return apart(drawn, video.frames[index].pixels[0]);
      });
      line += `, object ${spread(off, 2)} px, at worst ${Math.max(...off).toFixed(2)}`;
    }
    console.log(`  Chromium, ${fov ? "with" : "without"} fov: ${line}`);
  }
  await browser.close();
  await server.stop();
}

async function downloads() {
  const dir = folder(scope, { "room.lua": "" });
  const server = await startServer(scope, `${dir}/room.lua`, "--keys", folder(scope));
  const browser = await launch(
    "--use-fake-ui-for-media-stream",
    "--use-fake-device-for-media-stream",
  );
  scope.after(() => browser.close());
  for (const mode of ["orbit", "camera"]) {
    const page = await browser.newPage({ viewport: screen });
    const responses = [];
    page.context().on("response", (response) => responses.push(response));
    await page.goto(`${server.url}?scene=room&mode=${mode}`);
    await page.getByText(mode === "orbit" ? "Live" : "Point the camera").waitFor();
    const bytes = responses.reduce((sum, r) => sum + Number(r.headers()["content-length"] ?? 0), 0);
    console.log(`Download of the ${mode} view, compressed: ${(bytes / 1e6).toFixed(2)} MB`);
    await page.close();
  }
  await browser.close();
}

try {
  await downloads();
  console.log("Pairs are the median and the 95th percentile.");
  for (const video of videos(scope)) {
    console.log(`${video.name}, ${video.width}x${video.height}`);
    compare(video);
    if (video.frames) await inChromium(video);
  }
} finally {
  for (const cleanup of cleanups.reverse()) await cleanup();
}
