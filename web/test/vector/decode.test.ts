import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { Animation } from "../../src/content/vector/animation.ts";
import { decode } from "../../src/content/vector/decode.ts";
import { eased } from "../../src/content/vector/easing.ts";
import { root } from "../support/paths.ts";
import { packKeyframes } from "./harness.ts";

const stored = new Uint8Array(readFileSync(join(root, "content/vector/testdata/v1.kvec")));

test("version 1 opens with the values that Go packed", () => {
  const { width, height, scale, keyframes } = decode(stored);
  assert.deepEqual(
    [width, height, scale, keyframes.map((k) => k.time)],
    [100, 50, 0.002, [0, 1, 2, 3]],
  );
  assert.deepEqual(keyframes[2]?.ease.curve, [0.25, 0, 0.5, 1.5]);
  const [kite, moved, curve] = keyframes[2]?.shapes ?? [];
  assert.deepEqual(
    [moved?.id, moved?.from, moved?.path[0]?.points],
    ["é", 0, [5, 7, 0, 0, 0, 0, 6, 9, 0, 0, 0, 0]],
  );
  assert.deepEqual(kite?.path[0]?.points.slice(6, 18), [12.5, 0, 0, 0, 2, 2, 10, 10, 1, -3, 0, 0]);
  assert.deepEqual(
    curve?.path[0]?.points.slice(0, 12),
    [0, 0, -1, -0.5, 1, 0.5, 6, 3, -2, 0, 2, 0],
  );
  assert.deepEqual(kite.transform, {
    origin: [5, 5],
    scale: [2, -0.5],
    skew: 0.25,
    angle: 3 * Math.PI,
    move: [40, 20.5],
  });
  assert.deepEqual(kite.pen, {
    width: 1.5,
    cap: "round",
    join: "bevel",
    miterLimit: 10,
    dash: [3, 1],
    dashOffset: -2,
    under: true,
  });
  assert.deepEqual(
    [kite.opacity, kite.blend, kite.evenOdd, kite.ease?.hold],
    [0.75, "multiply", true, true],
  );
  assert.deepEqual(kite.fill.gradient?.stops[1], { offset: 0.8, color: [0, 0, 255, 0] });
  assert.deepEqual([kite.children.length, kite.clip.length, kite.mask.length], [1, 1, 1]);
});

test("a later version and a short file are refused", () => {
  assert.throws(() => decode(stored.with(4, 2)), /later version/);
  for (let size = 0; size < stored.length; size++) {
    assert.throws(() => decode(stored.subarray(0, size)), /damaged/);
  }
});

test("a mutated file is refused, or else plays", () => {
  let [seed, played] = [1, 0];
  const below = (n: number) => {
    seed = (seed * 48271) % 2147483647;
    return seed % n;
  };
  for (let round = 0; round < 3000; round++) {
    const data = stored.slice();
    for (let n = below(3); n >= 0; n--)
      data[5 + below(data.length - 5)] = below(below(2) ? 8 : 256);
    try {
      const animation = new Animation(decode(data));
      for (const time of [0.5, 1.5, 2.5]) animation.at(time);
      played++;
    } catch (error) {
      assert.match(String(error), /damaged/);
    }
  }
  assert.ok(played > 300, `only ${played} were played`);
});

test("easing follows the closed forms of the tweens", () => {
  for (let u = 0; u <= 1; u += 1 / 16) {
    const at = (y1: number, y2: number) => eased({ curve: [1 / 3, y1, 2 / 3, y2], hold: false }, u);
    assert.ok(
      Math.abs(at(0, 0) - u ** 3) < 1e-6 && Math.abs(at(0, 1) - u * u * (3 - 2 * u)) < 1e-6,
    );
    // With both handles at x = 0, x is the cube of the curve's parameter.
    assert.ok(
      Math.abs(eased({ curve: [0, 1 / 3, 0, 2 / 3], hold: false }, u) - Math.cbrt(u)) < 1e-6,
    );
  }
});

test("a frame depends on the time alone, and a rest is not drawn again", async (t) => {
  const dot = (x: number) => `<circle cx="${x}" r="1"/>`;
  const animation = new Animation(
    decode(await packKeyframes(t, dot(0), dot(10), dot(10), dot(50))),
  );
  const x = (time: number) => animation.at(time)[0]?.path[0]?.points[0];
  assert.deepEqual([2.5, 0.5, 9, -1, 2.25, 0.5, 1.2].map(x), [31, 6, 51, 1, 21, 6, 11]);
  const { revision } = animation;
  animation.at(1.7);
  assert.equal(animation.revision, revision);
});
