import { parseTarget } from "../camera/target.ts";
import { plural } from "../ui/dom.ts";
import { remedies } from "./guide.ts";
import type { Room } from "./room.ts";

const faults = { seenTooLittle: "was seen too little", moved: "moved", hangsTwice: "hangs twice" };

/**
 * Returns what a person should know before they make a room the anchor. `anchor` is the scene's
 * present one, where that is known.
 */
export function warnings({ sheets, apart, target }: Room, anchor: string | undefined): string[] {
  const found: string[] = [];
  if (!sheets.some(({ number, state }) => number === 1 && state === "done")) {
    found.push("Sheet 1 is not in the result, so the scene may not stand where it lies.");
  }
  for (const { number, state, scale } of sheets) {
    if (state !== "done") {
      found.push(`Sheet ${number} ${faults[state]}, and is left out. ${remedies[state]}`);
    } else if (scale !== 1) {
      const size = `${Math.round(100 * scale)}% of the others' size`;
      found.push(`Sheet ${number} is printed at ${size}. Check the ruler on each sheet.`);
    }
  }
  for (const number of apart) {
    const remedy = "Walk slowly to it from a sheet that is done.";
    found.push(`Sheet ${number} is left out, as the walk to it was lost. ${remedy}`);
  }
  const dropped = anchor ? droppedMarkers(target, anchor) : 0;
  if (dropped > 0) {
    found.push(`Saving drops ${plural(dropped, "marker")} that the scene's anchor has now.`);
  }
  return found;
}

function droppedMarkers(target: Room["target"], anchor: string): number {
  try {
    const { dictionary, markers } = parseTarget(anchor);
    const ids = dictionary === target.dictionary ? target.markers.map(({ id }) => id) : [];
    return markers.filter(({ id }) => !ids.includes(id)).length;
  } catch {
    return 0; // an anchor that the page cannot read places no tablet
  }
}
