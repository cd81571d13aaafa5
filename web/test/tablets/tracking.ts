// What crosses between TypeScript and the WebAssembly. The tracking itself is tested in Go.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Quaternion, Vector3 } from "three";
import { stretch } from "../../src/camera/pixels.ts";
import { parseTarget } from "../../src/camera/target.ts";
import type { Finding } from "../../src/camera/tracker.ts";
import { folder } from "../support/paths.ts";
import { render, type Video } from "./video.ts";
import { binary, loadTracker } from "./wasm.ts";

const tracker = await loadTracker();
const sheet = parseTarget("");

function assertPlaced({ seen }: Finding, video: Video): void {
  const truth = video.frames[0];
  assert.ok(seen && truth, "nothing found");
  const metres = new Vector3(...seen.position).distanceTo(new Vector3(...truth.position));
  const radians = new Quaternion(...seen.rotation).angleTo(new Quaternion(...truth.rotation));
  assert.ok(metres < 0.005 && radians < 0.005, `${metres} m and ${radians} rad off`);
  assert.ok(seen.sigma > 0 && seen.sigma < 0.01);
}

test("a slanted view gives the pose and the lens, in pictures of changing size", (t) => {
  tracker.start(sheet);
  for (const [width, height] of [
    [640, 480],
    [480, 640],
    [1280, 960],
  ] as const) {
    const fov = (360 / Math.PI) * Math.atan(width / 2 / Math.max(width, height));
    const cameras = [{ position: [0.3, 0.35, -0.3], lookAt: [0.03, 0, 0] }];
    const video = render(t, { width, height, fov, cameras });
    const finding = tracker.track(video.picture(0), { time: width });
    assertPlaced(finding, video);
    assert.ok(Math.abs(finding.lens.fx / video.focal - 1) < 0.01);
    assert.ok(Math.abs((finding.settled ?? 0) - 1) < 0.01);
  }
});

test("seen head on, the sheet needs a hint or the device's lens", (t) => {
  const cameras = [{ position: [0, 0.5, 0], rotation: [-Math.SQRT1_2, 0, 0, Math.SQRT1_2] }];
  const video = render(t, { width: 640, height: 480, fov: 50, cameras });
  const lens = { fx: video.focal, fy: video.focal, cx: 319.5, cy: 239.5 };
  for (const [hints, moment] of [
    [{ fov: 50 }, {}],
    [{ remembered: video.focal / 640 }, {}],
    [{}, { lens, attitude: video.frames[0]?.rotation }],
  ] as const) {
    tracker.start(sheet, hints);
    assertPlaced(tracker.track(video.picture(0), { time: 0, ...moment }), video);
  }
  tracker.start(sheet);
  assert.equal(tracker.track(video.picture(0), { time: 0 }).settled, undefined);
});

test("an anchor may be of any dictionary, and another target is not taken for it", (t) => {
  const corners = [0, 1, 2, 3].map((c) => [c % 3 ? 0.12 : 0, c < 2 ? 0.12 : 0, 0]);
  const anchor = (id: number) =>
    JSON.stringify({ dictionary: "dict_AprilTag_36h11", markers: [{ id, corners }] });
  const target = `${folder(t, { "wall.json": anchor(100) })}/wall.json`;
  const cameras = [{ position: [0.3, 0.2, 0.3], lookAt: [0, 0, 0] }];
  const video = render(t, { target, width: 640, height: 480, fov: 60, cameras });
  tracker.start(parseTarget(anchor(100)), { fov: 60 });
  assertPlaced(tracker.track(video.picture(0), { time: 0 }), video);
  tracker.start(parseTarget(anchor(101)));
  const { seen, otherIds } = tracker.track(video.picture(0), { time: 0 });
  assert.deepEqual([seen, otherIds], [undefined, [100]]);
});

test("a faulty anchor is refused with the reason", () => {
  const corners = [
    [0, 0, 0],
    [1, 0, 0],
    [1, 0, 1],
    [0, 0, 1],
  ];
  const good = { dictionary: "4X4_50", markers: [{ id: 1, corners }] };
  for (const [change, reason] of [
    [{ version: 2 }, /version 2/],
    [{ dictionary: "3X3" }, /The anchor is faulty: "dictionary" must be one of/],
    [{ markers: [] }, /no marker/],
    [{ markers: [{ corners }] }, /needs an "id"/],
    [{ markers: [{ id: 50, corners }] }, /ids are 0 to 49/],
    [{ markers: [{ id: 1, corners: corners.toSorted() }] }, /clockwise/],
    [{ points: [{ name: "A", position: [0, "1", 2] }] }, /point "A" as \[x, y, z\]/],
  ] as const) {
    assert.throws(() => tracker.start(parseTarget(JSON.stringify({ ...good, ...change }))), reason);
  }
});

test("video's range of brightness is stretched to the full one", () => {
  const grey = Uint8ClampedArray.of(0, 16, 89, 235, 255, 17, 162);
  stretch(grey);
  assert.deepEqual([...grey], [0, 0, 85, 255, 255, 1, 170]);
});

test("a download that is cut off is an error", () =>
  assert.rejects(loadTracker(binary.subarray(0, binary.length / 2)), /did not load.*page again/));

test("a panic in Go is an error, and so is a fault that ends the program", async (t) => {
  const printed = t.mock.method(console, "error", () => undefined);
  for (const method of ["log", "warn"] as const) t.mock.method(console, method, () => undefined);
  const own = await loadTracker();
  const blank = (width: number, height: number) =>
    own.track({ width, height, data: new Uint8ClampedArray(4 * 64) }, { time: 0 });
  // It has no anchor yet.
  assert.throws(() => blank(8, 8), /The tracker failed \(.*nil pointer.*\)\. Load the page again/);
  assert.match(String(printed.mock.calls[0]?.arguments[0]), /tracker\/locator\.go/);
  own.start(sheet);
  assert.equal(blank(8, 8).seen, undefined);
  // WebAssembly has no room for this one.
  assert.throws(() => blank(65_535, 65_535), /The tracker failed/);
  assert.throws(() => blank(8, 8), /The tracker failed/);
});
