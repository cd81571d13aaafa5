import { mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, type TestContext } from "node:test";
import type { Page } from "playwright-core";
import type { CameraMode } from "../../src/camera/mode.ts";
import type { Picture } from "../../src/camera/tracker.ts";
import { launchWithCamera } from "../support/browser.ts";
import { patience, run, type Server, startServer } from "../support/commands.ts";
import { folder } from "../support/paths.ts";

/** Serves a script as the scene "room". */
export function serve(t: TestContext, script: string, files = {}, ...flags: string[]) {
  const scene = `${folder(t, { "room.lua": script, ...files })}/room.lua`;
  return startServer(t, scene, "--keys", folder(t), ...flags);
}

declare const lens: HTMLCanvasElement;

const cameraDir = mkdtempSync(join(tmpdir(), "kiseki-"));
const cameraFile = join(cameraDir, "camera.y4m");

/** One Chromium for all, since it is slow to start. */
export const browser = await launchWithCamera(cameraFile);
after(async () => {
  await browser.close();
  rmSync(cameraDir, { recursive: true });
});

/** Makes Chromium's own camera play a video in a loop, for the pages that open it from now on. */
export function playVideo(path: string): void {
  rmSync(cameraFile, { force: true });
  symlinkSync(path, cameraFile);
}

/**
 * Gives a page a camera of its own, which Chromium's flags cannot. It returns a function that
 * changes what the camera sees, and waits until the page shows that. The camera rests in between,
 * because drawing without a graphics card is slow.
 */
export async function giveCamera(page: Page) {
  await page.addInitScript(() => {
    const canvas = document.createElement("canvas");
    navigator.mediaDevices.getUserMedia = async () => canvas.captureStream();
    Object.assign(window, { lens: canvas });
  });
  return ({ width, height, data }: Picture) =>
    page.evaluate(
      async ({ width, height, base64, patience }) => {
        const end = performance.now() + patience;
        const grey = atob(base64);
        const image = new ImageData(width, height);
        const words = new Uint32Array(image.data.buffer);
        for (let i = 0; i < words.length; i++)
          words[i] = 0xff000000 + 0x010101 * grey.charCodeAt(i);
        Object.assign(lens, { width, height });
        const taken = () =>
          (window.kiseki?.mode as CameraMode | undefined)?.shown?.moment.time ?? 0;
        // Two pictures may have been under way.
        let time = performance.now() / 1000;
        for (let i = 0; i < 3; i++, time = taken()) {
          while (taken() <= time) {
            if (performance.now() > end) throw new Error("the page shows no new picture");
            lens.getContext("2d", { willReadFrequently: true })?.putImageData(image, 0, 0);
            await new Promise((wake) => setTimeout(wake, 100));
          }
        }
      },
      {
        width,
        height,
        patience,
        base64: Buffer.from(data.filter((_, i) => i % 4 === 0)).toString("base64"),
      },
    );
}

/** The poses of a client or an object in the frames that mrclient watch prints. */
export async function watch(server: Server, name: string, time: string) {
  const lines = await run(
    "mrclient",
    "watch",
    server.grpc,
    "--scene=room",
    "--json",
    `--for=${time}`,
  );
  type Entry = { name: string; position: number[]; rotation: number[] };
  return lines
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line || "{}"))
    .flatMap(({ clients = [], objects = [] }): Entry[] => [...clients, ...objects])
    .filter((entry) => entry.name === name);
}

/** The centre of what a screenshot shows in magenta, in CSS pixels. */
export async function magentaAt(page: Page): Promise<{ x: number; y: number }> {
  const png = await page.screenshot({ scale: "css", animations: "disabled" });
  return page.evaluate(async (base64) => {
    const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
    const image = await createImageBitmap(new Blob([bytes]));
    const { width, height } = image;
    const context = new OffscreenCanvas(width, height).getContext("2d");
    context?.drawImage(image, 0, 0);
    const data = context?.getImageData(0, 0, width, height).data ?? [];
    let [x, y, count] = [0, 0, 0];
    for (let i = 0; i < width * height; i++) {
      const [red = 0, green = 0, blue = 0] = [data[4 * i], data[4 * i + 1], data[4 * i + 2]];
      if (Math.min(red, blue) - green < 240) continue;
      x += (i % width) + 0.5;
      y += Math.floor(i / width) + 0.5;
      count++;
    }
    return { x: x / count, y: y / count };
  }, png.toString("base64"));
}
