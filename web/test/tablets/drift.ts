// How WebXR's alignment follows a device that drifts, from sightings of a room's sheets.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Matrix4, Quaternion, Vector3 } from "three";
import { composed, type Pose } from "../../src/camera/pose.ts";
import { parseTarget } from "../../src/camera/target.ts";
import { DriftFilter } from "../../src/xr/drift.ts";

const up = new Vector3(0, 1, 0);
const [table, wall] = [new Vector3(), new Vector3(0, 0.6, -4)];
const markers = [table, wall].map(({ x, y, z }, id) => ({
  id,
  corners: [0, 1, 2, 3].map((c) => [x + (c % 3 ? 0.05 : -0.05), y + (c < 2 ? 0.05 : -0.05), z]),
}));
const room = parseTarget(JSON.stringify({ dictionary: "5X5_50", markers }));

const before = (spot: Vector3): Pose => {
  const position = spot.clone().add({ x: 0.2, y: 0.3, z: 0.7 });
  const look = new Matrix4().lookAt(position, spot, up);
  return { position, rotation: new Quaternion().setFromRotationMatrix(look) };
};
const turned = (angle: number, x: number): Pose => ({
  position: new Vector3(x, 0.7, -1),
  rotation: new Quaternion().setFromAxisAngle(up, angle),
});
const place = (pose: Pose | undefined, spot: Vector3) =>
  composed(pose ?? turned(Number.NaN, 0), { position: spot, rotation: new Quaternion() }).position;

/**
 * Stands before a spot for three seconds, with a picture each second. It returns where that is
 * drawn.
 */
function stand(filter: DriftFilter, start: number, anchor: Pose, spot: Vector3): Vector3[] {
  const seen = before(spot);
  const viewpoint = composed(anchor, seen);
  return Array.from({ length: 180 }, (_, i) => {
    filter.advance(viewpoint, start + i / 60);
    if (i % 60 === 0) filter.add({ viewpoint, seen, sigma: 0.004 });
    return place(filter.pose, spot);
  });
}

test("any sheet aligns WebXR at once, and a later one eases its drift away", () => {
  for (const [first, second] of [
    [table, wall],
    [wall, table],
  ] as const) {
    const filter = new DriftFilter(room);
    const [early, late] = [turned(2.2, 0.4), turned(2.21, 0.46)];
    assert.ok((stand(filter, 0, early, first)[0]?.distanceTo(place(early, first)) ?? 1) < 1e-9);
    const errors = stand(filter, 10, late, second).map((at) => at.distanceTo(place(late, second)));
    const [worst = 0, last = 1] = [errors[0], errors.at(-1)];
    assert.ok(worst > 0.04 && last < 0.001, `from ${worst} to ${last} m`);
    const steps = errors.slice(1).map((error, i) => Math.abs(error - (errors[i] ?? 0)));
    assert.ok(Math.max(...steps) < 0.05 * worst);
  }
});

test("a poor view of a far sheet does not swing the rest of the room", () => {
  const [filter, anchor] = [new DriftFilter(room), turned(2.2, 0.4)];
  stand(filter, 0, anchor, table);
  // The picture puts the camera 3° round the sheet, which alone would move the table by 21 cm.
  const rotation = new Quaternion().setFromAxisAngle(up, 0.052);
  const swing = { rotation, position: wall.clone().sub(wall.clone().applyQuaternion(rotation)) };
  const viewpoint = composed(anchor, before(wall));
  filter.advance(viewpoint, 3);
  filter.add({ viewpoint, seen: composed(swing, before(wall)), sigma: 0.015 });
  for (let i = 0; i < 100; i++) filter.advance(viewpoint, 3 + i / 20);
  assert.ok(place(filter.pose, wall).distanceTo(place(anchor, wall)) < 0.001);
  assert.ok(place(filter.pose, table).distanceTo(place(anchor, table)) < 0.05);
});
