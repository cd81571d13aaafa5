// ui/ holds what the pages share: DOM helpers, form controls, dialogs, notices and styles. It
// imports nothing else of ours. Start with this file, then fields.ts and dialog.ts.
//
// The viewer loads only dom.ts, hud.ts, base-icons.ts, framing.ts and ground.ts. Keep the editors'
// code out of those, because a page downloads the whole of each file that it shares with another.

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

/** The canvas pixels per CSS pixel. It is capped at 2: more would slow a tablet for little gain. */
export const pixelRatio = (): number => Math.min(devicePixelRatio, 2);
