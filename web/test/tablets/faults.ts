// What the camera view does when its tracker or its anchor is not as it should be.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import type { Page, Route } from "playwright-core";
import { newPage } from "../support/browser.ts";
import { startServer, until } from "../support/commands.ts";
import { folder, root } from "../support/paths.ts";
import { browser, giveCamera } from "./stage.ts";
import { render } from "./video.ts";

const place = { x: 0.2, y: 0.35, z: 0.25 };

const placed = (page: Page) =>
  page.evaluate(
    (place) => window.kiseki.located && window.kiseki.camera.position.distanceTo(place) < 0.003,
    place,
  );

test("the camera view copes with faults", async (t) => {
  const cube = readFileSync(`${root}/tracker/targets/cube.json`);
  const dir = folder(t, { "room.lua": "", "cube.json": cube });
  const server = await startServer(t, `${dir}/room.lua`, "--keys", folder(t));
  const cameras = [{ position: Object.values(place), lookAt: [0, 0, 0] }];
  const shoot = (target: string) =>
    render(t, { target, width: 640, height: 480, fov: 60, cameras }).picture(0);
  const sheet = shoot("anchor");
  const page = await newPage(t, browser, { viewport: { width: 320, height: 240 } });
  const show = await giveCamera(page);
  /** Opens the page, and lets `handler` answer the requests for some files. */
  const open = async (files: string, handler: (route: Route) => unknown) => {
    await page.context().unrouteAll();
    await page.context().route(files, handler);
    await page.goto(`${server.url}?scene=room&mode=camera&fov=60`);
  };
  /** Waits for a notice, which shows only while the camera gives pictures. */
  const told = (text: string | RegExp) =>
    until(`the notice ${text}`, async () => {
      await page.evaluate("lens.getContext('2d').fillRect(0, 0, 1, 1)");
      return page.getByText(text).isVisible();
    });

  for (const [fault, handler] of Object.entries({
    missing: (route: Route) => route.fulfill({ status: 404 }),
    "cut off": async (route: Route) => {
      const body = (await (await route.fetch()).body()).subarray(0, 1e6);
      await route.fulfill({ body, contentType: "application/wasm" });
    },
  })) {
    await t.test(`the WebAssembly is ${fault}`, async () => {
      await open("**/*.wasm", handler);
      await told(/The tracker did not load .* Load the page again/);
    });
  }

  await t.test("the browser has no VideoFrame", async () => {
    await open("**/anchor.worker.js", async (route) => {
      const body = `delete globalThis.VideoFrame;${await (await route.fetch()).text()}`;
      await route.fulfill({ body, contentType: "text/javascript" });
    });
    await show(sheet);
    assert.ok(await placed(page));
    assert.equal(await page.workers()[0]?.evaluate("typeof VideoFrame"), "undefined");
  });

  await t.test("the link is slow", async () => {
    let held: Route | undefined;
    await open("**/*.wasm", (route) => (held = route));
    await told("The tracker is loading");
    await (await until("the request", () => held)).continue();
    await show(sheet);
    assert.ok(await placed(page));
  });

  await t.test("the scene changes its anchor", async () => {
    writeFileSync(`${dir}/room.lua`, `scene.anchor{ target = "cube.json" }`);
    await until("the warning", async () => {
      await show(sheet);
      return page.getByText("These markers are not the anchor").isVisible();
    });
    assert.equal(await placed(page), false);
    await show(shoot("cube"));
    assert.ok(await placed(page));
  });

  await t.test("the anchor is faulty, and then mended", async () => {
    // The server checks anchors, so only one of another version could send this.
    const give = (anchor: string) =>
      page.evaluate(
        (anchor) => void Object.assign(window.kiseki.client.settings ?? {}, { anchor }),
        anchor,
      );
    await give(`{"version": 2}`);
    await told("The anchor has version 2");
    await give(cube.toString().replace("5X5_50", "9X9_50"));
    await told(/The anchor is faulty: "dictionary"/);
    await give("");
    await show(sheet);
    assert.ok(await placed(page));
  });
});
