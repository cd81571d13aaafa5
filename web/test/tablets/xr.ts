import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { type TestContext, test } from "node:test";
import type * as Iwer from "iwer";
import type { Page } from "playwright-core";
import { Matrix4, Quaternion, Vector3 } from "three";
import { newPage } from "../support/browser.ts";
import { until } from "../support/commands.ts";
import { folder, root } from "../support/paths.ts";
import {
  ball,
  checkRoom,
  middle,
  openRoom,
  reported,
  watchWakeLock,
  west,
  written,
} from "./room.ts";
import { browser, serve, watch } from "./stage.ts";
import { render } from "./video.ts";

declare const IWER: typeof Iwer;
declare const device: Iwer.XRDevice;

/** Where the sheet lies in the emulator's room. */
const turn = new Quaternion().setFromAxisAngle(new Vector3(0, 1, 0), 2.2);
const inRoom = (...point: number[]) =>
  new Vector3().fromArray(point).applyQuaternion(turn).add({ x: 0.4, y: 0.75, z: -0.9 });

async function emulate(t: TestContext, ...features: string[]): Promise<Page> {
  const page = await newPage(t, browser, { viewport: { width: 240, height: 320 } });
  await watchWakeLock(page);
  const iwer = dirname(createRequire(import.meta.url).resolve("iwer/package.json"));
  await page.addInitScript({ path: join(iwer, "build/iwer.min.js") });
  await page.addInitScript((features) => {
    const supportedFeatures = [...IWER.metaQuest3.supportedFeatures, ...(features as never[])];
    const device = new IWER.XRDevice({ ...IWER.metaQuest3, supportedFeatures });
    device.fovy = 1;
    device.installRuntime({ forceInstall: true });
    Object.assign(window, { device });
  }, features);
  return page;
}

const frames = (page: Page) =>
  page.evaluate(async () => {
    const session = window.kiseki.renderer.xr.getSession();
    for (let i = 0; i < 3; i++) await new Promise((next) => session?.requestAnimationFrame(next));
  });

/** Puts the head or the right controller at a place on the sheet, looking at another. */
async function put(page: Page, what: "head" | "hand", place: number[], at: number[]) {
  const look = new Matrix4().lookAt(inRoom(...place), inRoom(...at), new Vector3(0, 1, 0));
  const pose = [
    inRoom(...place).toArray(),
    new Quaternion().setFromRotationMatrix(look).toArray(),
  ] as const;
  await page.evaluate(
    ({ what, pose }) => {
      const thing = what === "head" ? device : device.controllers.right;
      thing?.position.set(...pose[0]);
      thing?.quaternion.set(...pose[1]);
    },
    { what, pose },
  );
  await frames(page);
}

async function trigger(page: Page, ...values: number[]) {
  for (const value of values) {
    await page.evaluate((v) => device.controllers.right?.updateButtonValue("trigger", v), value);
    await frames(page);
  }
}

/** Makes the right controller a finger on a tablet's screen, which the emulator lacks. */
function holdTablet(page: Page) {
  return page.evaluate(() => {
    const source = device.controllers.right?.inputSource;
    Object.defineProperty(source, "targetRayMode", { value: "screen" });
  });
}

test("WebXR is aligned by touching two points", async (t) => {
  const room = await openRoom(t);
  const page = await emulate(t);
  await page.goto(`${room.url}&name=xr&mode=xr`);
  await page.getByText("Touch point A").waitFor();
  const touch = async (z: number) => {
    await put(page, "hand", [0, 0, z], [0.1, -1, z]);
    await trigger(page, 1, 0);
  };

  await t.test("touches that do not fit the sheet are refused", async () => {
    await touch(0.1);
    await page.getByText("Touch point B").waitFor();
    await touch(-0.4);
    await until("the sign", () => written(page, "Those touches did not fit"));
    assert.deepEqual(await watch(room.server, "xr", "300ms"), []);
  });

  await t.test("a controller's touches place the head", async () => {
    await touch(0.1);
    await page.getByText("Touch point B").waitFor();
    await touch(-0.1);
    await put(page, "head", [0.3, 0.6, 0.5], middle);
    await reported(room, "xr", [0.3, 0.6, 0.5]);
  });

  await t.test("a controller carries an object as on a rod", async () => {
    const [x = 0, y = 0, z = 0] = ball;
    for (const [from, to] of [
      [0, 0.2],
      [0.2, 0],
    ] as const) {
      await put(page, "hand", [x, y + from, 0.5], [x, y + from, z]);
      await trigger(page, 1);
      await put(page, "hand", [x, y + to, 0.5], [x, y + to, z]);
      await trigger(page, 0);
      await reported(room, "ball", [x, y + to, z]);
    }
  });

  const stroke = async (...points: number[][]) => {
    for (const point of points) {
      await put(page, "hand", west, point);
      await trigger(page, 1);
    }
    await trigger(page, 0);
  };

  await t.test("it is aligned again by two taps on a screen", async () => {
    await page.getByText("Align again").dispatchEvent("click");
    await page.getByText("Touch point A").waitFor();
    await holdTablet(page);
    await put(page, "head", west, middle);
    await stroke([0, 0, 0.1]);
    await page.getByText("Touch point B").waitFor();
    await stroke([0, 0, -0.1]);
    await page.waitForFunction(() => window.kiseki.located);
  });

  // The emulator is a headset, which shows no page: notices must be in the picture.
  await checkRoom(t, room, { page, name: "xr", stroke, told: (text) => written(page, text) });

  await t.test("the session ends in the orbit view", async () => {
    await page.evaluate(() => device.activeSession?.end());
    await page.getByRole("button", { name: "Show all" }).waitFor();
    assert.equal(await page.locator("body").getAttribute("data-awake"), null);
  });
});

