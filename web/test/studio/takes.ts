import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { startServer, until } from "../support/commands.ts";
import { folder, shared } from "../support/paths.ts";
import {
  assertCircles,
  button,
  drop,
  keyCount,
  longTake,
  type Open,
  saveAndPlay,
  scene,
  watch,
} from "./support.ts";

export function takeTests(open: Open): void {
  test("a path drawn with the pointer plays in a running server", async (t) => {
    const dir = folder(t, scene);
    const server = await startServer(t, dir);
    const page = await open(t, dir);
    await button(page, /^Draw/).click();
    await page.getByLabel("The plane's z").fill("-0.5");
    await page.keyboard.press("Enter");

    // The camera looks straight at the plane, so a circle on the screen is one there.
    const { eye, fov, box } = await page.evaluate(() => {
      const { camera, canvas } = window.studio.stage ?? Object();
      return {
        eye: { ...camera.position },
        fov: camera.fov,
        box: canvas.getBoundingClientRect().toJSON(),
      };
    });
    const metresPerPixel = (2 * (eye.z + 0.5) * Math.tan((fov * Math.PI) / 360)) / box.height;
    const session = await page.context().newCDPSession(page);
    const began = Date.now() / 1000;
    for (let i = 0; i <= 51; i++) {
      const angle = (2 * Math.PI * Math.min(i, 50)) / 50;
      await session.send("Input.dispatchMouseEvent", {
        type: i === 0 ? "mousePressed" : i > 50 ? "mouseReleased" : "mouseMoved",
        x: box.x + box.width / 2 + 100 * Math.cos(angle),
        y: box.y + box.height / 2 + 100 * Math.sin(angle),
        button: "left",
        clickCount: 1,
        timestamp: began + i / 30,
      });
    }
    const coarse = await keyCount(page);
    await page.getByText("0.00 / 1.67 s").waitFor();
    await page.getByRole("slider", { name: "Tolerance" }).press("Home");
    assert.ok((await keyCount(page)) > coarse, "a finer tolerance takes more keys");
    await saveAndPlay(page, "ring");
    const centre = { x: eye.x, y: eye.y, z: -0.5 };
    t.diagnostic(
      `off by ${await assertCircles(server, "ring", centre, 100 * metresPerPixel, 0.005)} m`,
    );
  });

  const real = shared("data/trajectories/tum_fr2_desk_gt.txt");
  const title = real ? "tum_fr2_desk_gt.txt" : "a made file of 21,000 points (../shared is absent)";
  test(`${title} is tuned with the page alive, and plays`, async (t) => {
    const file = real ?? join(folder(t, { "long.txt": longTake() }), "long.txt");
    const dir = folder(t, scene);
    const server = await startServer(t, dir);
    const page = await open(t, dir);
    await drop(page, file);
    const fine = await keyCount(page);

    // While one fit is held back, the slider goes on moving, and its moves share the next fit.
    const held: (() => void)[] = [];
    let fits = 0;
    await page.route("**/fit", async (route) => {
      if (++fits === 1) await new Promise<void>((release) => held.push(release));
      await route.continue();
    });
    const slider = page.getByRole("slider", { name: "Tolerance" });
    for (let i = 0; i < 3; i++) await slider.press("PageUp");
    assert.equal(await page.getByLabel("Tolerance in mm").inputValue(), "20");
    (await until("the first fit", () => held[0]))();
    assert.ok((await keyCount(page)) < fine, "a wider tolerance takes fewer keys");
    assert.equal(fits, 2);

    await saveAndPlay(page, "desk");
    const rows = readFileSync(file, "utf8").match(/^\d.*/gm) ?? [];
    const truth = rows.map(
      (row) => row.split(" ").slice(1, 4).map(Number) as [number, number, number],
    );
    const far = ([a, ...rest]: { x: number; y: number }[]) =>
      rest.some((b) => a && Math.hypot(a.x - b.x, a.y - b.y) > 0.15);
    for (const { x, y, z } of await watch(server, "desk", far)) {
      assert.ok(
        truth.some((p) => Math.hypot(p[0] - x, p[1] - y, p[2] - z) < 0.024),
        `${[x, y, z]} is off the path`,
      );
    }
  });

  test("a bad file says what to do, and an ambiguous one asks", async (t) => {
    const hands =
      "t,left_x,left_y,left_z,right_x,right_y,right_z\n0,0,0,0,1,1,1\n0.1,0,0,0,1.1,1,1\n0.2,0,0,0,1.2,1,1\n";
    const files = folder(t, {
      "photo.png": new Uint8Array([137, 80, 78, 71, 0, 0, 1]),
      "cut.mp4": "no video",
      "hands.csv": hands,
    });
    const page = await open(t, folder(t, { "main.lua": "nothing()" }));
    for (const [name, message] of [
      ["photo.png", /CSV, TUM or EuRoC/],
      ["cut.mp4", /^cut\.mp4: .*video/],
    ] as const) {
      await drop(page, join(files, name));
      await page.getByRole("dialog").getByText(message).waitFor();
      await button(page, "OK").click();
    }
    await drop(page, join(files, "hands.csv"));
    await page.getByText(/choose one of .*left.*right/).waitFor();
    await page.getByLabel("Body").fill("right");
    await button(page, "Read").click();
    assert.equal(await keyCount(page), 2);
    await page
      .getByRole("alert")
      .getByText(/The scene is not shown\. main\.lua:1/)
      .waitFor();
  });
}
