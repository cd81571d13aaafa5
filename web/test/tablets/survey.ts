// An administrator surveys a room from the camera view, and a visitor is placed by what they save.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { type TestContext, test } from "node:test";
import type { Page } from "playwright-core";
import { parseTarget } from "../../src/camera/target.ts";
import { light, newPage } from "../support/browser.ts";
import { patience, run, startServer, until } from "../support/commands.ts";
import { folder, shared } from "../support/paths.ts";
import { chrome, safari } from "./device.ts";
import { browser } from "./stage.ts";
import { Tablet } from "./tablet.ts";
import { renderedWalk, sharedWalk, type Walk } from "./walks.ts";

const screen = { viewport: { width: 480, height: 360 } };
const press = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).click();

/** Runs in the page. It holds back the request to finish, as if the worker took long over it. */
function delayFinish(): void {
  const { postMessage } = Worker.prototype;
  Worker.prototype.postMessage = function (...message: [{ survey?: string }]) {
    const send = () => postMessage.apply(this, message as never);
    if (message[0].survey !== "finish") return send();
    addEventListener("worked", send, { once: true });
    document.body.dataset.working = "";
  };
}

async function finish(page: Page): Promise<void> {
  await press(page, "Finish");
  await page.getByRole("dialog", { name: "Working out the room" }).waitFor();
  await page.locator("[data-working]").waitFor({ state: "attached" });
  await page.evaluate(() => {
    delete document.body.dataset.working;
    dispatchEvent(new Event("worked"));
  });
  // The adjustment takes seconds even on an idle machine.
  await page.getByRole("dialog", { name: "The surveyed room" }).waitFor({ timeout: 20 * patience });
}

/** Surveys a walk that goes up to so many sheets. No corner may be further off than `bound` metres. */
async function survey(t: TestContext, walk: Walk, sheets: number, bound: number): Promise<void> {
  const [dir, keys] = [`${folder(t)}/room`, folder(t)];
  await run("mrserver", "new", dir);
  const server = await startServer(t, dir, "--require-token", "--keys", keys);
  const flags = ["--role=administer", "--scene=room", "--keys", keys, "--qr", server.url];
  const [, address = ""] = /^tablets: (\S+)/.exec(await run("mrserver", "token", ...flags)) ?? [];
  const page = await newPage(t, browser, screen);
  await page.addInitScript(delayFinish);
  const tablet = await Tablet.open(page, `${address}&haste=0`, safari, walk);
  await press(page, "Survey the room");
  await press(page, "Start");

  const advice = new Set<string>();
  const pause = walk.truth.length - 10;
  for (let i = 0; i < walk.truth.length; i++) {
    if (i === pause) {
      await finish(page);
      await press(page, "Go on");
    }
    assert.equal((await tablet.show(i)).located, false, "the scene is hidden");
    if (i % 5 > 0) continue;
    for (const title of await page.locator(".notice strong").allInnerTexts()) advice.add(title);
  }
  t.diagnostic([...advice].join(" | "));
  assert.ok(advice.has("Press Finish") && [...advice].some((title) => /^Walk to/.test(title)));
  const listed = await page.getByRole("list", { name: "Sheets" }).innerText();
  assert.equal(listed.match(/Done/g)?.length, sheets, listed);
  assert.equal(await page.locator(".survey-marks text").first().textContent(), "1 · Done");

  // The visitor is there before the save, and sees nothing but the second sheet.
  const guest = await newPage(t, browser, screen);
  const visitor = await Tablet.open(
    guest,
    `${server.url}&scene=room&haste=0&fov=${walk.fov}`,
    chrome,
    walk,
  );
  const distances = walk.truth.map(({ position }) =>
    position.distanceTo(walk.sheets[1] ?? position),
  );
  const atWall = distances.indexOf(Math.min(...distances));
  assert.equal((await visitor.show(atWall)).located, false);

  await finish(page);
  await press(page, "Save");
  await press(page, "Done");
  const saved = readFileSync(`${dir}/main.anchor.json`, "utf8");
  const errors = parseTarget(saved).markers.flatMap(({ id, corners }) => {
    const truth = walk.markers.find((marker) => marker.id === id) ?? assert.fail();
    return truth.corners.map((corner, i) => corner.distanceTo(corners[i] ?? assert.fail()));
  });
  t.diagnostic(
    `the worst of ${errors.length} corners is ${(1000 * Math.max(...errors)).toFixed(1)} mm off`,
  );
  assert.ok(errors.length >= 24 * sheets && Math.max(...errors) < bound);

  await guest.waitForFunction((saved) => window.kiseki.client.settings?.anchor === saved, saved);
  let index = atWall;
  const { position, truth } = await until("the visitor to be placed", async () => {
    assert.ok(++index < atWall + 15);
    const shown = await visitor.show(index);
    return shown.located ? shown : undefined;
  });
  t.diagnostic(`the visitor is ${(1000 * position.distanceTo(truth.position)).toFixed(0)} mm off`);
  assert.ok(position.distanceTo(truth.position) < 0.15);
}

const skip = light && "only in make test-long";
const room = shared("data/room");

test("an administrator surveys a room, and a visitor is placed by it", { skip }, (t) =>
  survey(t, renderedWalk(t, "tour"), 3, 0.04),
);

test("the same in the shared room", { skip: skip || (!room && "no ../shared") }, (t) =>
  survey(t, sharedWalk(t, room ?? "", "survey"), 5, 0.03),
);