/** A room's file: the default sheet, and a second one that hangs on a wall 2 m north of it. */
function twoSheets(): string {
  const sheet = JSON.parse(readFileSync(`${root}/tracker/targets/anchor.json`, "utf8"));
  const hung = (sheet.markers as { id: number; corners: number[][] }[]).map(({ id, corners }) => ({
    id: id + 6,
    corners: corners.map(([x, , z = 0]) => [x, 0.5 - z, -2]),
  }));
  return JSON.stringify({ ...sheet, markers: [...sheet.markers, ...hung] });
}

test("WebXR is aligned from the camera's picture of any sheet, and the next corrects it", async (t) => {
  const files = { "room.json": twoSheets() };
  const wall = { position: [0.25, 0.6, -1.5], lookAt: [0, 0.5, -2] };
  const table = { position: [-0.25, 0.4, 0.3], lookAt: [0, 0, 0.03] };
  const target = `${folder(t, files)}/room.json`;
  const video = render(t, { target, width: 480, height: 640, fov: 50, cameras: [wall, table] });
  const server = await serve(t, `scene.anchor{ target = "room.json" }`, files);
  const room = { server, url: `${server.url}?scene=room`, down: false };
  const page = await emulate(t, "camera-access");
  // The emulator has no camera, so this adds one, as the Raw Camera Access draft describes it.
  await page.addInitScript(
    ({ pictures, focal }) => {
      const camera = { width: 480, height: 640 };
      device.ipd = 0;
      device.fovy = 2 * Math.atan(camera.height / 2 / focal);
      Object.defineProperty(IWER.XRView.prototype, "camera", {
        get: () => (document.body.dataset.picture ? camera : null),
      });
      function getCameraImage() {
        const { renderer } = window.kiseki;
        const gl = renderer.getContext();
        const base64 = pictures[Number(document.body.dataset.picture)] ?? "";
        const bytes = Uint8ClampedArray.from(atob(base64), (letter) => letter.charCodeAt(0));
        const texture = gl.createTexture();
        renderer.state.bindTexture(gl.TEXTURE_2D, texture);
        gl.pixelStorei(gl.UNPACK_FLIP_Y_WEBGL, true);
        gl.texImage2D(
          gl.TEXTURE_2D,
          0,
          gl.RGBA,
          gl.RGBA,
          gl.UNSIGNED_BYTE,
          new ImageData(bytes, 480),
        );
        return texture;
      }
      Object.assign(XRWebGLBinding.prototype, { getCameraImage });
      // Like a browser, it starts a session only after a touch.
      const { xr } = navigator;
      const request = xr?.requestSession.bind(xr);
      const refuse = () => Promise.reject(new DOMException("", "SecurityError"));
      Object.assign(xr ?? {}, {
        requestSession: (mode: XRSessionMode, init: XRSessionInit) =>
          window.event?.type === "click" ? request?.(mode, init) : refuse(),
      });
    },
    {
      pictures: [0, 1].map((i) => Buffer.from(video.picture(i).data).toString("base64")),
      focal: video.focal,
    },
  );
  const see = (picture: string) =>
    page.evaluate((picture) => void Object.assign(document.body.dataset, { picture }), picture);
  await page.goto(`${room.url}&name=xr&mode=xr`);
  await page.getByText("Press Start AR").waitFor();
  await page.getByRole("button", { name: "Start AR" }).click();
  await page.getByText("Align again").waitFor();
  await put(page, "head", wall.position, wall.lookAt);
  await see("0");
  await reported(room, "xr", wall.position);
  // With no sheet in sight, the device's own tracking goes on, and drifts by 5 cm.
  await see("");
  const drifted = ([x = 0, ...rest]: number[]) => [x + 0.05, ...rest];
  await put(page, "head", drifted(table.position), drifted(table.lookAt));
  await reported(room, "xr", drifted(table.position), 0.01);
  await see("1");
  await reported(room, "xr", table.position);
});
