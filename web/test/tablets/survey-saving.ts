// What an administrator can do with a finished survey. The walk itself is in survey.ts.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { type TestContext, test } from "node:test";
import type { Page } from "playwright-core";
import { type Room, targetFile } from "../../src/survey/room.ts";
import { AnchorRoute } from "../../src/survey/route.ts";
import { newPage } from "../support/browser.ts";
import { run, startServer, until } from "../support/commands.ts";
import { folder } from "../support/paths.ts";
import { browser, giveCamera } from "./stage.ts";
import { roomOf, sheet } from "./surveyed.ts";

const phone = { viewport: { width: 360, height: 640 } };
const room = roomOf(sheet(1), sheet(2), sheet(3, "moved"), sheet(4));

const press = (page: Page, name: string) => page.getByRole("button", { name, exact: true }).click();
const dialog = (page: Page, name: string) => page.getByRole("dialog", { name, exact: true });
const anchorOf = (page: Page) => page.evaluate(() => window.kiseki.client.settings?.anchor);

async function openCamera(t: TestContext, address: string): Promise<Page> {
  const page = await newPage(t, browser, phone);
  await giveCamera(page);
  await page.goto(`${address}&mode=camera`);
  return page;
}

/** Leaves a survey in the browser as Finish does, and loads the page again. */
async function finish(page: Page, room: Room, version?: string): Promise<void> {
  await page.evaluate(
    (text) => localStorage.setItem(`kiseki.survey.1.${window.kiseki.client.scene}`, text),
    JSON.stringify({ room, time: 1, version }),
  );
  await page.reload();
  await dialog(page, "The surveyed room").waitFor();
}

async function download(page: Page): Promise<[name: string, text: string]> {
  const downloaded = page.waitForEvent("download");
  await page.getByRole("link", { name: "Download" }).click();
  const file = await downloaded;
  return [file.suggestedFilename(), readFileSync(await file.path(), "utf8")];
}

test("only an administrator is offered a survey, and downloads its code", async (t) => {
  const [dir, keys] = [folder(t, { "room.lua": "" }), folder(t)];
  const server = await startServer(t, dir, "--require-token", "--keys", keys);
  const visitor = await newPage(t, browser, phone);
  await giveCamera(visitor);
  const asked = visitor.waitForResponse("**/scenes/room/anchor");
  const fetched: string[] = [];
  visitor.on("request", (request) => void fetched.push(request.url()));
  await visitor.goto(`${server.url}&scene=room&mode=camera`);
  assert.deepEqual(await (await asked).json(), { administer: false });

  const flags = ["--role=administer", "--scene=room", "--keys", keys, "--qr", server.url];
  const [, address = ""] = /^tablets: (\S+)/.exec(await run("mrserver", "token", ...flags)) ?? [];
  const page = await openCamera(t, address);
  await press(page, "Survey the room");
  await press(page, "Start");
  await page.getByText("No sheet yet").waitFor();
  assert.ok(await page.getByRole("button", { name: "Finish" }).isDisabled());
  await press(page, "Cancel");
  await page.getByRole("button", { name: "Survey the room" }).waitFor();

  assert.equal(await visitor.getByText("Survey the room").count(), 0);
  assert.ok(!fetched.some((url) => url.includes("/survey-")));
});

test("a finished survey outlasts a failed save and a reload, and can be taken back", async (t) => {
  const dir = folder(t, { "room.lua": "" });
  const server = await startServer(t, dir);
  const route = new AnchorRoute("room", new URL(server.url).origin);
  const page = await openCamera(t, `${server.url}?scene=room`);
  await page.getByRole("button", { name: "Survey the room" }).waitFor();
  await finish(page, room, (await route.state()).version);

  await t.test("it shows each sheet, and its controls are large enough for a finger", async () => {
    const rows = await page.locator("tbody tr").allInnerTexts();
    assert.deepEqual(
      rows.map((row) => row.replaceAll("\t", "|")),
      ["1|Done|Origin", "2|Done|±1.2 mm", "3|Moved|Left out", "4|Done|±3.6 mm"],
    );
    assert.equal(await page.locator(".survey-plan polygon").count(), 4);
    const controls = await page.locator(".survey-dialog .button").all();
    assert.equal(controls.length, 4);
    for (const control of controls) {
      const { x = 0, y = 0, width = 0, height = 0 } = (await control.boundingBox()) ?? {};
      assert.ok(width >= 44 && height >= 44 && x >= 0 && x + width <= 360 && y + height <= 640);
    }
  });

  await t.test("the server cannot be reached", async () => {
    await page.route("**/anchor", (call) => call.abort(), { times: 1 });
    await press(page, "Save");
    await page.getByRole("alert").getByText("Not saved. The server does not answer.").waitFor();
    assert.deepEqual(await download(page), ["room.anchor.json", targetFile(room)]);
    await press(page, "Discard");
    await press(page, "Keep it");
    await page.keyboard.press("Escape");
    await press(page, "Survey the room");
    await dialog(page, "The surveyed room").waitFor();
    await page.reload();
    await dialog(page, "The surveyed room").waitFor();
    assert.deepEqual(readdirSync(dir), ["room.lua"]);
  });

  const theirs = targetFile(roomOf(sheet(1), sheet(5)));
  await t.test("another administrator has saved meanwhile", async () => {
    await route.save(theirs);
    await press(page, "Save");
    await press(page, "Back");
    assert.equal(readFileSync(`${dir}/room.anchor.json`, "utf8"), theirs);
    await press(page, "Save");
    await press(page, "Replace it");
    await page.getByText("kept as room.anchor.old-2.json").waitFor();
    await until("the new anchor", async () => (await anchorOf(page)) === targetFile(room));
    await page.reload();
  });

  await t.test("the anchor before it is brought back", async () => {
    await press(page, "Survey the room");
    await press(page, "Bring back the last anchor");
    await press(page, "Done");
    await until("the old anchor", async () => (await anchorOf(page)) === theirs);
  });

  await t.test("a discarded survey is gone", async () => {
    await finish(page, room);
    await press(page, "Discard");
    await dialog(page, "Discard this survey?").getByRole("button", { name: "Discard" }).click();
    await press(page, "Survey the room");
    await page.getByRole("button", { name: "Start" }).waitFor();
  });
});

test("a scene that can save no survey says so before the walk, and offers the download", async (t) => {
  const page = await openCamera(t, `${(await startServer(t)).url}?scene=demo`);
  await press(page, "Survey the room");
  await page.getByText("you can download it. A built-in scene has no folder").waitFor();
  await finish(page, room);
  await press(page, "Save");
  await page.getByRole("alert").getByText("mrserver new").waitFor();
  assert.deepEqual(await download(page), ["room.json", targetFile(room)]);
});
