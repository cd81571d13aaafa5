import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Quaternion, Vector3 } from "three";
import { parseTarget } from "../../src/camera/target.ts";
import { Detector } from "../../src/camera/track/detector.ts";
import type { FocalHints } from "../../src/camera/track/focal.ts";
import { Tracker } from "../../src/camera/track/tracker.ts";
import { folder, root } from "../support/paths.ts";
import { cv } from "./opencv.ts";
import { render, type Video } from "./video.ts";

const sheet = parseTarget("");

/** Tracks one frame of a video, and returns the errors in metres and radians. */
function errors(tracker: Tracker, video: Video, index: number) {
  const { seen, focal } = tracker.track(video.picture(index), { time: index });
  const truth = video.frames[index];
  assert.ok(seen && truth, `nothing found in frame ${index}`);
  const metres = new Vector3(...seen.position).distanceTo(new Vector3(...truth.position));
  const radians = new Quaternion(...seen.rotation).angleTo(new Quaternion(...truth.rotation));
  return { metres, radians, focal };
}

test("one view of the sheet gives the pose and the lens", (t) => {
  for (const [width, height, fov, position] of [
    [640, 480, 45, [0.4, 0.5, -0.5]],
    [640, 360, 95, [-0.1, 0.25, 0.2]],
    [360, 640, 40, [0.5, 0.25, 0.1]],
    [1280, 720, 70, [0.9, 0.9, 0.6]],
  ] as const) {
    const cameras = [{ position: [...position], lookAt: [0.03, 0, 0] }];
    const video = render(t, { width, height, fov, cameras });
    const long = (360 / Math.PI) * Math.atan(Math.max(width, height) / 2 / video.focal);
    // Told nothing, told the truth either way round, or remembering another camera.
    for (const hints of [{}, { fov }, { fov: long }, { remembered: 1.6 }] as FocalHints[]) {
      const { metres, radians, focal } = errors(new Tracker(cv, sheet, hints), video, 0);
      const said = `${width}x${height} ${JSON.stringify(hints)}: ${metres} m, ${focal} px`;
      assert.ok(metres < 0.015 * Math.hypot(...position) && radians < 0.005, said);
    }
  }
});

test("seen head on, the sheet cannot tell the lens, and a remembered one is kept", (t) => {
  const cameras = [{ position: [0, 0.5, 0], rotation: [-Math.SQRT1_2, 0, 0, Math.SQRT1_2] }];
  const video = render(t, { width: 640, height: 480, fov: 50, cameras });
  assert.equal(new Tracker(cv, sheet).track(video.picture(0), { time: 0 }).settled, undefined);
  assert.ok(
    errors(new Tracker(cv, sheet, { remembered: video.focal / 640 }), video, 0).metres < 0.005,
  );
});

test("sheets round a room make one space, in any dictionary", (t) => {
  const walls = [0, 1, 2, 3].map((i) =>
    new Quaternion().setFromAxisAngle(new Vector3(0, 1, 0), (i * Math.PI) / 2),
  );
  const on = (wall: Quaternion, x: number, y: number, z: number) =>
    new Vector3(x, y, z).applyQuaternion(wall).toArray();
  const markers = walls.flatMap((wall, i) =>
    [-0.14, 0.02].map((left, j) => ({
      id: 100 + 2 * i + j,
      corners: [0, 1, 2, 3].map((c) => on(wall, left + (c % 3 ? 0.12 : 0), c < 2 ? 1.5 : 1.38, -3)),
    })),
  );
  const json = JSON.stringify({ dictionary: "dict_AprilTag_36h11", markers });
  const target = `${folder(t, { "room.json": json })}/room.json`;
  const cameras = walls.map((wall) => ({
    position: on(wall, 0.5, 1.7, -2.2),
    lookAt: on(wall, 0, 1.4, -3),
  }));
  const video = render(t, { target, width: 640, height: 480, fov: 60, cameras });
  const tracker = new Tracker(cv, parseTarget(json), { fov: 60 });
  for (const i of [0, 2, 1, 3]) assert.ok(errors(tracker, video, i).metres < 0.005, `wall ${i}`);
});

test("a sheet that is half covered or half out of the picture is enough", (t) => {
  const position = [0.1, 0.3, 0.2];
  const cameras = [0, 0.22].map((x) => ({ position, lookAt: [x, 0, 0] }));
  const video = render(t, { width: 640, height: 480, fov: 60, cameras });
  const covered = video.picture(0);
  covered.data.fill(140, 0, covered.data.length / 2);
  const tracker = new Tracker(cv, sheet, { fov: 60 });
  assert.ok(errors(tracker, { ...video, picture: () => covered }, 0).metres < 0.002);
  assert.ok(errors(tracker, video, 1).metres < 0.002);
});

test("another target is not taken for the anchor", (t) => {
  const cameras = [{ position: [0.1, 0.1, 0.25], lookAt: [0, 0, 0] }];
  const video = render(t, { target: "cube", width: 320, height: 240, fov: 60, cameras });
  const { seen, otherIds } = new Tracker(cv, sheet).track(video.picture(0), { time: 0 });
  assert.equal(seen, undefined);
  assert.ok(otherIds.includes(0));
});

test("every dictionary has the patterns that mrrecord prints", () => {
  const lines = readFileSync(`${root}/tracker/dictionaries.txt`, "utf8").trim().split("\n");
  for (const [family = "", ...patterns] of lines.map((line) => line.split(" "))) {
    if (family === "#") continue;
    const detector = new Detector(cv, /^\dX\d$/.test(family) ? `${family}_1000` : family);
    for (const id of [0, 7, patterns.length - 1]) {
      const inner = detector
        .cells(id)
        .slice(1, -1)
        .flatMap((row) => row.slice(1, -1).map(Number));
      assert.equal(BigInt(`0b${inner.join("")}`).toString(16), patterns[id], `${family} ${id}`);
    }
  }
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
    [{ dictionary: "3X3" }, /"3X3" is unknown/],
    [{ markers: [] }, /no marker/],
    [{ markers: [{ corners }] }, /needs an "id"/],
    [{ markers: [{ id: 50, corners }] }, /ids are 0 to 49/],
    [{ markers: [{ id: 1, corners: corners.toSorted() }] }, /clockwise/],
    [{ points: [{ name: "A", position: [0, "1", 2] }] }, /point "A" as \[x, y, z\]/],
  ] as const) {
    assert.throws(
      () => new Tracker(cv, parseTarget(JSON.stringify({ ...good, ...change }))),
      reason,
    );
  }
});
