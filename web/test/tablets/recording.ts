// The switch that saves a visit, from the page to mrrecord locate.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { type TestContext, test } from "node:test";
import type { Download } from "playwright-core";
import { Vector3 } from "three";
import { recordingLimit } from "../../src/camera/recording.ts";
import { newPage } from "../support/browser.ts";
import { run, until } from "../support/commands.ts";
import { folder } from "../support/paths.ts";
import { offPath } from "./cube.ts";
import { safari } from "./device.ts";
import { browser, serve } from "./stage.ts";
import { Tablet } from "./tablet.ts";
import { median } from "./video.ts";
import { briefWalk, readRows } from "./walks.ts";

/** Unpacks an archive with Python's reader, which checks each file's CRC. */
async function unpack(t: TestContext, download: Promise<Download>): Promise<string> {
  const dir = folder(t);
  execFileSync("python3", ["-m", "zipfile", "-e", await (await download).path(), dir]);
  return dir;
}

test("a visit is saved on the device", async (t) => {
  const walk = briefWalk();
  const server = await serve(t, "");
  const page = await newPage(t, browser, { viewport: { width: 320, height: 240 } });
  await page.addInitScript(() => {
    const { start } = MediaRecorder.prototype;
    MediaRecorder.prototype.start = function (timeslice) {
      Object.assign(window, { recorder: this });
      this.addEventListener("start", () => Object.assign(this, { started: true }));
      start.call(this, timeslice);
    };
  });
  const tablet = await Tablet.open(page, `${server.url}?scene=room&haste=0`, safari, walk);
  const button = page.getByRole("button", { name: "Record" });
  let index = 0;
  const play = async (frames: number) => {
    for (let i = 0; i < frames; i++) await tablet.show(index++);
  };
  /** Plays until the newest recorder has encoded a picture. */
  const playUntilStarted = () =>
    until("the recorder", () => play(2).then(() => page.evaluate("recorder.started")));
  await play(3);

  await t.test("mrrecord locate replays it", async (t) => {
    await button.click();
    await play(25);
    await playUntilStarted();
    const download = page.waitForEvent("download");
    await button.click();
    const dir = await unpack(t, download);
    const command = /^mrrecord (.*)$/m.exec(readFileSync(`${dir}/README.txt`, "utf8"))?.[1] ?? "";
    assert.match(command, /--camera visit.camera.yml --anchor anchor.json --imu visit.imu.csv/);
    const words = command.split(" ").map((word) => (word.includes(".") ? `${dir}/${word}` : word));
    await run("mrrecord", ...words);
    // The recorder stamps pictures by the wall clock, which this walk does not keep to. So the
    // poses are checked without the IMU. bench/tablets checks them with it, in real time.
    await run("mrrecord", ...words.toSpliced(words.indexOf("--imu"), 2));
    const path = walk.truth.map(({ position }) => position);
    const errors = readRows(`${dir}/visit.take.csv`).map((row) => offPath(path, row.slice(1, 4)));
    assert.ok(errors.length > 10 && median(errors) < 0.03, `${errors}`);

    // The file has a run of the true readings, none twice, from about the time of the fifth frame.
    const rows = readRows(`${dir}/visit.imu.csv`);
    const gap = (a: number[] = [], b: number[] = []) =>
      new Vector3().fromArray(a, 1).distanceTo(new Vector3().fromArray(b, 1)) +
      new Vector3().fromArray(a, 4).distanceTo(new Vector3().fromArray(b, 4));
    const first = walk.readings.findIndex((row) => gap(row, rows[0]) < 1e-5);
    assert.ok(
      rows.length > 80 && rows.every((row, i) => gap(row, walk.readings[first + i]) < 1e-5),
    );
    const origin = (walk.readings[first]?.[0] ?? 0) - (rows[0]?.[0] ?? 0);
    assert.ok(Math.abs(origin - 4 / 15) < 0.05, `${origin} s`);
  });

  await t.test(
    "a turn of the screen starts another video, and at the limit all is kept",
    async (t) => {
      await button.click();
      await playUntilStarted();
      tablet.device = { ...safari, angle: 0 };
      await playUntilStarted();
      const download = page.waitForEvent("download");
      await page.evaluate((size) => {
        const data = Object.defineProperty(new Blob(), "size", { value: size });
        (window as unknown as { recorder: MediaRecorder }).recorder.dispatchEvent(
          new BlobEvent("dataavailable", { data }),
        );
      }, recordingLimit);
      await play(1);
      await page.getByText("as long as it can be").waitFor();
      assert.equal(await button.getAttribute("aria-pressed"), "false");
      const dir = await unpack(t, download);
      const probe = ["-v", "error", "-show_entries", "stream=width", "-of", "default=nw=1:nk=1"];
      for (const [name, width] of [
        ["visit", 640],
        ["visit-2", 480],
      ] as const) {
        const video = readdirSync(dir).find((file) =>
          [`${name}.mp4`, `${name}.webm`].includes(file),
        );
        assert.equal(Number(execFileSync("ffprobe", [...probe, `${dir}/${video}`])), width);
        assert.ok(
          readFileSync(`${dir}/${name}.camera.yml`, "utf8").includes(`image_width: ${width}`),
        );
      }
    },
  );

  await t.test("leaving the camera view saves it, and it can be saved again", async () => {
    await button.click();
    await playUntilStarted();
    const [first] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("button", { name: "Camera" }).click(),
    ]);
    const [again] = await Promise.all([
      page.waitForEvent("download"),
      page.getByRole("link", { name: "Save the recording" }).click(),
    ]);
    assert.deepEqual(readFileSync(await again.path()), readFileSync(await first.path()));
  });
});
