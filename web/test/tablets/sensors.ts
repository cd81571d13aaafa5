// The page's handling of motion events, frame times and a slow device, without a browser or a
// clock.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Euler, MathUtils, Quaternion, Vector3 } from "three";
import { FrameClock } from "../../src/camera/clock.ts";
import { Imu } from "../../src/camera/imu.ts";
import { Pace, readHaste } from "../../src/camera/pace.ts";
import { chrome, type Device, motionOf, orientationOf, safari } from "./device.ts";

const mountingOf = ({ angle, facesUser = false }: Device) => ({
  screenAngle: MathUtils.degToRad(angle),
  facesUser,
});

/** What an IMU file has for a camera that is held at a rotation, and turns. */
const rowAt = (time: number, rotation: Quaternion) => [
  ...[time, 0.3, -0.5, 0.7],
  ...new Vector3(0, 9.81, 0).applyQuaternion(rotation.clone().invert()),
];

const pitched = (degrees: number) =>
  new Quaternion().setFromEuler(new Euler(MathUtils.degToRad(degrees), 1, 0.2, "YXZ"));

function feed(imu: Imu, device: Device, times: readonly number[], rotation = pitched(-40)): void {
  for (const time of times) {
    imu.addMotion(motionOf(device, rowAt(time, rotation)), mountingOf(device).screenAngle);
  }
}

const ticks = (count: number, first = 0) =>
  Array.from({ length: count }, (_, i) => (first + i) / 60);
const timesOf = (packed: Float64Array) => [...packed].filter((_, i) => i % 7 === 0);

function assertNear(actual: readonly number[], expected: readonly number[], within: number): void {
  const near = expected.every((value, i) => Math.abs(value - (actual[i] ?? Number.NaN)) <= within);
  assert.ok(near && actual.length === expected.length, `${actual} is not ${expected}`);
}

test("readings come out in the camera's axes, however a browser's device is held", () => {
  for (const engine of ["chrome", "safari"] as const) {
    for (const angle of [0, 90, 180, 270] as const) {
      for (const facesUser of [false, true]) {
        // The second looks at the ceiling, where only deviceorientation tells the sign.
        for (const rotation of [pitched(-40), pitched(80)]) {
          const [imu, device] = [new Imu(), { engine, angle, facesUser }];
          imu.addOrientation(orientationOf(device, 0, rotation));
          feed(imu, device, ticks(5), rotation);
          const rows = ticks(5).flatMap((time) => rowAt(time, rotation));
          const packed = imu.take(mountingOf(device));
          assertNear([...packed], rows, engine === "chrome" ? 0.051 : 1e-9);
          assertNear([...packed.subarray(1, 4)], rows.slice(1, 4), 0.001);
          const attitude = imu.attitude(0, mountingOf(device));
          assert.ok(attitude && attitude.angleTo(rotation) < 1e-6);
        }
      }
    }
  }
});

test("without deviceorientation the sign is guessed, and mended once that comes", () => {
  for (const device of [chrome, safari]) {
    const up = (imu: Imu) => Math.sign(imu.take(mountingOf(device)).at(-2) ?? 0);
    const usual = new Imu();
    feed(usual, device, ticks(2));
    assert.equal(up(usual), 0);
    feed(usual, device, ticks(20, 2));
    assert.equal(up(usual), 1);
    feed(usual, device, ticks(200, 22), pitched(80));
    assert.equal(up(usual), 1);

    const overhead = new Imu();
    feed(overhead, device, ticks(30), pitched(80));
    assert.equal(up(overhead), -1);
    overhead.addOrientation(orientationOf(device, 0.5, pitched(80)));
    feed(overhead, device, ticks(10, 30), pitched(80));
    assert.equal(up(overhead), 1);
  }
});

test("each reading is given once and in order, and few are kept while none is taken", () => {
  const imu = new Imu();
  const take = () => timesOf(imu.take(mountingOf(chrome)));
  feed(imu, chrome, ticks(10_000));
  assertNear(take(), ticks(300, 9700), 1e-9);
  assert.deepEqual(take(), []);
  feed(imu, chrome, [1, 200, 201]);
  assertNear(take(), [200, 201], 1e-9);
  // A device without a gyroscope: Chrome gives nulls for its values, and Safari for the whole.
  for (const rotationRate of [null, { alpha: null, beta: null, gamma: null }]) {
    imu.addMotion({ ...motionOf(chrome, rowAt(202, pitched(0))), rotationRate }, 0);
  }
  feed(imu, chrome, [Number.NaN]);
  assert.deepEqual(take(), []);
});

