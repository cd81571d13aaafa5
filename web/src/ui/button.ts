import { element, icon } from "./dom.ts";

/** Makes a button with a label, after an icon if `iconPath` is given. */
export function button(label: string, act: () => unknown, iconPath?: string): HTMLButtonElement {
  const made = element("button", "button", ...(iconPath ? [icon(iconPath)] : []), label);
  made.type = "button";
  made.addEventListener("click", () => act());
  return made;
}

/** Makes a button that shows only an icon. Its tooltip has the label and the shortcut `key`. */
export function iconButton(
  label: string,
  act: () => unknown,
  iconPath: string,
  key?: string,
): HTMLButtonElement {
  const made = button("", act, iconPath);
  made.classList.add("quiet", "square");
  made.ariaLabel = label;
  made.title = key ? `${label} (${key})` : label;
  return made;
}
