import { parseTarget } from "../../web/src/camera/target.ts";
import { launch, launchWithCamera } from "../../web/test/support/browser.ts";
import { startServer } from "../../web/test/support/commands.ts";
import { folder, shared } from "../../web/test/support/paths.ts";
import { loadTracker } from "../../web/test/tablets/wasm.ts";
import { baseline } from "./opencv/baseline.mjs";
import { replay } from "./replay.mjs";
import { frameTimes, mean, spread, stamp } from "./trace.mjs";
import { bit, point, videos } from "./videos.mjs";
import { wholeWalk } from "./walk.mjs";

const cleanups = [];
const scope = { after: (cleanup) => cleanups.push(cleanup) };
const tracker = await loadTracker();
const screen = { width: 320, height: 320 };

const apart = (a, b) => Math.hypot(...a.map((x, i) => x - b[i]));

/** Gives both trackers every frame and the field of view, under Node, and counts processor time. */
function compare(video) {
  const target = parseTarget(video.anchor);
  tracker.start(target, { fov: video.fov });
  const ours = (picture, i) => tracker.track(picture, { time: i / 30 }).seen?.position;
  for (const [name, locate] of Object.entries({ Kiseki: ours, OpenCV: baseline(target, video) })) {
    const [times, searches, found] = [[], [], []];
    for (let i = 0; i < video.count; i++) {
      const [picture, before] = [video.picture(i), process.cpuUsage()];
      const position = locate(picture, i);
      const { user, system } = process.cpuUsage(before);
      (position ? times : searches).push((user + system) / 1000);
      if (position) found.push(video.frames && 1000 * apart(position, video.frames[i].position));
    }
    const error = video.frames ? `, camera ${spread(found, 2)} mm` : "";
    const seen = found.length > 0 ? `, ${spread(times)} ms${error}` : "";
    const unseen = searches.length > 0 ? `; the others ${spread(searches)} ms` : "";
    console.log(`  ${name}: found in ${found.length} of ${video.count}${seen}${unseen}`);
  }
}

/**
 * Runs in the page. For each picture that it shows, it notes which that is and what is drawn over
 * it.
 */
function observe({ bit, point, count }) {
  const viewer = window.kiseki;
  const pen = new OffscreenCanvas(8 * bit, bit).getContext("2d", { willReadFrequently: true });
  const [draw, rows] = [viewer.draw.bind(viewer), []];
  let last;
  return new Promise((done) => {
    viewer.draw = (fresh) => {
      draw(fresh);
      if (!viewer.mode.shown || viewer.mode.shown === last) return;
      last = viewer.mode.shown;
      pen.drawImage(document.querySelector("canvas.picture"), 0, 0);
      const { data } = pen.getImageData(0, bit / 2, 8 * bit, 1);
      let index = 0;
      for (let i = 0; i < 8; i++) if (data[4 * bit * (i + 0.5)] > 128) index += 1 << i;
      const { camera } = viewer;
      const { x, y } = camera.position.clone().fromArray(point).project(camera);
      rows.push({ index, seen: !!last.seen, position: [...camera.position], x, y });
      if (rows.length === count) done([...rows]);
    };
  });
}

async function inChromium(video) {
  const script = video.anchor ? `scene.anchor{ target = "anchor.json" }` : "";
  const dir = folder(scope, { "room.lua": script, "anchor.json": video.anchor });
  const server = await startServer(scope, `${dir}/room.lua`, "--keys", folder(scope));
  const browser = await launchWithCamera(video.path);
  scope.after(() => browser.close());
  for (const fov of [`&fov=${video.fov}`, ""]) {
    const page = await browser.newPage({ viewport: screen });
    await page.goto(`${server.url}?scene=room&mode=camera&haste=0${fov}`);
    await page.waitForFunction(() => window.kiseki?.mode?.shown, null, { timeout: 120_000 });
    await page.workers()[0].evaluate(stamp);
    await browser.startTracing(page, { categories: ["devtools.timeline"] });
    const shown = await page.evaluate(observe, { bit, point, count: 150 });
    const rows = shown.filter((row) => row.seen);
    const time = frameTimes(JSON.parse(await browser.stopTracing()));
    await page.close();
    const places = rows.map((row) => 1000 * apart(row.position, video.frames[row.index].position));
    let line = `${mean(time.all).toFixed(1)} ms, of which reading ${mean(time.reading).toFixed(1)}`;
    if (rows.length > 0) line += `, camera ${spread(places, 2)} mm`;
    if (rows.length > 0 && video.frames[0].pixels) {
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
  const [data, text] = [shared("data"), process.argv[2] ?? ""];
  if (data) await wholeWalk(scope, data, text);
  for (const video of videos(scope, text)) {
    console.log(`${video.name}, ${video.width}x${video.height}`);
    compare(video);
    if (video.frames) await inChromium(video);
    if (video.imu) await replay(scope, video);
  }
} finally {
  for (const cleanup of cleanups.reverse()) await cleanup();
}
