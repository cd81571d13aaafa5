import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import type { Page } from "playwright-core";
import { startServer, until } from "../support/commands.ts";
import { folder } from "../support/paths.ts";
import { button, drop, keyCount, type Open, saveAndPlay, scene, watch, wave } from "./support.ts";

/** The clip as the server has last written it out. */
async function lua(page: Page): Promise<string> {
  await keyCount(page);
  return (await page.evaluate(() => window.studio.editor?.store.result?.lua)) ?? "";
}

/** Where a key is drawn on the page, and how high it is in the clip. */
function grip(page: Page, key: number) {
  return page.evaluate(async (key) => {
    await new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)));
    const { editor, stage } = window.studio;
    const grip = editor?.pathView.handles.grips.find(({ index, side }) => index === key && !side);
    return {
      x: grip?.x ?? 0,
      y: (grip?.y ?? 0) + (stage?.root.offsetTop ?? 0),
      height: grip?.at.y ?? 0,
    };
  }, key);
}

async function press(page: Page, ...keys: string[]): Promise<void> {
  for (const key of keys) await page.keyboard.press(key);
}

/** Presses Tab until the control of a name has the focus. */
async function tabTo(page: Page, name: RegExp): Promise<void> {
  for (let i = 0; i < 80; i++) {
    await page.keyboard.press("Tab");
    const label = await page.evaluate(() => {
      const at = document.activeElement;
      return at === document.body ? "" : (at?.ariaLabel ?? at?.textContent);
    });
    if (name.test(label ?? "")) return;
  }
  assert.fail(`Tab does not reach ${name}`);
}

