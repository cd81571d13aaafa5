import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { TestContext } from "node:test";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { patience } from "./commands.ts";

/**
 * "make test" sets this, and the tests then take half the time. They use Chromium's headless shell,
 * which has no windows or profiles, and only WebGL goes through the emulated graphics card.
 * "make test-long" and the benchmarks use the whole browser.
 */
export const light = !!process.env.LIGHT_BROWSER;

/** These keep 2D canvases and the page itself away from the emulated graphics card, which is slow. */
const softwareDrawing = ["--disable-accelerated-2d-canvas", "--disable-gpu-compositing"];

function findChromium(...preferred: string[]): string {
  const names = [...preferred, "chromium", "chromium-browser", "google-chrome"];
  const dirs = (process.env.PATH ?? "").split(delimiter);
  const found =
    process.env.CHROMIUM ?? names.flatMap((n) => dirs.map((d) => join(d, n))).find(existsSync);
  if (!found) throw new Error("no Chromium on PATH: run make packages, or set CHROMIUM");
  return found;
}

/** Starts Chromium with software WebGL and the given flags. The caller closes it. */
export const launch = (...flags: string[]): Promise<Browser> =>
  start(light ? findChromium("chromium-headless-shell") : findChromium(), flags);

/** The same for tests that grant or refuse the camera, which the headless shell cannot do. */
export const launchWithPermissions = (...flags: string[]): Promise<Browser> =>
  start(findChromium(), flags);

function start(executablePath: string, flags: string[]): Promise<Browser> {
  return chromium.launch({
    executablePath,
    args: [
      "--use-angle=swiftshader",
      "--enable-unsafe-swiftshader",
      "--disable-background-networking",
      "--disable-component-update",
      "--disable-quic",
      "--disable-sync",
      "--no-first-run",
      ...(light ? softwareDrawing : []),
      ...flags,
    ],
  });
}

/** Starts Chromium with a video as its camera, which every page may use. The caller closes it. */
export function launchWithCamera(video: string): Promise<Browser> {
  return launch(
    // Through the emulated graphics card, reading a picture takes many times as long as tracking it.
    ...softwareDrawing,
    "--use-fake-ui-for-media-stream",
    "--use-fake-device-for-media-stream",
    `--use-file-for-fake-video-capture=${video}`,
  );
}

/**
 * Opens a small blank page that shares nothing with others, and closes it after the test. An
 * uncaught error or a breach of the page's security policy fails the test.
 */
export async function newPage(
  t: TestContext,
  browser: Browser,
  options: BrowserContextOptions = {},
): Promise<Page> {
  const context = await browser.newContext({ viewport: { width: 400, height: 300 }, ...options });
  context.setDefaultTimeout(patience);
  const page = await context.newPage();
  const errors: string[] = [];
  page.on("pageerror", (error) => errors.push(error.stack ?? error.message));
  page.on("console", (message) => {
    if (/Content.Security.Policy|THREE\.WebGLProgram/.test(message.text())) {
      if (message.type() === "error") errors.push(message.text());
    }
  });
  t.after(async () => {
    await context.close();
    // Thrown here, the failure would keep later hooks from stopping their processes.
    t.after(() => assert.deepEqual(errors, [], "errors in the page"));
  });
  return page;
}
