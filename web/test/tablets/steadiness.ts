import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Quaternion, Vector3 } from "three";
import { parseTarget } from "../../src/camera/target.ts";
import { Tracker } from "../../src/camera/track/tracker.ts";
import { folder, root } from "../support/paths.ts";
import { cv } from "./opencv.ts";
import { render } from "./video.ts";

const lens = { width: 320, height: 240, fov: 60 };

function jitter(places: Vector3[]): number {
  const steps = places.slice(1).map((place, i) => place.distanceToSquared(places[i] ?? place));
  return Math.sqrt(steps.reduce((a, b) => a + b) / steps.length);
}

test("the pose is steady at rest, and does not lag when the tablet sets off", (t) => {
  const [still, moving] = [40, 12];
  const cameras = Array.from({ length: still + moving }, (_, i) => {
    const metres = 0.015 * Math.max(i + 1 - still, 0);
    return { position: [0.05 + metres, 0.6, 0.2], lookAt: [metres / 2, 0, 0] };
  });
  const video = render(t, { ...lens, cameras });
  const follow = (gap: number) => {
    const tracker = new Tracker(cv, parseTarget(""), { fov: lens.fov });
    return cameras.map((_, i) => {
      const { seen } = tracker.track(video.picture(i), { time: i * gap });
      return new Vector3().fromArray(seen?.position ?? []);
    });
  };
  // Pictures that are hours apart are not filtered.
  const [filtered, raw] = [follow(1 / 30), follow(1e4)];
  const [calm, noisy] = [jitter(filtered.slice(10, still)), jitter(raw.slice(10, still))];
  const lags = cameras.map(
    ({ position }, i) => filtered[i]?.distanceTo(new Vector3(...position)) ?? 1,
  );
  const lag = Math.max(...lags.slice(still));
  t.diagnostic(`jitter ${(1000 * calm).toFixed(3)} mm, unfiltered ${(1000 * noisy).toFixed(3)} mm`);
  t.diagnostic(`at most ${(1000 * lag).toFixed(1)} mm off at 0.45 m/s`);
  assert.ok(calm < noisy / 4);
  assert.ok(lag < 0.005, "a third of a frame's way");
});

test("one small marker does not flip", (t) => {
  const cube = JSON.parse(readFileSync(`${root}/tracker/targets/cube.json`, "utf8"));
  const json = JSON.stringify({ ...cube, markers: cube.markers.slice(4, 5) });
  const target = `${folder(t, { "top.json": json })}/top.json`;
  // From 0.25 m away to 0.75 m, where the marker is 20 pixels wide and both poses fit.
  const cameras = Array.from({ length: 60 }, (_, i) => {
    const away = Math.min(0.25 + 0.02 * i, 0.75);
    const position = new Vector3().setFromSphericalCoords(away, 0.45, 0.02 * i).toArray();
    return { position, lookAt: [0, 0.035, 0] };
  });
  const video = render(t, { ...lens, target, cameras });
  for (const start of [0, 30]) {
    const tracker = new Tracker(cv, parseTarget(json), { fov: lens.fov });
    const angles = video.frames.slice(start).flatMap(({ rotation }, i) => {
      const { seen } = tracker.track(video.picture(start + i), { time: i / 30 });
      return seen ? [new Quaternion(...seen.rotation).angleTo(new Quaternion(...rotation))] : [];
    });
    assert.ok(angles.length > 0.8 * (60 - start), `found in ${angles.length} frames`);
    assert.ok(Math.max(...angles) < 0.15, `${Math.max(...angles)} rad from frame ${start}`);
  }
});
