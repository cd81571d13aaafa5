import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, type TestContext, test } from "node:test";
import type { Page } from "playwright-core";
import type { Body } from "../../src/content/humanoid/body.ts";
import { launch, newPage } from "../support/browser.ts";
import { run, startServer, until } from "../support/commands.ts";
import { folder, shared } from "../support/paths.ts";
import { openScene } from "../support/viewer.ts";
import { ownFiles } from "./support.ts";
import { climb, soundLead, sweep, tapSound } from "./sync.ts";

const browser = await launch("--autoplay-policy=no-user-gesture-required");
after(() => browser.close());

type Files = Record<string, string | Uint8Array>;
const serve = (t: TestContext, script: string, files: Files) =>
  startServer(t, `${folder(t, { ...files, "s.lua": script })}/s.lua`);
const view = { scene: "s", eye: "0,1,4", target: "0,1,0" };

/** A page that works out every frame but, as that is slow in software, draws none. */
async function blindPage(
  t: TestContext,
  prepare: (page: Page) => Promise<unknown> = async () => {},
) {
  const page = await newPage(t, browser, { hasTouch: true });
  await page.addInitScript(() => {
    let viewer: Window["kiseki"];
    const set = (value: typeof viewer) => {
      viewer = value;
      viewer.renderer.render = () => {};
    };
    Object.defineProperty(window, "kiseki", { get: () => viewer, set });
  });
  await prepare(page);
  return page;
}

/** How far one joint of the figure is above another, as a page has it. */
const above = (page: Page, upper: string, lower: string) =>
  page.evaluate(
    ({ upper, lower }) => {
      const body: Body | undefined = window.kiseki.mirror.group.getObjectByName("f")?.userData.body;
      const { skeleton, stance } = body ?? {};
      return skeleton && stance
        ? skeleton.place(stance, upper).y - skeleton.place(stance, lower).y
        : Number.NaN;
    },
    { upper, lower },
  );

test("one page moves limbs by gamepad, keys and touch, and another sees it", async (t) => {
  const script = `
    local f = scene.spawn{ name = "f", shape = "humanoid", asset = "bow.khum" }
    scene.on_join(function(client) if client.name == "ann" then f:hand_over(client) end end)`;
  const server = await serve(t, script, ownFiles());
  const ann = await openScene(await blindPage(t), server, { ...view, name: "ann" });
  const bob = await openScene(await blindPage(t), server, { ...view, name: "bob" });
  const bothSee = async (
    what: string,
    upper: string,
    lower: string,
    holds: (by: number) => boolean,
  ) => {
    for (const page of [ann, bob])
      await until(what, async () => holds(await above(page, upper, lower)));
  };
  const tilt = (y: number) =>
    ann.evaluate((y) => {
      navigator.getGamepads = () => [
        null,
        { axes: [0, 0, 0.05, y], buttons: [] } as unknown as Gamepad,
      ];
    }, y);

  await bothSee("a hand that hangs", "r_hand_tip", "r_shoulder", (by) => by < -0.6);
  await tilt(-1);
  await bothSee("the hand overhead", "r_hand_tip", "r_shoulder", (by) => by > 0.6);
  assert((await above(bob, "l_hand_tip", "l_shoulder")) < -0.6, "the other arm follows the stream");
  await tilt(0.1);
  await bothSee("the hand to blend back", "r_hand_tip", "r_shoulder", (by) => by < -0.6);

  await ann.keyboard.down("r");
  await bothSee("the knee raised", "l_knee", "l_hip", (by) => by > 0.2);
  assert(
    Math.abs((await above(bob, "l_knee", "l_ankle")) - 0.4) < 1e-3,
    "the shin hangs straight down",
  );

  assert.equal(await bob.locator(".limb-pad").count(), 0);
  const stick = await ann.getByLabel("Left hand: sideways").boundingBox();
  assert(stick);
  const touch = await ann.context().newCDPSession(ann);
  const touchPoints = [{ x: stick.x + stick.width / 2, y: stick.y + 6 }];
  await touch.send("Input.dispatchTouchEvent", { type: "touchStart", touchPoints });
  await bothSee("the left hand overhead", "l_hand_tip", "l_shoulder", (by) => by > 0.6);
});

