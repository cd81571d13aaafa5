import { element, icon } from "./dom.ts";

/** A button with a label, and perhaps an icon's outline before it. */
export function button(label: string, act: () => unknown, outline?: string): HTMLButtonElement {
  const made = element("button", "button", ...(outline ? [icon(outline)] : []), label);
  made.type = "button";
  made.addEventListener("click", () => act());
  return made;
}

/** A button that shows only an icon. Its tip names the key that does the same. */
export function iconButton(
  label: string,
  act: () => unknown,
  outline: string,
  key?: string,
): HTMLButtonElement {
  const made = button("", act, outline);
  made.classList.add("quiet", "square");
  made.ariaLabel = label;
  made.title = key ? `${label} (${key})` : label;
  return made;
}
