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

  private size = { width: 1, height: 1 };

  /** Called for every frame. It keeps the labels' size on the screen, however the picture is scaled. */
  fit(): void {
    const scale = Math.max(innerWidth / this.size.width, innerHeight / this.size.height);
    this.root.style.fontSize = `${16 / scale}px`;
  }

  show({ width, height }: Shown, sights: readonly Sight[]): void {
    const { root } = this;
    root.setAttribute("viewBox", `0 0 ${width} ${height}`);
    this.size = { width, height };
    root.replaceChildren(...sights.map(mark));
  }

  clear(): void {
    this.root.replaceChildren();
  }
}

function mark({ sheet, corners }: Sight): SVGElement {
  const { words, tone } = states[sheet.state];
  const x = corners.reduce((sum, [across]) => sum + across, 0) / corners.length;
  const y = Math.max(...corners.map(([, down]) => down));
  return svg(
    "g",
    { "data-tone": tone },
    svg("polygon", { points: points(corners) }),
    svg("text", { x, y, dy: "1.3em" }, `${sheet.number} · ${words}`),
  );
}
