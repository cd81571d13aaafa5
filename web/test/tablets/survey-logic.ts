// The parts of the survey's page that need no browser.
import assert from "node:assert/strict";
import { test } from "node:test";
import { PerspectiveCamera, Quaternion, Vector3, type Vector3Tuple } from "three";
import { parseTarget } from "../../src/camera/target.ts";
import { Guide, leanNotice } from "../../src/survey/guide.ts";
import { KeptSurvey } from "../../src/survey/kept.ts";
import { layOut } from "../../src/survey/plan.ts";
import { outline, type Sheet, targetFile, uncertainty } from "../../src/survey/room.ts";
import { type Shown, sights } from "../../src/survey/sight.ts";
import { warnings } from "../../src/survey/warnings.ts";
import { roomOf, sheet } from "./surveyed.ts";

/** A picture of 800 by 600 from a place, with three.js's own camera for it. */
function look(from: Vector3Tuple, at: Vector3Tuple, sheets: Sheet[], time = 0) {
  const camera = new PerspectiveCamera(60, 4 / 3);
  camera.position.set(...from);
  camera.lookAt(...at);
  camera.updateMatrixWorld();
  const focal = 300 / Math.tan(Math.PI / 6);
  const shown: Shown = {
    width: 800,
    height: 600,
    lens: { fx: focal, fy: focal, cx: 399.5, cy: 299.5 },
    seen: { position: from, rotation: camera.quaternion.toArray(), sigma: 0 },
    lost: false,
    moment: { time },
    sheets,
  };
  return { shown, camera };
}

test("a survey marks the sheets that are in the picture, where three.js would draw them", () => {
  const all = [1, 2, 3, 4, 5].map((number) => sheet(number));
  const { shown, camera } = look([0.2, 0.7, 1.5], [0, 0.2, -1], all);
  const found = sights(shown);
  assert.deepEqual(
    found.map(({ sheet }) => sheet.number),
    [1, 2],
  );
  for (const { sheet, corners } of found) {
    for (const [i, corner] of outline(sheet).entries()) {
      const { x, y } = corner.project(camera);
      const [across = 0, down = 0] = corners[i] ?? [];
      assert.ok(Math.hypot(across - 400 * (1 + x), down - 300 * (1 - y)) < 1e-6);
    }
  }
  assert.deepEqual(sights(look([0, 0.6, -3], [0, 0.6, -2], [sheet(2)]).shown), [], "from behind");
  assert.deepEqual(sights({ ...shown, seen: undefined }), []);
});

test("a survey's guide leads from sheet 1 round the room and back", () => {
  const guide = new Guide();
  let time = 0;
  const at = (from: Vector3Tuple, to: Sheet, sheets: Sheet[], change: Partial<Shown> = {}) => {
    time += 2;
    const shown = { ...look(from, to.position, sheets, time).shown, ...change };
    guide.update(shown, sights(shown));
    return guide.notice.title;
  };
  const table: Vector3Tuple = [0, 0.5, 0.5];
  const north: Vector3Tuple = [0.2, 0.6, -1.3];
  const [one, two, faint] = [sheet(1), sheet(2), sheet(2, "seenTooLittle")];
  assert.equal(at(table, one, []), "Start at sheet 1");
  assert.equal(at(north, two, [two]), "Start at sheet 1");
  assert.equal(at(table, one, [sheet(1, "seenTooLittle")]), "Look at sheet 1 from both sides");
  assert.equal(at(table, one, [one]), "Walk to the next sheet");
  assert.equal(at(table, two, [one, faint]), "Go up to sheet 2");
  assert.equal(at(north, two, [one, faint]), "Look at sheet 2 from both sides");
  assert.equal(at(table, one, [one, faint]), "Go up to sheet 2");
  assert.match(at(north, two, [one, two]), /back to sheet 1/);
  assert.match(at(north, two, [one, two], { seen: undefined, lost: true }), /lost its place/);
  assert.equal(at(north, two, [one, sheet(2, "moved")]), "Sheet 2 has moved");
  assert.equal(at(north, two, [one, sheet(2, "hangsTwice")]), "Sheet 2 hangs twice");
  const twice = [one, two, sheet(3, "hangsTwice")];
  const told = [0, 1, 2, 3].map(() => at(north, two, twice) === "Sheet 3 hangs twice");
  assert.deepEqual(told, [true, true, true, false], "a fault out of sight is told for a while");
  assert.match(at([0, 0.6, -1.8], one, [one, two]), /back to sheet 1/, "a look from afar");
  assert.equal(at(table, one, [one, two]), "Press Finish");
  time -= 1.9;
  assert.equal(at(north, two, [one, two]), "Press Finish", "advice stays until it can be read");
  assert.match(at(north, two, [one, two]), /back to sheet 1/);
});

