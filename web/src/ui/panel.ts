// The parts that the editors' side panels and dialogs are made of. Their styles are in
// style/inspector.css.
import { iconButton } from "./button.ts";
import { toast } from "./dialog.ts";
import { element } from "./dom.ts";
import { icons } from "./icons.ts";

/** Groups related controls under a heading. An empty title gives no heading. */
export function group(title: string, ...content: Node[]): HTMLElement {
  return element("div", "group", ...(title ? [element("h2", "", title)] : []), ...content);
}

/** Makes a paragraph of small, muted text. */
export const remark = (text: string): HTMLElement => element("p", "remark", text);

/**
 * Makes a box for code, with a button that copies the code. If the box shows only an excerpt,
 * `fullText` supplies the text to copy.
 */
export function codeBox(
  label: string,
  fullText?: () => string,
): { root: HTMLElement; code: HTMLElement } {
  const code = Object.assign(element("pre"), { tabIndex: 0, role: "group", ariaLabel: label });
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(fullText?.() ?? code.textContent ?? "");
      toast("Copied.");
    } catch {
      getSelection()?.selectAllChildren(code);
      toast("The browser would not copy it. It is selected: press Ctrl+C.");
    }
  };
  const copier = iconButton(`Copy: ${label}`, copy, icons.copy);
  return { root: element("div", "code", code, copier), code };
}

/** Makes a code box for one long line, which wraps. */
export function codeLine(label: string, text: string): HTMLElement {
  const { root, code } = codeBox(label);
  root.classList.add("wrapped");
  code.textContent = text;
  return root;
}
