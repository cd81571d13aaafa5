import { element } from "../ui/dom.ts";
import { stateOf } from "./panel.ts";
import { type Room, uncertainty } from "./room.ts";

type Cells = readonly (Node | string)[];

function table(headings: Cells, rows: readonly Cells[]): HTMLElement {
  const row = (tag: "th" | "td", cells: Cells) =>
    element("tr", "", ...cells.map((cell) => element(tag, "", cell)));
  const body = element("tbody", "", ...rows.map((cells) => row("td", cells)));
  return element("table", "", element("thead", "", row("th", headings)), body);
}

/** Lists how well each sheet was measured. */
export function stateTable({ sheets }: Room): HTMLElement {
  const rows = sheets.map((sheet) => [String(sheet.number), stateOf(sheet), uncertainty(sheet)]);
  return table(["Sheet", "State", "Uncertainty"], rows);
}

/** Lists the centres of the anchor's sheets as a script would write them, to put things there. */
export function placeTable({ sheets }: Room): HTMLElement {
  const metres = (n: number) => (Math.round(100 * n) / 100).toFixed(2); // rounding first avoids "-0.00"
  const rows = sheets
    .filter(({ state }) => state === "done")
    .map(({ number, position }) => [
      String(number),
      element("code", "", `{ ${position.map(metres).join(", ")} }`),
    ]);
  return table(["Sheet", "Position, for the script"], rows);
}
