import { Box2, Vector2, type Vector3 } from "three";
import { onSheet, outline, type Room, type Sheet, states, uncertainty } from "./room.ts";
import { points, svg } from "./svg.ts";

/** The drawing's size, and the margin that is left for labels, in its own units. */
const [width, height, margin] = [440, 340, 56];

/** Where a plan puts things. It looks down, with X to the right and Z towards the bottom. */
export interface Layout {
  /** The drawing's units to a metre. */
  readonly scale: number;
  place(point: Pick<Vector3, "x" | "z">): [number, number];
}

/** Returns each copy of each sheet. The places of one that moved are too close to draw apart. */
function everyCopy(sheets: Room["sheets"]): Sheet[] {
  return sheets.flatMap((sheet) => {
    const others = sheet.state === "hangsTwice" ? sheet.elsewhere : [];
    return [sheet, ...others.map((place) => ({ ...sheet, ...place }))];
  });
}

/** Fits a room's sheets and the walk into the drawing. */
export function layOut({ sheets, path }: Room): Layout {
  const all = [...everyCopy(sheets).map(({ position }) => position), ...path];
  const bounds = new Box2().setFromPoints(all.map(([x, , z]) => new Vector2(x, z)));
  const centre = bounds.getCenter(new Vector2());
  const size = bounds.getSize(new Vector2()).max(new Vector2(1, 1));
  const scale = Math.min((width - 2 * margin) / size.x, (height - 2 * margin) / size.y);
  return {
    scale,
    place: ({ x, z }) => [width / 2 + scale * (x - centre.x), height / 2 + scale * (z - centre.y)],
  };
}

/** Draws a room from above: each sheet with its uncertainty, the walk, and a metre. */
export function drawPlan(room: Room): SVGElement {
  const layout = layOut(room);
  const walk = room.path.map(([x, , z]) => layout.place({ x, z }));
  const metres = 10 ** Math.floor(Math.log10(width / 3 / layout.scale));
  const [left, bottom] = [12, height - 12];
  return svg(
    "svg",
    {
      class: "survey-plan",
      viewBox: `0 0 ${width} ${height}`,
      role: "img",
      "aria-label": "The room from above, with its sheets and your walk",
    },
    svg("polyline", { class: "walk", points: points(walk) }),
    svg("path", { class: "rule", d: `M${left} ${bottom - 4}v4h${metres * layout.scale}v-4` }),
    svg("text", { class: "length", x: left + 4, y: bottom - 7 }, `${metres} m`),
    ...everyCopy(room.sheets).map((sheet) => drawSheet(sheet, layout)),
  );
}

function drawSheet(sheet: Sheet, { place }: Layout): SVGElement {
  // A label goes behind a sheet on a wall, where nobody walked, and above one that lies flat.
  const centre = onSheet(sheet, 0, 0, 0);
  const behind = onSheet(sheet, 0, -1, 0).sub(centre);
  const away = new Vector2(behind.x, behind.z);
  if (away.length() < 0.5) away.set(0, -1);
  away.normalize();
  const [x, y] = place(centre);
  const label = { x: x + 28 * away.x, y: y + 22 * away.y };
  const figure = label.y + (away.y < -0.5 ? -19 : 20);
  return svg(
    "g",
    { "data-tone": states[sheet.state].tone },
    svg("polygon", { points: points(outline(sheet).map(place)) }),
    svg("circle", { cx: label.x, cy: label.y, r: 10 }),
    svg("text", { class: "number", ...label }, String(sheet.number)),
    svg("text", { x: label.x, y: figure }, sheet.state === "done" ? uncertainty(sheet) : ""),
  );
}
