import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { after, before, type TestContext } from "node:test";
import { promisify } from "node:util";
import type { Browser, BrowserContextOptions, Page } from "playwright-core";
import { connect, find, type Vec3 } from "../../src/client/index.ts";
import type {} from "../../src/studio/main.ts";
import { launchWithPermissions, newPage } from "../support/browser.ts";
import { type Server, start, until } from "../support/commands.ts";
import { root } from "../support/paths.ts";

/** Runs the Go tool in the repository, with the given standard input. */
export async function go(args: string[], input = ""): Promise<void> {
  const running = promisify(execFile)("go", args, { cwd: root });
  running.child.stdin?.end(input);
  await running;
}

/** One browser for a file's tests. It gives a function that opens a studio on a folder. */
export function useBrowser(flags: () => Promise<string[]>) {
  let browser: Browser;
  before(async () => {
    browser = await launchWithPermissions(...(await flags()));
  });
  after(() => browser.close());
  return async (t: TestContext, dir: string, options: BrowserContextOptions = {}) => {
    const studio = start(t, "mrrecord", "studio", dir, "--http", "127.0.0.1:0");
    const page = await newPage(t, browser, { viewport: { width: 800, height: 480 }, ...options });
    await page.goto(await studio.printed(/^studio: (\S+)\n/m));
    return page;
  };
}

export type Open = ReturnType<typeof useBrowser>;

export const button = (page: Page, name: string | RegExp) =>
  page.getByRole("button", { name, exact: true });

/** Waits until the page shows the result of its edit and has stored that, and gives its number of keys. */
export async function keyCount(page: Page): Promise<number> {
  await page.locator(".figures[aria-busy=false]").waitFor({ state: "attached" });
  await page.evaluate(() => window.studio.editor?.store.settled());
  return Number((await page.locator("output[aria-label=Keys]").textContent())?.replaceAll(",", ""));
}

/** Drops a file on the page, as from a file manager. */
export async function drop(page: Page, path: string): Promise<void> {
  await page.locator("main > *").first().waitFor();
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files: [path], dragOperationsMask: 1 };
  for (const type of ["dragEnter", "dragOver", "drop"] as const) {
    await session.send("Input.dispatchDragEvent", { type, x: 200, y: 200, data });
  }
}

/** Saves the clip under a name, and has the studio add its line to the scene. */
export async function saveAndPlay(page: Page, name: string): Promise<void> {
  await page.getByLabel("Name of the clip").fill(name);
  await button(page, "Save").click();
  await page.getByRole("dialog").getByText(`play(require("${name}")`).waitFor();
  await button(page, "Add to main.lua").click();
  await page.getByText("Added to main.lua").waitFor();
}

/** Collects the places at which a client of a server sees an object, until there are enough. */
export async function watch(
  server: Server,
  name: string,
  enough: (places: Vec3[]) => boolean,
): Promise<Vec3[]> {
  const client = await connect({
    url: server.url,
    scene: await server.printed(/^scenes: (\S+)\n/m),
  });
  const places: Vec3[] = [];
  try {
    await until(`${name} to follow its path`, () => {
      const frame = client.frame();
      const object = frame && !frame.late && find(frame, name);
      if (object) places.push(object.position);
      return places.length > 0 && enough(places);
    });
  } finally {
    await client.close();
  }
  return places;
}

/** Fails unless an object goes all round a circle that faces +Z, and keeps to it. */
export async function assertCircles(
  server: Server,
  name: string,
  centre: Vec3,
  radius: number,
  within: number,
) {
  const sector = ({ x, y }: Vec3) =>
    Math.floor((3 * Math.atan2(y - centre.y, x - centre.x)) / Math.PI);
  const places = await watch(server, name, (all) => new Set(all.map(sector)).size >= 6);
  const off = ({ x, y, z }: Vec3) =>
    Math.hypot(Math.hypot(x - centre.x, y - centre.y) - radius, z - centre.z);
  const worst = Math.max(...places.map(off));
  assert.ok(worst < within, `${name} is ${(1000 * worst).toFixed(1)} mm off the circle`);
  return worst;
}

/** A take of 3 s: a wave along X. */
export function wave(): string {
  const rows = Array.from({ length: 91 }, (_, i) => {
    const t = i / 30;
    return [t, 0.3 * t, 0.3 + 0.15 * Math.sin(3 * t), 0].map((n) => n.toFixed(5)).join();
  });
  return `t,x,y,z\n${rows.join("\n")}\n`;
}

/** 21,000 rows in TUM's form. */
export function longTake(): string {
  const row = (t: number) => [
    t,
    Math.sin(t / 2),
    Math.cos(t / 3),
    0.1 * Math.sin(2 * t),
    0,
    0,
    0,
    1,
  ];
  return Array.from({ length: 21_000 }, (_, i) =>
    row(i / 200)
      .map((n) => n.toFixed(4))
      .join(" "),
  ).join("\n");
}

export const scene = { "main.lua": 'scene.spawn{ name = "post", shape = "box", size = 0.05 }\n' };
