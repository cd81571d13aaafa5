// A visitor walks away from the anchor, and the scene stays where it is.
import assert from "node:assert/strict";
import { type TestContext, test } from "node:test";
import { MathUtils, Vector3 } from "three";
import type { CameraMode } from "../../src/camera/mode.ts";
import { Client } from "../../src/client/index.ts";
import { light, newPage } from "../support/browser.ts";
import { until } from "../support/commands.ts";
import { shared } from "../support/paths.ts";
import { project } from "../support/viewer.ts";
import { chrome, type Device, safari } from "./device.ts";
import { browser, magentaAt, serve } from "./stage.ts";
import { Tablet } from "./tablet.ts";
import { median } from "./video.ts";
import { briefWalk, sharedWalk, type Walk } from "./walks.ts";

const long = light && "only in make test-long";
const screen = { width: 240, height: 180 };
const flatDistance = (a: Vector3, b: Vector3) => Math.hypot(a.x - b.x, a.z - b.z);

/** Where the screen should show a point in a frame, and how far that is from its middle. */
function truePlace(walk: Walk, index: number, point: Vector3) {
  const { position, rotation } = walk.truth[index] ?? assert.fail();
  const { x, y, z } = point.clone().sub(position).applyQuaternion(rotation.clone().invert());
  const focal = screen.width / 2 / Math.tan(MathUtils.degToRad(walk.fov / 2));
  const [right, down] = [(focal * x) / -z, (focal * y) / z];
  const off = z < 0 ? Math.hypot(right, down) : Number.POSITIVE_INFINITY;
  return { x: screen.width / 2 + right, y: screen.height / 2 + down, off, focal };
}

/**
 * Serves a scene with a ball on each wall's sheet, and joins it with a tablet and a second client.
 */
async function visit(t: TestContext, walk: Walk, device: Device) {
  const walls = walk.sheets.slice(1);
  const nearest = (wall: Vector3) =>
    Math.min(...walk.truth.map(({ position }) => flatDistance(position, wall)));
  // The far wall is the one that the walk comes most of the way to.
  const gain = (wall: Vector3) =>
    flatDistance(walk.truth[0]?.position ?? wall, wall) - nearest(wall);
  const far = walls.reduce((a, b) => (gain(a) >= gain(b) ? a : b));
  const radius = nearest(far) + 0.3;
  const server = await serve(
    t,
    `for _, position in ipairs{ ${walls.map((wall) => `{${wall.toArray()}}`)} } do
      scene.spawn{ shape = "sphere", size = 0.08, color = "#ff00ff", material = "unlit", position = position,
        grabbable = true }:on_tap(function() scene.spawn{ name = "tap", visible = false } end)
    end
    scene.spawn{ position = {${far.toArray()}}, visible = false }:on_near{ radius = ${radius}, flat = true,
      enter = function(client) scene.spawn{ name = "near " .. client.name, visible = false } end }`,
  );
  const other = new Client({ url: server.url, scene: "room", name: "other" });
  t.after(() => other.close());
  const page = await newPage(t, browser, { viewport: screen });
  const tablet = await Tablet.open(page, `${server.url}?scene=room&name=ann&haste=0`, device, walk);
  // On so small a screen, the buttons would cover the scene.
  await page.locator(".hud header, .hud .controls").evaluateAll((all) => {
    for (const each of all) each.style.display = "none";
  });
  /** The objects that the second client sees. */
  const objects = () => [...(other.frame()?.objects.values() ?? [])];
  const named = (name: string) => objects().filter((object) => object.name === name);
  return { walk, page, tablet, walls, far, radius, objects, named };
}

type Visit = Awaited<ReturnType<typeof visit>>;

/**
 * Carries the tablet through the frames before `end`, and checks what it and the second client see.
 */
async function checkWalk(t: TestContext, visit: Visit, end: number): Promise<void> {
  const { walk, page, tablet, walls, far, radius, named } = visit;
  const frames = Array.from({ length: end }, (_, i) => i);
  // Each ball is looked at in the frame that has it nearest to the middle.
  const sights = walls.flatMap((wall) => {
    const off = frames.map((i) => truePlace(walk, i, wall).off);
    const least = Math.min(...off);
    return least < screen.height / 2 - 8 ? [{ wall, index: off.indexOf(least) }] : [];
  });
  assert.ok(sights.length > 0);
  const errors: number[] = [];
  let [approached, readings] = [false, 0];
  for (const i of frames) {
    const { located, position, truth, imu } = await tablet.show(i);
    readings += imu.length / 7;
    if (located) errors.push(position.distanceTo(truth.position));
    approached ||= flatDistance(truth.position, far) < radius + 0.25;
    if (!approached) assert.deepEqual(named("near ann"), []);
    for (const { wall } of sights.filter(({ index }) => index === i)) {
      const [drawn, { x, y, focal }] = [await magentaAt(page), truePlace(walk, i, wall)];
      const degrees = MathUtils.radToDeg(Math.hypot(drawn.x - x, drawn.y - y) / focal);
      t.diagnostic(
        `at ${truth.time.toFixed(1)} s, a ball is drawn ${degrees.toFixed(2)}° from its sheet`,
      );
      assert.ok(degrees < 2.5, `${degrees}°`);
    }
    if (located && i % Math.floor(end / 8) === 0) {
      const isThere = () =>
        named("ann").some((avatar) => position.distanceTo(avatar.position) < 0.005);
      await until("the avatar to follow", isThere);
    }
  }
  const [usual, worst] = [median(errors), Math.max(...errors)];
  t.diagnostic(
    `placed in ${errors.length} of ${end} frames, ${usual.toFixed(3)} m off, at worst ${worst.toFixed(3)}`,
  );
  assert.ok(errors.length > 0.95 * end && usual < 0.08 && worst < 0.25);
  const last = (walk.truth[end - 1]?.time ?? 0) + 0.06;
  assert.equal(readings, walk.readings.filter(([time = 0]) => time <= last).length);
  assert.equal(
    await page.evaluate(() => (window.kiseki.mode as CameraMode).shown?.imuFault),
    false,
  );
  await until("on_near at the far wall", () => named("near ann").length > 0);
}

