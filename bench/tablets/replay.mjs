// A visit in real time, through Chromium's own camera and recorder. It shows how far the saved IMU
// file's clock is from the saved video's, and what "mrrecord locate" makes of them.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { launchWithCamera } from "../../web/test/support/browser.ts";
import { run, startServer } from "../../web/test/support/commands.ts";
import { folder } from "../../web/test/support/paths.ts";
import { offPath } from "../../web/test/tablets/cube.ts";
import { motionOf, safari } from "../../web/test/tablets/device.ts";
import { readRows, readTruth } from "../../web/test/tablets/walks.ts";
import { spread } from "./trace.mjs";
import { bit } from "./videos.mjs";

/**
 * Runs in the page. It records one pass of the video, and fires the motion events in step with the
 * frames' numbers. It returns the pictures a second that the page showed.
 */
function recordOnePass({ bit, events, last }) {
  const { mode } = window.kiseki;
  const button = document.querySelector("[title=Record]");
  const video = document.querySelector("video");
  const pen = new OffscreenCanvas(8 * bit, bit).getContext("2d", { willReadFrequently: true });
  const shown = new Set();
  let start;
  return new Promise((done) => {
    video.requestVideoFrameCallback(function each(_, { captureTime }) {
      pen.drawImage(video, 0, 0);
      const { data } = pen.getImageData(0, bit / 2, 8 * bit, 1);
      let index = 0;
      for (let i = 0; i < 8; i++) if (data[4 * bit * (i + 0.5)] > 128) index += 1 << i;
      if (start === undefined && index > 10 && index < 30) {
        start = captureTime;
        // The tracker starts afresh, since the video has jumped back to its beginning.
        mode.locator.anchor = undefined;
        button.click();
      }
      if (start !== undefined) {
        shown.add(mode.shown?.moment.time);
        const now = (1000 * index) / 30;
        while (events[0].timeStamp < now + 50) {
          const { timeStamp, ...values } = events.shift();
          const fields = { ...values, timeStamp: captureTime + timeStamp - now };
          const described = Object.getOwnPropertyDescriptors(fields);
          dispatchEvent(Object.defineProperties(new Event("devicemotion"), described));
        }
        if (index > last) return done((1000 * shown.size) / (captureTime - start));
      }
      video.requestVideoFrameCallback(each);
    });
  });
}

/** Returns the number of a video's first frame. */
function firstNumber(path) {
  const options = ["-frames:v", "1", "-vf", `crop=${8 * bit}:2:0:${bit / 2}`, "-pix_fmt", "gray"];
  const row = execFileSync("ffmpeg", [
    "-v",
    "error",
    "-i",
    path,
    ...options,
    "-f",
    "rawvideo",
    "-",
  ]);
  return [0, 1, 2, 3, 4, 5, 6, 7].reduce(
    (sum, i) => sum + (row[bit * (i + 0.5)] > 128 ? 1 << i : 0),
    0,
  );
}

export async function replay(scope, video) {
  const dir = folder(scope, { "room.lua": "" });
  const server = await startServer(scope, `${dir}/room.lua`, "--keys", folder(scope));
  const browser = await launchWithCamera(video.path);
  scope.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 240, height: 180 } });
  await page.goto(`${server.url}?scene=room&mode=camera`);
  await page.waitForFunction(() => window.kiseki?.mode?.shown, null, { timeout: 120_000 });
  const readings = readRows(video.imu);
  const events = readings.map((row) => motionOf({ ...safari, angle: 0 }, row));
  const rate = await page.evaluate(recordOnePass, { bit, events, last: video.count - 25 });
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByTitle("Record").click(),
  ]);
  execFileSync("python3", ["-m", "zipfile", "-e", await download.path(), dir]);
  await browser.close();

  const command = /^mrrecord (.*)$/m.exec(readFileSync(`${dir}/README.txt`, "utf8"))[1];
  const words = command.split(" ").map((word) => (word.includes(".") ? `${dir}/${word}` : word));
  const summary = await run("mrrecord", ...words);
  const [saved] = readRows(`${dir}/visit.imu.csv`);
  const same = readings.find((row) =>
    row.every((x, i) => i === 0 || Math.abs(x - saved[i]) < 1e-5),
  );
  const late = saved[0] - (same[0] - firstNumber(words[1]) / 30);
  const path = readTruth(video.truth).map(({ position }) => position);
  const errors = readRows(words.at(-1)).map((row) => 1000 * offPath(path, row.slice(1, 4)));
  console.log(`  In real time, while recording: ${rate.toFixed(1)} pictures a second`);
  console.log(`  Saving made the IMU's clock ${(1000 * late).toFixed(0)} ms later`);
  console.log(`  Replayed, it is ${spread(errors, 0)} mm from the true path:`);
  console.log(summary.replace(`${dir}/`, "").trimEnd().replace(/^/gm, "    "));
}
