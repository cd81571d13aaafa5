/** Makes an element. Strings become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = "",
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

/** Sets an element's text only if it differs, because setting it would clear a selection in it. */
export function setText(target: HTMLElement, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

/** Outlines on a grid of 24, as SVG path data. */
export const icons = {
  back: "M15 5l-7 7 7 7",
  camera: "M3 8h4l2-3h6l2 3h4v11H3zM9 13a3 3 0 106 0 3 3 0 10-6 0",
  curve: "M6 19C16 19 8 5 18 5M2 19a2 2 0 104 0 2 2 0 10-4 0M18 5a2 2 0 104 0 2 2 0 10-4 0",
  fit: "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5M10 12a2 2 0 104 0 2 2 0 10-4 0",
  sound: "M4 9v6h4l5 4V5L8 9zM16 9a4 4 0 010 6M19 6a8 8 0 010 12",
};

/** Makes an icon from SVG path data on a 24 by 24 grid. */
export function icon(iconPath: string): SVGElement {
  const make = (tag: string) => document.createElementNS("http://www.w3.org/2000/svg", tag);
  const [svg, path] = [make("svg"), make("path")];
  path.setAttribute("d", iconPath);
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("class", "icon");
  svg.ariaHidden = "true";
  svg.append(path);
  return svg;
}

/** Writes a count with its noun, such as "1 key" or "1,200 keys". */
export const plural = (count: number, noun: string): string =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