/**
 * Does what visitors do, from a frame on in which the tablet stands before the far wall, at 15
 * frames a second.
 */
async function checkRecovery(t: TestContext, visit: Visit, first: number): Promise<void> {
  const { page, tablet, far, objects, named } = visit;
  let index = first;
  const play = async (frames: number) => {
    for (let i = 1; i < frames; i++) await tablet.show(index++);
    return tablet.show(index++);
  };
  const opacity = (value: string) =>
    page.waitForFunction(
      (value) => getComputedStyle(window.kiseki.renderer.domElement).opacity === value,
      value,
    );
  const notice = page.getByText("Point the camera at somewhere you have already been");
  const assertPlaced = async (frames: number) => {
    const { located, position, rotation, truth } = await play(frames);
    assert.ok(located && position.distanceTo(truth.position) < 0.2, `${position.toArray()}`);
    await opacity("1");
    await notice.waitFor({ state: "hidden" });
    return truth.rotation.clone().invert().multiply(rotation);
  };

  await t.test("over a short gap the scene is held", async () => {
    tablet.covered = true;
    assert.ok((await play(2)).located);
    tablet.covered = false;
    await assertPlaced(3);
  });

  await t.test(
    "a hand over the lens fades the scene, and nothing can be touched until it is back",
    async () => {
      const { x, y } = await project(page, far);
      await page.mouse.move(x, y);
      await page.mouse.down();
      await page.mouse.move(x + 5, y);
      await until("the grab", () => objects().some(({ holder }) => holder));
      tablet.covered = true;
      assert.equal((await play(35)).located, false);
      await notice.waitFor();
      await opacity("0");
      await until("the release", () => !objects().some(({ holder }) => holder));
      await page.mouse.up();
      const unseen = await project(page, far);
      await page.mouse.click(unseen.x, unseen.y);
      tablet.covered = false;
      await assertPlaced(10);
      // Input keeps its order, so once this drag has arrived, so would the tap have.
      const seen = await project(page, far);
      await page.mouse.move(seen.x, seen.y);
      await page.mouse.down();
      await page.mouse.move(seen.x - 5, seen.y);
      await until("the grab", () => objects().some(({ holder }) => holder));
      await page.mouse.up();
      assert.deepEqual(named("tap"), []);
    },
  );

  await t.test("the page is hidden for a while, and comes back", async () => {
    index += 20;
    tablet.readingsUntil(index / 15);
    await assertPlaced(10);
  });

  await t.test("the screen turns", async () => {
    tablet.device = { ...tablet.device, angle: 0 };
    const turn = await assertPlaced(15);
    // The pictures have turned clockwise, so the camera's X now points up the room.
    assert.ok(new Vector3(1, 0, 0).applyQuaternion(turn).y > 0.995);
  });
}

test("a visitor walks to a wall", async (t) => {
  const walk = briefWalk();
  const arrival = walk.truth.findIndex(({ time }) => time >= 7.2);
  await t.test("in Chrome", async (t) => checkWalk(t, await visit(t, walk, chrome), arrival));
  await t.test("in Safari", async (t) => {
    const inSafari = await visit(t, walk, safari);
    await checkWalk(t, inSafari, arrival);
    await checkRecovery(t, inSafari, arrival);
  });

  await t.test(
    "sensors in the wrong unit are given up, and the visitor is told",
    { skip: long },
    async (t) => {
      const readings = walk.readings.map((row) =>
        row.map((value, i) => (i > 3 ? value / 9.81 : value)),
      );
      const { page, tablet } = await visit(t, { ...walk, readings }, chrome);
      const notice = page.getByText("The motion sensors do not agree with the camera");
      let last = await tablet.show(0);
      for (let i = 1; !(await notice.isVisible()); i++) last = await tablet.show(i);
      assert.ok(last.located && last.position.distanceTo(last.truth.position) < 0.25);
    },
  );

  await t.test("one who refuses the motion sensors is told, and is still placed", async (t) => {
    const page = await newPage(t, browser, { viewport: screen });
    await page.addInitScript(`DeviceMotionEvent.requestPermission = async () => "denied"`);
    const told = page.getByText("Motion sensors are not allowed").waitFor();
    const url = `${(await serve(t, "")).url}?scene=room`;
    const [tablet] = await Promise.all([
      Tablet.open(page, url, chrome, { ...walk, readings: [] }),
      told,
    ]);
    assert.ok((await tablet.show(0)).located);
  });
});

const room = shared("data/room");
const skip = (!room && "no ../shared") || long;

test("a visitor walks round the shared room", { skip }, async (t) => {
  const walk = sharedWalk(t, room ?? "");
  for (const device of [chrome, safari]) {
    await t.test(`in ${device.engine}`, async (t) =>
      checkWalk(t, await visit(t, walk, device), walk.truth.length),
    );
  }
});