export function editingTests(open: Open): void {
  test("by keyboard alone, a path is drawn, edited, undone, reloaded and saved", async (t) => {
    const dir = folder(t);
    const page = await open(t, dir, { viewport: { width: 660, height: 400 } });
    await page.getByText("no paths yet").waitFor();
    await tabTo(page, /^DrawUse a mouse/);
    await press(page, "Enter");
    await page.getByText("Draw the path in one stroke").waitFor();
    await press(page, "Space", ...Array(12).fill("ArrowRight"), "Space");
    assert.equal(await keyCount(page), 2);
    const straight = await lua(page);

    await press(page, "ArrowRight", "ArrowRight", "ArrowRight", "k");
    assert.equal(await keyCount(page), 3);
    await tabTo(page, /^Edit$/);
    await press(page, "Enter");
    await tabTo(page, /^Position z/);
    await page.keyboard.type("0,25\n");
    assert.match(await lua(page), /t = 0\.1, p = \{[\d.]+, 0, 0\.25\}/);
    await tabTo(page, /^Playhead/);
    await press(page, "c");
    const cornered = await lua(page);
    assert.match(cornered, /t = 0\.1, .*v_in/);
    await press(page, "Delete");
    assert.equal(await keyCount(page), 2);
    await press(page, ...Array(4).fill("Control+z"));
    assert.equal(await lua(page), straight);
    await press(page, ...Array(3).fill("Control+Shift+z"));
    assert.equal(await lua(page), cornered);

    await page.reload();
    assert.equal(await lua(page), cornered);
    await press(page, "Control+s");
    await page.getByText("Saved path.lua").waitFor();
    await press(page, "Escape");
    await page.locator("dialog").waitFor({ state: "detached" });
    const file = join(dir, "path.lua");
    assert.equal(readFileSync(file, "utf8"), cornered);

    writeFileSync(file, `-- mine\n${cornered}`);
    await press(page, "Control+s");
    await page.getByText("was changed outside this page").waitFor();
    await press(page, "Enter"); // the default is to leave it
    await page.locator("dialog").waitFor({ state: "detached" });
    assert.match(readFileSync(file, "utf8"), /^-- mine/);
  });

  test("a saved clip is opened, looped, moved and played, and a running server follows", async (t) => {
    const dir = folder(t, scene);
    const server = await startServer(t, dir);
    const page = await open(t, dir);
    await drop(page, join(folder(t, { "wave.csv": wave() }), "wave.csv"));
    await keyCount(page);
    await saveAndPlay(page, "wave");
    await watch(server, "wave", () => true);
    await button(page, "Takes").click();
    await button(page, /^wave\.lua/).click();
    await page.getByText("Saved", { exact: true }).waitFor();

    await button(page, "Edit").click();
    await page.getByLabel("Close the loop").check();
    const places = [...(await lua(page)).matchAll(/{ t = [\d.]+, p = ({.*?})/g)];
    assert.deepEqual([places[0]?.[1], places.at(-1)?.[1]], ["{0, 0, 0}", "{0, 0, 0}"]);

    // The middle of the arrows, at the path's start, moves it across the view.
    await button(page, "Side").click();
    await button(page, "Move the path").click();
    const start = await grip(page, 0);
    await page.mouse.move(start.x, start.y);
    await page.mouse.down();
    await page.mouse.move(start.x - 100, start.y, { steps: 2 });
    await page.mouse.up();
    await keyCount(page);
    const z = Number(await page.getByLabel("Start z in m").inputValue());
    assert.ok(z > 0.1, `the path has moved to z = ${z}`);

    await button(page, "Preview").click();
    await page.getByLabel("Shape").selectOption("sphere");
    await page.getByText(/shape = "sphere".*play\(require\("wave"\)/).waitFor();
    await button(page, "Play").click();
    await page.getByText(/^(?!0\.00)[\d.]+ \/ 3\.00 s$/).waitFor();
    await button(page, "Pause").click();

    await button(page, "Save").click();
    await page.getByText("main.lua plays it with an object of its own").waitFor();
    await watch(server, "wave", (seen) => seen.some((place) => Math.abs(place.z - z) < 0.002));
  });

  test("on an upright tablet, fingers drag a key, a trim and the playhead", async (t) => {
    const page = await open(t, folder(t), {
      viewport: { width: 600, height: 900 },
      hasTouch: true,
      isMobile: true,
    });
    await drop(page, join(folder(t, { "wave.csv": wave() }), "wave.csv"));
    await keyCount(page);
    const session = await page.context().newCDPSession(page);
    const swipe = async ({ x, y }: { x: number; y: number }, dx: number, dy: number) => {
      await session.send("Input.dispatchTouchEvent", {
        type: "touchStart",
        touchPoints: [{ x, y }],
      });
      await session.send("Input.dispatchTouchEvent", {
        type: "touchMove",
        touchPoints: [{ x: x + dx, y: y + dy }],
      });
      await sleep(100); // a finger that lifts on the move flings, and the next tap only stops that
      await session.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
    };
    const middle = async (selector: string) => {
      const box = await until(selector, () => page.locator(selector).boundingBox());
      return { x: box.x + box.width / 2, y: box.y + box.height / 2 };
    };
    const outside = await page
      .locator("button:visible, input:visible")
      .evaluateAll((all) =>
        all
          .filter((each) => each.getBoundingClientRect().right > innerWidth)
          .map((each) => each.outerHTML),
      );
    assert.deepEqual(outside, []);

    await swipe(await middle(".trim.from"), (600 - 78 - 18) / 3, 0);
    assert.match(await lua(page), /--from 1s/);
    await swipe(await middle(".plots"), 0, 0);
    await button(page, "Corner").tap();
    assert.match(await lua(page), /--corner 1\.32\d*s/);
    await button(page, "Undo").tap();
    await keyCount(page);

    await button(page, "Front").tap();
    const second = () => grip(page, 1);
    const before = await second();
    await swipe(before, 0, -40);
    const edited = await lua(page);
    const after = await second();
    assert.ok(
      Math.hypot(after.x - before.x, after.y - before.y + 40) < 1,
      "the key stays under the finger",
    );
    assert.ok(after.height > before.height + 0.02);
    assert.match(edited, /edited by hand/);

    await button(page, "Edit").tap();
    await page.getByLabel("Scale in ×").fill("2");
    await press(page, "Enter");
    await keyCount(page);
    assert.ok(
      Math.abs((await second()).height - 2 * after.height) < 1e-5,
      "an edited key is scaled with the path",
    );
  });
}
