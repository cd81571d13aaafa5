import assert from "node:assert/strict";
import { test } from "node:test";
import { exp, identity, length, sub, turn, type Vec3, zero } from "../../src/client/motion.ts";
import {
  changeKey,
  changePlacement,
  ensureKey,
  handle,
  isCorner,
  poseAt,
  retimeKey,
  toggleCorner,
  velocityFor,
} from "../../src/studio/keys.ts";
import type { Key } from "../../src/studio/model.ts";
import { strokeToTake } from "../../src/studio/take/stroke.ts";
import { History } from "../../src/ui/history.ts";

/** A cubic with a steady spin, which Bézier curves hold exactly. */
const truth = (t: number) => ({
  position: { x: t, y: t * t, z: t ** 3 },
  rotation: exp({ x: 0, y: 0, z: t }),
});
const keys: Key[] = [0, 1, 2].map((t) => {
  const [v, w] = [
    { x: 1, y: 2 * t, z: 3 * t * t },
    { x: 0, y: 0, z: 1 },
  ];
  return { t, p: truth(t).position, q: truth(t).rotation, v, vIn: v, w, wIn: w, jump: false };
});
const times = Array.from({ length: 41 }, (_, i) => i / 20);

function near(got: Vec3 | undefined, want: Vec3): void {
  assert.ok(
    got && length(sub(got, want)) < 1e-6,
    `${JSON.stringify(got)} is not ${JSON.stringify(want)}`,
  );
}

test("an added key leaves the curve as it is", () => {
  const added = ensureKey(keys, 1.3);
  assert.deepEqual([added.index, added.keys.length], [2, 4]);
  for (const t of times) {
    near(poseAt(added.keys, t).position, truth(t).position);
    near(turn(poseAt(added.keys, t).rotation, truth(t).rotation), zero);
  }
  assert.deepEqual(ensureKey(keys, 0.9999), { keys, index: 1 });
});

test("keys follow a turn, a scale and a change of speed", () => {
  const from = { speed: 1, scale: 1, turn: zero, move: zero };
  const moved = changePlacement(keys, from, {
    ...from,
    speed: 2,
    scale: 3,
    turn: { x: 0, y: 0, z: Math.PI / 2 },
  });
  for (const t of times) {
    near(poseAt(moved, t / 2).position, { x: -3 * t * t, y: 3 * t, z: 3 * t ** 3 });
    near(turn(poseAt(moved, t / 2).rotation, truth(t + Math.PI / 2).rotation), zero);
  }
});

test("handles are the control points, and none leads into a jump", () => {
  near(handle(keys, 1, "vIn"), { x: 2 / 3, y: 1 / 3, z: 0 });
  near(velocityFor(keys, 1, "vIn", { x: 2 / 3, y: 1 / 3, z: 0 }), { x: 1, y: 2, z: 3 });
  const jumping = changeKey(keys, 2, { jump: true }, false);
  assert.equal(
    handle(jumping, 1, "v") ?? handle(jumping, 2, "vIn") ?? handle(keys, 0, "vIn"),
    undefined,
  );
  near(poseAt(jumping, 1.9).position, truth(1).position);
});

test("edits keep keys in order, a loop closed and a corner reversible", () => {
  assert.deepEqual(
    retimeKey(keys, 1, 5).map(({ t }) => t),
    [0, 1.999, 2],
  );
  assert.equal(retimeKey(keys, 0, 0.5), keys);
  const last = changeKey(keys, 0, { q: identity, p: zero }, true)[2];
  assert.deepEqual([last?.t, last?.p], [2, zero]);
  const sharp = toggleCorner(keys, 1);
  assert.deepEqual(sharp.map(isCorner), [false, true, false]);
  assert.ok(!toggleCorner(sharp, 1).some(isCorner));
});

test("a gesture is one step of undo, and one that changes nothing is none", () => {
  const history = new History(0);
  for (const gesture of [[1, 2, 3], [4, 3], [5]]) {
    for (const value of gesture) history.present = value;
    history.commit();
  }
  const seen = (["undo", "undo", "undo", "redo"] as const).map((step) => {
    history[step]();
    return history.present;
  });
  assert.deepEqual(seen, [3, 0, 0, 3]);
  history.present = 7;
  history.commit();
  assert.equal(history.canRedo, false);
});

test("a drawn take starts with the first movement, and a rest in it is no gap", () => {
  const marks = [10, 12, 12, 12.02, 14.02].map((t, i) => ({ t, p: { x: i / 1000, y: 0, z: 0 } }));
  const stamps = strokeToTake(marks).trim().split("\n").slice(1).map(Number.parseFloat);
  assert.deepEqual([stamps[0], stamps.at(-1)], [0, 2.07]);
  assert.ok(stamps.slice(1).every((t, i) => t > (stamps[i] ?? 0) && t - (stamps[i] ?? 0) < 0.051));
});