test("a survey warns if sheet 1 hangs on a wall", () => {
  // The survey's frame is sheet 1's, however that lies, and the sensors' frame has Y up.
  const { shown, camera } = look([0.2, 0.5, 0.5], [0, 0, 0], [sheet(1)]);
  const warns = (axis: Vector3, angle: number) => {
    const attitude = new Quaternion().setFromAxisAngle(axis, angle).multiply(camera.quaternion);
    return !!leanNotice(sheet(1), { ...shown, moment: { time: 0, attitude: attitude.toArray() } });
  };
  const [X, Y] = [new Vector3(1, 0, 0), new Vector3(0, 1, 0)];
  assert.deepEqual([warns(Y, 2), warns(X, 0.2), warns(X, Math.PI / 2)], [false, false, true]);
  assert.equal(leanNotice(sheet(1), shown), undefined, "without sensors");
});

test("a survey's file is a target with every corner", () => {
  const room = roomOf(sheet(1), sheet(3));
  const { dictionary, markers, points } = parseTarget(targetFile(room));
  assert.deepEqual([dictionary, markers.length, points[0]?.name], ["5X5_50", 12, 'the "A"']);
  for (const [i, { id, corners }] of room.target.markers.entries()) {
    assert.equal(markers[i]?.id, id);
    for (const [j, corner] of corners.entries()) {
      assert.ok((markers[i]?.corners[j]?.distanceTo(new Vector3(...corner)) ?? 1) < 1e-6);
    }
  }
  const plain = targetFile({ ...room, target: { ...room.target, points: [] } });
  assert.deepEqual(Object.keys(JSON.parse(plain)), ["version", "dictionary", "markers"]);
});

test("a survey's plan keeps its proportions, and its figures are readable", () => {
  for (const room of [roomOf(sheet(1), sheet(2), sheet(3)), { ...roomOf(sheet(1)), path: [] }]) {
    const { place, scale } = layOut(room);
    const [x = 0, y = 0] = place({ x: 0, z: 0 });
    const [right, down] = place({ x: 1, z: 2 });
    assert.ok(Math.hypot(right - x - scale, down - y - 2 * scale) < 1e-9);
    for (const [across, along] of room.sheets.flatMap(outline).map(place)) {
      assert.ok(across > 0 && across < 440 && along > 0 && along < 340);
    }
  }
  const written = [1e-6, 0.00234, 0.00996, 0.25, undefined].map((sigma) =>
    uncertainty({ ...sheet(1), sigma }),
  );
  assert.deepEqual(written, ["±0.1 mm", "±2.3 mm", "±10 mm", "±250 mm", "Unknown"]);
});

test("a survey warns of what saving it would lose", () => {
  const whole = roomOf(sheet(1), sheet(2), sheet(3));
  assert.deepEqual(warnings(whole, ""), []);
  assert.deepEqual(warnings(whole, targetFile(roomOf(sheet(1), sheet(3)))), []);
  const faulty = roomOf(sheet(1, "moved"), sheet(2), sheet(3, "hangsTwice"));
  const found = warnings(faulty, targetFile(whole)).join("\n");
  assert.match(
    found,
    /^Sheet 1 is not in.*\nSheet 1 moved, and is left out.*\nSheet 3 hangs twice/,
  );
  assert.match(found, /drops 12 markers/);
  const small = { ...sheet(2), scale: 0.94, elsewhere: [] };
  const odd = warnings({ ...whole, sheets: whole.sheets.with(1, small), apart: [5] }, "");
  assert.match(odd.join("\n"), /^Sheet 2 is printed at 94%.*\nSheet 5 is left out/);
  assert.match(warnings(whole, targetFile(whole).replace("5X5", "4X4")).join(), /drops 18 markers/);
});

test("a finished survey is kept for its own scene, and a browser may refuse to keep it", () => {
  const items = new Map<string, string>();
  const storage = {
    getItem: (key: string) => items.get(key) ?? null,
    setItem: (key: string, value: string) => void items.set(key, value),
    removeItem: (key: string) => void items.delete(key),
  } as Storage;
  const keptFor = (scene: string) => new KeptSurvey(scene, () => storage);
  const [first, second] = [1, 2].map((time) => ({ room: roomOf(sheet(time)), time }));
  assert.ok(first && second && keptFor("a").keep(first) && keptFor("a").keep(second));
  keptFor("a").forget(first);
  assert.equal(JSON.stringify(keptFor("a").read()), JSON.stringify(second));
  assert.equal(keptFor("b").read(), undefined);
  const [key = ""] = items.keys();
  keptFor("a").forget(second);
  assert.equal(items.size, 0);
  for (const damaged of ["{", "null", '{"room":{"target":{}}}']) {
    items.set(key, damaged);
    assert.equal(keptFor("a").read(), undefined);
  }
  const refusing = new KeptSurvey("a", () => assert.fail("SecurityError"));
  assert.deepEqual([refusing.keep(first), refusing.read()], [false, undefined]);
  refusing.forget(first);
});
