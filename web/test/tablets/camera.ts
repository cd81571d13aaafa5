import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import type { Page } from "playwright-core";
import { newPage } from "../support/browser.ts";
import { until } from "../support/commands.ts";
import { folder, shared } from "../support/paths.ts";
import { openScene, project } from "../support/viewer.ts";
import { cameraPath, offPath } from "./cube.ts";
import { ball, checkRoom, middle, openRoom, reported, watchWakeLock, west } from "./room.ts";
import { browser, giveCamera, magentaAt, playVideo, serve, watch } from "./stage.ts";
import { fromGrey, median, render, type Video } from "./video.ts";

const cube = shared("data/cube");

test("others see a camera go round the cube", { skip: !cube && "no ../shared" }, async (t) => {
  const video = join(folder(t), "circle.y4m");
  execFileSync("ffmpeg", ["-v", "error", "-i", `${cube}/circle.mp4`, video]);
  playVideo(video);
  const files = { "cube.json": readFileSync(`${cube}/cube.json`) };
  const server = await serve(t, `scene.anchor{ target = "cube.json" }`, files);
  const page = await newPage(t, browser, { viewport: { width: 240, height: 160 } });
  await openScene(page, server, { scene: "room", mode: "camera", name: "ipad" });
  const path = cameraPath(`${cube}/circle.truth.csv`);
  const poses: number[][] = [];
  await until("poses from all round the path", async () => {
    poses.push(...(await watch(server, "ipad", "3s")).map(({ position }) => position));
    const visited = path.filter((at) => poses.some((pose) => offPath([at], pose) < 0.05));
    return visited.length > path.length / 2;
  });
  const error = median(poses.map((pose) => offPath(path, pose)));
  t.diagnostic(`median error ${(1000 * error).toFixed(1)} mm`);
  assert.ok(error < 0.005, `${error} m`);
});

/** Where a screen that the picture covers shows the ball. */
function truePlace(page: Page, video: Video) {
  const { width, height } = video.picture(0);
  const screen = page.viewportSize() ?? { width, height };
  const scale = Math.max(screen.width / width, screen.height / height);
  const [x = 0, y = 0] = video.frames[0]?.pixels[0] ?? [];
  return {
    x: screen.width / 2 + scale * (x + 0.5 - width / 2),
    y: screen.height / 2 + scale * (y + 0.5 - height / 2),
  };
}

test("two tablets share a table", async (t) => {
  const room = await openRoom(t);
  // One lens, held either way: 520 pixels of focal length.
  const shoot = (upright: boolean, position: number[]) => {
    const [width, height] = upright ? [480, 640] : [640, 480];
    const fov = (360 / Math.PI) * Math.atan(width / 2 / 520);
    const cameras = [{ position, lookAt: middle }];
    return render(t, { width, height, fov, cameras, points: [ball] });
  };
  const open = async (query: Record<string, string>) => {
    const page = await newPage(t, browser, { hasTouch: true });
    const show = await giveCamera(page);
    await watchWakeLock(page);
    await page.addInitScript(() => {
      // Safari's way with the sensors.
      const requestPermission = async () => {
        if (window.event?.type !== "click") throw new DOMException("", "NotAllowedError");
        return "granted";
      };
      Object.assign(DeviceMotionEvent, { requestPermission });
    });
    await page.goto(`${room.url}&${new URLSearchParams({ mode: "camera", ...query })}`);
    return { page, show };
  };
  const ann = await open({ name: "ann", fov: "63.2" });
  const bob = await open({});
  const east = [0.3, 0.35, -0.4];
  const fromWest = shoot(false, west);
  const wall = fromGrey(new Uint8Array(640 * 480).fill(90), 640, 480);
  const pointing = (page: Page) => page.getByText("Point the camera at the anchor");

  await t.test(
    "a visitor is told to point at the anchor, and has no avatar till then",
    async () => {
      await ann.show(wall);
      await pointing(ann.page).waitFor();
      assert.deepEqual(await watch(room.server, "ann", "300ms"), []);
    },
  );

  for (const [title, tablet, video, width, height] of [
    ["landscape with fov", ann, fromWest, 640, 360],
    ["portrait without fov", bob, shoot(true, east), 300, 640],
    ["turned to portrait with fov", ann, shoot(true, west), 480, 480],
    ["turned to landscape without fov", bob, shoot(false, east), 400, 480],
  ] as const) {
    await t.test(`the ball is drawn in its place: ${title}, cropped`, async (t) => {
      await tablet.page.setViewportSize({ width, height });
      await tablet.show(video.picture(0));
      const [drawn, truth] = [await magentaAt(tablet.page), truePlace(tablet.page, video)];
      const error = Math.hypot(drawn.x - truth.x, drawn.y - truth.y);
      t.diagnostic(`${error.toFixed(2)} pixels off`);
      assert.ok(error < 1, `${error} pixels`);
    });
  }

  await t.test("one without a name is a guest", () => reported(room, "guest", east));

  await t.test("a visitor gives a name, and the lens is remembered", async () => {
    const { page } = bob;
    await page.setViewportSize({ width: 240, height: 320 });
    await page.getByText("Add your name").click();
    await page.getByLabel("Your name", { exact: true }).fill("Bob");
    await Promise.all([page.waitForURL(/name=Bob/), page.keyboard.press("Enter")]);
    await page.getByRole("button", { name: "Bob" }).waitFor();
    const kept = await page.evaluate(() => Object.entries(localStorage));
    const focals = kept.filter(([key]) => key.includes("640x480")).map(([, v]) => 640 * Number(v));
    assert.ok(focals.length === 1 && Math.abs((focals[0] ?? 0) - 520) < 5, JSON.stringify(kept));
    await page.close();
  });

  const { page, show } = ann;
  await page.setViewportSize({ width: 320, height: 240 });
  await show(fromWest.picture(0));

  const devtools = await page.context().newCDPSession(page);
  await checkRoom(t, room, {
    page,
    name: "ann",
    told: (text) => page.getByText(text).isVisible(),
    async stroke(...points) {
      for (const [i, [x = 0, y = 0, z = 0]] of points.entries()) {
        const touchPoints = [await project(page, { x, y, z })];
        const type = i === 0 ? "touchStart" : "touchMove";
        await devtools.send("Input.dispatchTouchEvent", { type, touchPoints });
      }
      await devtools.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
    },
  });

  await t.test("Safari's question about motion is asked after a touch", async () => {
    const allow = page.getByText("Allow motion");
    await allow.click();
    await allow.waitFor({ state: "detached" });
  });

  await t.test("leaving ends the camera and the wake lock", async () => {
    const stream = await page.evaluateHandle(() => document.querySelector("video")?.srcObject);
    await page.getByRole("button", { name: "Camera" }).click();
    assert.equal(await stream.evaluate((each) => (each as MediaStream).active), false);
    assert.equal(await page.locator("body").getAttribute("data-awake"), null);
  });
});
