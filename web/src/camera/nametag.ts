import { element, icon } from "../ui/dom.ts";
import { rememberName } from "../viewer/name.ts";
import type { Viewer } from "../viewer/viewer.ts";

const person = "M8 8a4 4 0 108 0 4 4 0 10-8 0M4 21a8 6 0 0116 0";

/**
 * Adds a button that shows the visitor's name and lets them change it. The caller must remove it.
 */
export function addNameTag({ hud, name }: Viewer, mode: string): HTMLElement {
  const tag = element("button", "button", icon(person), name || "Add your name");
  tag.title = "Change your name";
  const input = element("input");
  Object.assign(input, { value: name, placeholder: "guest", maxLength: 32, enterKeyHint: "done" });
  const cancel = Object.assign(element("button", "button", "Cancel"), { type: "button" });
  const buttons = element("div", "", cancel, element("button", "button primary", "Save"));
  const form = element("form", "", element("label", "", "Your name", input), buttons);
  const dialog = element("dialog", "panel", form);
  tag.addEventListener("click", () => dialog.showModal());
  cancel.addEventListener("click", () => dialog.close());
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    dialog.close();
    const chosen = input.value.trim();
    if (chosen === name) return;
    rememberName(chosen);
    // The name is sent when joining, so reload the page to join again.
    const address = new URL(location.href);
    address.searchParams.set("name", chosen);
    address.searchParams.set("mode", mode);
    location.replace(address);
  });
  return hud.controls.appendChild(element("div", "nametag", tag, dialog));
}
