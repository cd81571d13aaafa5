// A surveyed room that is worked out by hand, for the tests of what the page does with one.
import { Quaternion, Vector3, type Vector3Tuple } from "three";
import { parseTarget } from "../../src/camera/target.ts";
import type { Room, Sheet } from "../../src/survey/room.ts";

const [X, Y] = [new Vector3(1, 0, 0), new Vector3(0, 1, 0)];

/** Sheet 1 lies at the origin. Sheets 2 to 5 hang 2 m to the north, east, south and west of it. */
export function sheet(number: number, state: Sheet["state"] = "done"): Sheet {
  const sigma = 0.0012 * (number - 1);
  if (number === 1) return { number, state, sigma, position: [0, 0, 0], rotation: [0, 0, 0, 1] };
  const turn = new Quaternion().setFromAxisAngle(Y, (-(number - 2) * Math.PI) / 2);
  const position = new Vector3(0, 0.6, -2).applyQuaternion(turn).toArray();
  const rotation = turn.multiply(new Quaternion().setFromAxisAngle(X, Math.PI / 2)).toArray();
  return { number, state, sigma, position, rotation };
}

/** Returns the room of some sheets. Only those that are done are in its target. */
export function roomOf(...sheets: Sheet[]): Room {
  const { dictionary, markers: first } = parseTarget("");
  const done = sheets.filter(({ state }) => state === "done");
  const markers = done.flatMap(({ number, position, rotation }) => {
    const [shift, turn] = [new Vector3(...position), new Quaternion().fromArray(rotation)];
    return first.map(({ id, corners }) => ({
      id: id + 6 * (number - 1),
      corners: corners.map((corner) => corner.clone().applyQuaternion(turn).add(shift).toArray()),
    }));
  });
  const path = Array.from({ length: 41 }, (_, i): Vector3Tuple => {
    return [1.3 * Math.sin((i * Math.PI) / 20), 0.6, 1.3 * Math.cos((i * Math.PI) / 20)];
  });
  return {
    target: { dictionary, markers, points: [{ name: 'the "A"', position: [0, 0, 0.1] }] },
    sheets: sheets.map((each) => ({ ...each, scale: 1, elsewhere: [] })),
    apart: [],
    path,
  };
}