test("a late joiner hears the sound within 40 ms of the motion", async (t) => {
  const dir = folder(t, { "a.bvh": climb, "a.wav": sweep() });
  await run(
    "mrrecord",
    "pack",
    `${dir}/a.bvh`,
    "--scale=1",
    "--sound",
    `${dir}/a.wav`,
    "-o",
    `${dir}/a.khum`,
  );
  const script = `scene.spawn{ name = "f", shape = "humanoid", asset = "a.khum" }:play{ loop = true }`;
  const server = await serve(t, script, { "a.khum": readFileSync(`${dir}/a.khum`) });
  const page = await openScene(
    await blindPage(t, (page) => page.addInitScript(tapSound)),
    server,
    view,
  );
  // Every reading from the first sound on is judged. One in twenty may miss, because the sound needs
  // a few frames to follow when the sound card drops out or the scene's clock is corrected.
  const gaps: number[] = [];
  await until("200 readings", async () => {
    const lead = await page.evaluate(soundLead);
    if (lead !== undefined) gaps.push(Number.isNaN(lead) ? Infinity : Math.abs(1000 * lead));
    return gaps.length === 200;
  });
  gaps.sort((a, b) => a - b);
  const [median = 0, most = 0, worst = 0] = [gaps[99], gaps[189], gaps[199]];
  const summary = `${median.toFixed()} ms (median), ${most.toFixed()} ms (95%), ${worst.toFixed()} ms (worst)`;
  t.diagnostic(`sound and motion differ by ${summary}`);
  assert.ok(most < 40, summary);
});

/** Waits until a skin's bone is where the script has its joint, and returns that place. */
function boneAtMark(page: Page, node: number) {
  return until("the bone to meet its mark", () =>
    page.evaluate((node) => {
      const { group } = window.kiseki.mirror;
      const bone = group
        .getObjectsByProperty("isBone", true)
        .find((b) => b.userData.gltfNode === node);
      const mark = group.getObjectByName("mark")?.position;
      const at = mark && bone?.getWorldPosition(mark.clone());
      return at && mark && at.distanceTo(mark) < 0.01 ? { x: at.x, y: at.y, z: at.z } : undefined;
    }, node),
  );
}

const worn = (asset: string, skin: string) => `
  local f = scene.spawn{ name = "f", shape = "humanoid", asset = "${asset}", skin = "${skin}", position = { 1, 0, 0 } }
  f:play{ loop = true }
  f:attach(scene.spawn{ name = "mark", shape = "sphere", size = 0.02 }, "l_ankle")`;

test("a skin wears a motion, which brings its light and its camera", async (t) => {
  const server = await serve(t, worn("bow.khum", "skin.gltf"), ownFiles());
  const page = await openScene(await blindPage(t), server, view);
  assert((await boneAtMark(page, 5)).y < 0.1);
  assert(
    await page.evaluate(
      () => window.kiseki.mirror.group.getObjectByName("lamp")?.type === "PointLight",
    ),
  );
  await page.getByRole("button", { name: "Film" }).click();
  await page.waitForFunction(() => {
    const { position, fov } = window.kiseki.camera;
    return Math.abs(position.z - 3) < 0.01 && Math.abs(fov - 40 - 15 * (position.x - 1)) < 0.1;
  });
});

const [model, walk] = [shared("data/gltf/CesiumMan.gltf"), shared("data/bvh/cmu_12_01_walk.bvh")];

test("CesiumMan walks to a CMU file", {
  skip: !(model && walk) && "../shared is absent",
}, async (t) => {
  const files = { "man.gltf": readFileSync(model ?? ""), "walk.bvh": readFileSync(walk ?? "") };
  const server = await serve(t, worn("walk.bvh", "man.gltf"), files);
  const page = await openScene(
    await newPage(t, browser, { viewport: { width: 160, height: 120 } }),
    server,
    view,
  );
  const first = await boneAtMark(page, 9);
  await until("a stride", async () => {
    const ankle = await boneAtMark(page, 9);
    assert(ankle.y > 0 && ankle.y < 0.3, `the ankle is at a height of ${ankle.y}`);
    return Math.abs(ankle.z - first.z) > 0.5;
  });
});
