import { ask } from "./dialog.ts";
import { element } from "./dom.ts";

/** Keys as KeyboardEvent names them, each perhaps after "Ctrl+" or "Shift+", with what they do. */
export interface Shortcuts {
  readonly help: string;
  readonly keys: Readonly<Record<string, () => unknown>>;
}

const shown: Record<string, string> = {
  " ": "Space",
  ArrowLeft: "←",
  ArrowRight: "→",
  ArrowUp: "↑",
  ArrowDown: "↓",
  Escape: "Esc",
};

/** Whether the control with the focus has a use of its own for a key. */
function keptBy(target: EventTarget | null, key: string): boolean {
  if (!(target instanceof HTMLElement) || key === "Ctrl+s") return false;
  if (target.matches("input.digits")) return !key.startsWith("Ctrl+");
  if (target.matches("input[type=text], select")) return true;
  if (key === " ") return target.matches("button, input:not([type=range])") && !pointed.has(target);
  return /Arrow|Home|End/.test(key) && target.matches("input, pre");
}

/** The control that a pointer has given the focus. Space then plays, and does not press it again. */
const pointed = new Set<Element>();
addEventListener("pointerdown", ({ target }) => {
  const control =
    target instanceof Element && target.closest("button, label")?.querySelector("input");
  pointed.clear();
  if (target instanceof Element) pointed.add(control || (target.closest("button") ?? target));
});
addEventListener("keydown", ({ key }) => key === "Tab" && pointed.clear());

/** Runs the shortcut that a key press is, if any. */
export function runShortcut(event: KeyboardEvent, all: readonly Shortcuts[]): void {
  if (event.defaultPrevented || event.altKey || document.querySelector("dialog[open]")) return;
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const plain = `${event.ctrlKey || event.metaKey ? "Ctrl+" : ""}${key}`;
  if (keptBy(event.target, plain)) return;
  const names = event.shiftKey ? [plain.replace(/^(Ctrl\+)?/, "$1Shift+"), plain] : [plain];
  const [act] = names.flatMap((name) => all.flatMap(({ keys }) => keys[name] ?? []));
  if (!act) return;
  event.preventDefault();
  act();
}

const inTheView =
  "In the view, drag to turn, drag with the right button or two fingers to move, and scroll or pinch to zoom; " +
  "with the focus there, the arrows, + and - do the same. Double-click the curve to add a key. " +
  "Alt-drag a handle to move it alone.";

export function showShortcuts(all: readonly Shortcuts[], pointerHelp = inTheView): void {
  const label = (name: string) =>
    name.replace(/[^+]+$/, (key) => shown[key] ?? (key.length === 1 ? key.toUpperCase() : key));
  const rows = all.flatMap(({ help, keys }) => [
    element("dt", "", ...Object.keys(keys).map((name) => element("kbd", "", label(name)))),
    element("dd", "", help),
  ]);
  const pointer = element("p", "muted", pointerHelp);
  void ask("Keyboard and pointer", [element("dl", "shortcuts", ...rows), pointer], "Close");
}
