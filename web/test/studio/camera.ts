import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import type { Page } from "playwright-core";
import { exp, inverse, mul, rotate } from "../../src/client/motion.ts";
import { startServer, until } from "../support/commands.ts";
import { folder } from "../support/paths.ts";
import {
  assertCircles,
  button,
  drop,
  go,
  keyCount,
  type Open,
  saveAndPlay,
  scene,
} from "./support.ts";

const videos = mkdtempSync(join(tmpdir(), "kiseki-"));
const video = join(videos, "ring.y4m");
const [centre, radius] = [{ x: 0, y: 0, z: -0.4 }, 0.08];

/** Renders the cube going round a circle in 3 s, and gives the flags that make that Chromium's camera. */
export async function videoAsCamera(): Promise<string[]> {
  const toCamera = inverse(mul(exp({ x: 0.5, y: 0, z: 0 }), exp({ x: 0, y: 0.7, z: 0 })));
  const cameras = Array.from({ length: 45 }, (_, i) => {
    const angle = (2 * Math.PI * i) / 45;
    const back = { x: -radius * Math.cos(angle), y: -radius * Math.sin(angle), z: -centre.z };
    return { position: Object.values(rotate(toCamera, back)), rotation: Object.values(toCamera) };
  });
  const shot = { target: "cube", width: 480, height: 360, fov: 55, fps: 15, cameras };
  await go(["run", "./internal/test/testvideo/cmd", video], JSON.stringify(shot));
  return ["--use-fake-device-for-media-stream", `--use-file-for-fake-video-capture=${video}`];
}

/** Waits for a recording to reach a length, with enough frames however slow the machine is. */
async function recorded(page: Page, seconds: number): Promise<void> {
  await page.locator("[data-phase=recording]").waitFor();
  let frames = 0;
  await page.waitForResponse((response) => {
    const t = Number(new URL(response.url()).searchParams.get("t"));
    return ++frames > 10 * seconds && t > seconds;
  });
}

export function cameraTests(open: Open): void {
  after(() => rmSync(videos, { recursive: true }));
  const calibrated = () => ({ ...scene, "camera.yml": readFileSync(`${video}.yml`) });

  test("first use leads to a recording, which a running server plays", async (t) => {
    const dir = folder(t, scene);
    const server = await startServer(t, dir);
    const page = await open(t, dir, {
      permissions: ["camera"],
      viewport: { width: 660, height: 400 },
    });
    await button(page, /^Record/).click();
    const sheet = await page.getByRole("link", { name: /^The cube/ }).getAttribute("href");
    assert.match(await (await fetch(new URL(sheet ?? "", page.url()))).text(), /^%PDF/);
    await button(page, "Next: calibrate").click();
    await drop(page, `${video}.yml`);
    await page.getByText(/Cube: \d marker/).waitFor();
    await page.keyboard.press("Space");
    await recorded(page, 3.2);
    await page.keyboard.press("Space");

    const coarse = await keyCount(page);
    await page.getByRole("slider", { name: "Tolerance" }).press("Home");
    assert.ok((await keyCount(page)) > coarse, "a finer tolerance takes more keys");
    await page.getByText(`was ${coarse}`, { exact: true }).waitFor();
    await saveAndPlay(page, "ring");
    t.diagnostic(`off by ${await assertCircles(server, "ring", centre, radius, 0.012)} m`);
  });

  test("a refused camera says what to do, and a reload in the middle of a recording keeps it", async (t) => {
    const page = await open(t, folder(t, calibrated()), {
      permissions: [],
      viewport: { width: 500, height: 300 },
    });
    // As in browsers whose frames come from the video element.
    await page.evaluate(() => Reflect.deleteProperty(globalThis, "MediaStreamTrackProcessor"));
    await button(page, /^Record/).click();
    await page
      .getByRole("alert")
      .getByText(/not allowed to use the camera\. Allow it/)
      .waitFor();
    await page.context().grantPermissions(["camera"]);
    await button(page, "Try again").click();
    await button(page, "None").click();
    await page.getByText(/Cube: \d marker/).waitFor();
    await button(page, "Start recording").click();
    await recorded(page, 0.5);
    await page.reload();
    assert.ok((await keyCount(page)) >= 2);
  });

  test("a dropped video is tracked", async (t) => {
    const page = await open(t, folder(t, calibrated()));
    await drop(page, video);
    await button(page, "That one").click();
    await page.getByText("45 samples, 0 dropped").waitFor();
    const origin = await until("a result", () =>
      page.evaluate(() => window.studio.editor?.store.result?.origin),
    );
    assert.ok(Math.hypot(origin.x - radius, origin.y, origin.z - centre.z) < 0.003);
  });
}
