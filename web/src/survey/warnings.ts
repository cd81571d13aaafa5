import { parseTarget } from "../camera/target.ts";
import { plural } from "../ui/dom.ts";
import { remedies } from "./guide.ts";
import type { Room } from "./room.ts";

const faults = { seenTooLittle: "was seen too little", moved: "moved", hangsTwice: "hangs twice" };

/**
 * Returns what a person should know before they make a room the anchor. `anchor` is the scene's
 * present one, where that is known.
 */
export function warnings({ sheets, target }: Room, anchor: string | undefined): string[] {
  const found: string[] = [];
  if (!sheets.some(({ number, used }) => number === 1 && used)) {
    found.push("Sheet 1 is not in the result, so the scene may not stand where it lies.");
  }
  for (const { number, state, used } of sheets) {
    if (state === "done") continue;
    found.push(
      `Sheet ${number} ${faults[state]}${used ? "" : ", and is left out"}. ${remedies[state]}`,
    );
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