test("readings that a busy page gets all at once have their own times again", () => {
  const imu = new Imu();
  const delayed = ticks(40).map((time, i) => (i >= 20 && i < 26 ? 25 / 60 + (i - 25) / 1e4 : time));
  feed(imu, safari, delayed);
  assertNear(timesOf(imu.take(mountingOf(safari))), ticks(40), 0.001);
});

test("a picture's time is taken from the steadiest clock that a browser offers", () => {
  const late = () => 8 * MathUtils.seededRandom();
  const browsers = {
    "a true captureTime": (t: number) => ({ captureTime: t, mediaTime: (t + late()) / 1000 }),
    "a mediaTime that stands still": (t: number) => ({ captureTime: t, mediaTime: 0 }),
    "a captureTime of arrival": (t: number) => ({
      captureTime: t + late(),
      mediaTime: t / 1000 - 3,
    }),
    "a captureTime on another clock": (t: number) => ({
      captureTime: t + 9e6,
      mediaTime: t / 1000,
    }),
    "only a mediaTime": (t: number) => ({ mediaTime: t / 1000 - 3 }),
    "a mediaTime that starts again": (t: number) => ({ mediaTime: (t % 10_000) / 1000 }),
  };
  for (const [name, stamps] of Object.entries(browsers)) {
    MathUtils.seededRandom(1);
    const clock = new FrameClock();
    const taken = Array.from({ length: 400 }, (_, i) => 5000 + (i * 100) / 3).filter(
      (_, i) => i % 17,
    );
    const errors = taken
      .map((t) => 1000 * clock.time(t + 45 + 2 * late(), stamps(t)) - t)
      .slice(-150);
    const [least, most] = [Math.min(...errors), Math.max(...errors)];
    assert.ok(most - least < 1 && Math.abs(most) < 10, `${name}: from ${least} to ${most} ms`);
  }
  const stuck = new FrameClock();
  assertNear([stuck.time(100), stuck.time(100)], [0.05, 0.051], 1e-9);
});

/** Runs a device on which full haste halves the time, and returns the last 100 frames' times. */
function run(pace: Pace, milliseconds: number, frames: number): number[] {
  return Array.from({ length: frames }, (_, i) => {
    const keyframe = i % 10 === 0 ? 1.9 : 0.9;
    const time = milliseconds * keyframe * (1 - pace.haste / 2) * (pace.longest / 1280) ** 2;
    pace.add(time, pace.longest);
    return time;
  }).slice(-100);
}

test("a slow device sheds just enough work, and takes it on again", () => {
  for (const [milliseconds, longest, hasty] of [
    [18, 1280, false],
    [40, 1280, true],
    [90, 960, true],
    [170, 640, true],
  ] as const) {
    const pace = new Pace();
    const mean = run(pace, milliseconds, 400).reduce((sum, time) => sum + time / 100, 0);
    assert.ok(mean > 17 && mean < 27, `${mean} ms for ${milliseconds}`);
    run(pace, milliseconds, 5000);
    assert.deepEqual([pace.longest, pace.haste > 0], [longest, hasty]);
    run(pace, 12, 1000);
    assert.deepEqual([pace.longest, pace.haste], [1280, 0]);
  }
});

test("neither a slow start nor one stall sheds work for long, and a fixed haste stays", () => {
  const pace = new Pace();
  run(pace, 300, 15);
  assert.equal(pace.haste, 0);
  run(pace, 15, 50);
  pace.add(60_000, 1280);
  run(pace, 15, 10);
  assert.deepEqual([pace.longest, pace.haste], [1280, 0]);
  const fixed = new Pace(readHaste("0.25"));
  run(fixed, 500, 500);
  assert.deepEqual([fixed.longest, fixed.haste], [1280, 0.25]);
  for (const text of ["2", "-1", "fast"]) assert.throws(() => readHaste(text), /from 0 to 1/);
});
