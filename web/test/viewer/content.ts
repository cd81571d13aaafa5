import assert from "node:assert/strict";
import { test } from "node:test";
import { newPage } from "../support/browser.ts";
import { startServer, until } from "../support/commands.ts";
import { folder } from "../support/paths.ts";
import { colorAt, drawnAt, openScene, project } from "../support/viewer.ts";
import { tone, triangle } from "./assets.ts";
import { browser } from "./browser.ts";

const room = `
local model = scene.spawn{ name = "model", shape = "model", asset = "art/a b.gltf", size = 0.6,
  position = {5, 1, 0} }
scene.spawn{ shape = "model", asset = "lost.gltf", position = {5, 0, 0} }
scene.spawn{ shape = "model", asset = "draco.gltf", position = {5, 0, 0} }
scene.spawn{ shape = "sound", asset = "tone.wav" }:play{ loop = true }
scene.spawn{ shape = "plane", size = 4 }
scene.spawn{ shape = "box", size = 0.4, position = {0.8, 0.6, 0} }
scene.spawn{ shape = "box", size = 0.4, position = {-0.8, 0.2, 1}, material = "unlit", color = "#00ff00" }
local wall = scene.spawn{ shape = "box", size = 0.5, position = {-0.8, 0.2, 1}, material = "occluder" }
scene.spawn{ shape = "light", light = "directional", position = {0, 3, 0} }:look_at(0, 0, 0)
scene.on_message("move", function() model:teleport(0, 1, 0) wall.visible = false end)
scene.on_message("play", function() model:play("rise", { loop = true }) end)
`;

test("a scene's content", async (t) => {
  const gltf = triangle();
  const draco = gltf.replace(`"extensionsUsed":[`, `$&"KHR_draco_mesh_compression",`);
  const files = {
    "art/a b.gltf": gltf,
    "lost.gltf": gltf,
    "draco.gltf": draco,
    "tone.wav": tone(8),
    "main.lua": room,
  };
  const dir = folder(
    t,
    Object.fromEntries(Object.entries(files).map(([f, c]) => [`room/${f}`, c])),
  );
  const server = await startServer(t, `${dir}/room`);
  const page = await newPage(t, browser);
  let letThrough = () => {};
  const held = new Promise<void>((resolve) => (letThrough = resolve));
  await page.route("**/a%20b.gltf", (route) => held.then(() => route.continue()));
  await page.route("**/lost.gltf", (route) => route.fulfill({ body: "{" }));
  await page.addInitScript(() => {
    const { start } = AudioBufferSourceNode.prototype;
    AudioBufferSourceNode.prototype.start = function (when, offset = 0) {
      const { client, mirror } = window.kiseki;
      const due = ((client.shown?.time ?? 0) + mirror.speakers.latency) % 8;
      document.body.dataset.soundError = String(offset - due);
      start.call(this, when, offset);
    };
  });
  await openScene(page, server, { scene: "room", eye: "0,1.5,3", target: "0,0.5,0" });
  const green = { x: -0.8, y: 0.2, z: 1 };

  await t.test("a light casts shadows, and an occluder hides", async () => {
    const [lit = 0] = await colorAt(page, { x: 0, y: 0, z: 0.5 });
    const [shaded = 0] = await colorAt(page, { x: 0.8, y: 0, z: 0 });
    assert.ok(lit > 200 && shaded < 100, `lit ${lit}, shaded ${shaded}`);
    assert.notDeepEqual(await colorAt(page, green), [0, 255, 0, 255]);
  });

  await t.test("a model that moves while it loads appears at its present pose", async () => {
    await page.evaluate(() => window.kiseki.client.send("move"));
    await until("the move", async () => (await drawnAt(page, "model"))?.x === 0);
    assert.deepEqual(await colorAt(page, green), [0, 255, 0, 255]);
    const red = async () => {
      const [r = 0, g = 0] = await colorAt(page, { x: 0, y: 1, z: 0 });
      return r > 200 && g < 50;
    };
    assert.equal(await red(), false);
    letThrough();
    await until("the model", () => drawnAt(page, "triangle"));
    assert.equal(await red(), true);
  });

  await t.test("a model's animation follows scene time", async () => {
    await page.evaluate(() => window.kiseki.client.send("play"));
    await until("it to rise", async () => ((await drawnAt(page, "triangle"))?.y ?? 0) > 0.01);
    const miss = await page.evaluate(() => {
      const { client, scene } = window.kiseki;
      const { time = 0, objects } = client.shown ?? {};
      const model = [...(objects?.values() ?? [])].find(({ name }) => name === "model");
      const age = time - (model?.look.playback.since ?? 0);
      return (scene.getObjectByName("triangle")?.position.y ?? 9) - (age % 10) / 10;
    });
    assert.ok(Math.abs(miss) < 1e-5, `${miss} m off`);
  });

  await t.test("a file that cannot be read is named", async () => {
    await page.getByText(/lost\.gltf: it is not a complete glTF/).waitFor();
    await page.getByText(/draco\.gltf: Draco and KTX2 are not supported/).waitFor();
  });

  await t.test("a sound joins in where the scene is, once the browser allows it", async () => {
    await page.mouse.click(20, 280);
    const miss = await page.locator("body[data-sound-error]").getAttribute("data-sound-error");
    assert.ok(Math.abs(Number(miss)) < 0.04, `${miss} s off`);
    await page.getByRole("button", { name: "Turn on sound" }).waitFor({ state: "hidden" });
  });

  await t.test("Show all brings what is out of sight into view", async () => {
    const inView = async () => (await project(page, { x: 5, y: 0, z: 0 })).x < 400;
    assert.equal(await inView(), false);
    await page.getByRole("button", { name: "Show all" }).click();
    await until("the view to widen", inView);
  });
});
