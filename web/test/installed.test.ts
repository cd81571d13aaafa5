import assert from "node:assert/strict";
import { test } from "node:test";
import { launch, newPage } from "./support/browser.ts";
import { run, startServer, until } from "./support/commands.ts";
import { openScene } from "./support/viewer.ts";

test("the commands run the demo, viewer and camera view included, from any folder", async (t) => {
  for (const command of ["mrserver", "mrclient", "mrrecord"]) {
    assert.match(await run(command, "--version"), /^\w+ \d+\.\d+\.\d+\n$/);
    assert.match(await run(command, "--help"), /Examples:/);
  }
  const server = await startServer(t);
  const frames = await run("mrclient", "watch", server.grpc, "--scene=demo", "--for=1ms", "--json");
  const { objects } = JSON.parse(frames.slice(0, frames.indexOf("\n")));
  assert.ok(objects.length > 3);

  const browser = await launch(
    "--use-fake-ui-for-media-stream",
    "--use-fake-device-for-media-stream",
  );
  const page = await newPage(t, browser);
  t.after(() => browser.close());
  await openScene(page, server, { scene: "demo" });
  await until("the viewer to draw the demo", () =>
    page.evaluate(() => window.kiseki.renderer.info.render.triangles > 100),
  );
  // The camera view shows a picture only once the tracker has looked at it.
  await page.getByRole("button", { name: "Camera" }).click();
  await page.locator("canvas.picture").waitFor();
});
