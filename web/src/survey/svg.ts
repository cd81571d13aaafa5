/** Makes an SVG element. Strings become text, never markup. */
export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Readonly<Record<string, string | number>>,
  ...children: (Node | string)[]
): SVGElementTagNameMap[Tag] {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** Writes the attribute `points` of a polygon or a polyline. */
export const points = (list: readonly (readonly number[])[]): string =>
  list.map((point) => point.map((n) => n.toFixed(1)).join()).join(" ");
