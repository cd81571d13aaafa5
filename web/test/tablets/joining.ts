import assert from "node:assert/strict";
import { X509Certificate } from "node:crypto";
import { test } from "node:test";
import { newPage } from "../support/browser.ts";
import { scan } from "./qr.ts";
import { browser, playVideo, serve } from "./stage.ts";
import { render } from "./video.ts";

test("a tablet joins over TLS", async (t) => {
  const server = await serve(t, "", {}, "--lan");
  await server.printed(/(Scan it)/);
  const address = new URL(await server.printed(/^tablets: (\S+)\n/m));
  const options = { ignoreHTTPSErrors: true, viewport: { width: 240, height: 320 } };

  await t.test("the QR code holds the printed address, with the token", async () => {
    assert.equal(await scan(server.output()), address.href);
    assert.equal(address.protocol, "https:");
    assert.equal(address.searchParams.get("token"), await server.printed(/^token: (\S+)\n/m));
  });

  await t.test(
    "that address starts the camera view, with no click and no other host",
    async (t) => {
      const cameras = [{ position: [0.1, 0.5, 0.3], lookAt: [0, 0, 0] }];
      playVideo(render(t, { width: 720, height: 1280, fov: 40, fps: 5, cameras }).path);
      const page = await newPage(t, browser, options);
      const requests: URL[] = [];
      page.context().on("request", (request) => requests.push(new URL(request.url())));
      const binary = page.context().waitForEvent("response", (r) => r.url().endsWith(".wasm"));
      await page.goto(address.href);
      await page.waitForFunction(() => window.kiseki?.located && window.kiseki.mode);
      const off = await page.evaluate(() =>
        window.kiseki.camera.position.distanceTo({ x: 0.1, y: 0.5, z: 0.3 }),
      );
      assert.ok(off < 0.003, `${off} m`);
      const size = await page.locator("video").evaluate((v: HTMLVideoElement) => v.videoHeight);
      assert.equal(size, 1280, "the browser has cropped the picture");
      assert.deepEqual([...new Set(requests.map(({ origin }) => origin))], [address.origin]);
      const headers = (await binary).headers();
      assert.equal(headers["content-encoding"], "gzip");
      assert.match(headers["cache-control"] ?? "", /immutable/);
    },
  );

  await t.test("without the token it is refused, but is told about the certificate", async (t) => {
    const page = await newPage(t, browser, { ...options, userAgent: "Android" });
    address.searchParams.delete("token");
    assert.equal((await page.goto(address.href))?.status(), 401);
    // The viewer's own file is no secret, but it gets no scene.
    await page.goto(new URL(`index.html?scene=room`, address).href);
    await page.getByText("No access").waitFor();
    assert.equal(await page.evaluate(() => window.kiseki.client.settings), undefined);
    assert.deepEqual(page.workers(), [], "the tracker is only for the camera");

    await page.goto(await server.printed(/^certificate help: (\S+)\n/m));
    await page.getByText("Install anyway").waitFor();
    await page.getByText("Profile Downloaded").waitFor({ state: "hidden" });
    const link = page.getByRole("link", { name: "Download the certificate" });
    const file = await page.request.get(await link.evaluate((a: HTMLAnchorElement) => a.href));
    assert.match(new X509Certificate(await file.body()).subject, /Kiseki local authority/);
  });
});

test("a camera that cannot start says why, and leaves the orbit view", async (t) => {
  const server = await serve(t, "");
  const page = await newPage(t, browser, { viewport: { width: 240, height: 320 } });
  await page.addInitScript(() => {
    navigator.mediaDevices.getUserMedia = () =>
      Promise.reject(new DOMException("", "NotAllowedError"));
  });
  await page.goto(`${server.url}?scene=room&mode=camera&fov=wide`);
  await page.getByText("fov=wide is no field of view").waitFor();
  await page.evaluate(() => window.kiseki.params.delete("fov"));
  await page.getByRole("button", { name: "Camera" }).click();
  await page.getByText("Allow the camera in the browser's settings").waitFor();
  await page.getByRole("button", { name: "Show all" }).waitFor();
});
