import { states } from "./room.ts";
import type { Shown, Sight } from "./sight.ts";
import { points, svg } from "./svg.ts";

/** Outlines the sheets in the camera's picture, each with its number and its state. */
export class Marks {
  /** It is cropped to the screen as the picture is. The list says the same to a screen reader. */
  readonly root = svg("svg", {
    class: "survey-marks",
    preserveAspectRatio: "xMidYMid slice",
    "aria-hidden": "true",
  });

  show({ width, height }: Shown, sights: readonly Sight[]): void {
    const { root } = this;
    // The labels keep their size on the screen, however the picture is scaled.
    const size = 16 / Math.max(innerWidth / width, innerHeight / height);
    root.setAttribute("viewBox", `0 0 ${width} ${height}`);
    root.replaceChildren(...sights.map((sight) => mark(sight, size)));
  }

  clear(): void {
    this.root.replaceChildren();
  }
}

function mark({ sheet, corners }: Sight, size: number): SVGElement {
  const { words, tone } = states[sheet.state];
  const x = corners.reduce((sum, [across]) => sum + across, 0) / corners.length;
  const y = Math.max(...corners.map(([, down]) => down)) + 1.3 * size;
  return svg(
    "g",
    { "data-tone": tone },
    svg("polygon", { points: points(corners) }),
    svg("text", { x, y, "font-size": size }, `${sheet.number} · ${words}`),
  );
}
