import { ask } from "./dialog.ts";
import { element } from "./dom.ts";

/** One row of the help dialog: a few related shortcuts, and the text that describes them. */
export interface Shortcuts {
  readonly help: string;
  /**
   * The actions, by key. A key is named as in `KeyboardEvent.key`, with letters in lower case,
   * after an optional "Ctrl+" and then an optional "Shift+". "Ctrl+" also matches a Mac's Command
   * key.
   */
  readonly keys: Readonly<Record<string, () => unknown>>;
}

/** The help dialog's labels for the keys that it does not show by name. */
const keyLabels: Record<string, string> = {
  " ": "Space",
  ArrowLeft: "←",
  ArrowRight: "→",
  ArrowUp: "↑",
  ArrowDown: "↓",
  Escape: "Esc",
};

/** Whether the focused control needs a key for itself, in which case the key is no shortcut. */
function controlUsesKey(target: EventTarget | null, key: string): boolean {
  if (!(target instanceof HTMLElement) || key === "Ctrl+s") return false;
  if (target.matches("input.digits")) return !key.startsWith("Ctrl+");
  if (target.matches("input[type=text], select")) return true;
  if (key === " ")
    return target.matches("button, input:not([type=range])") && !focusedByPointer.has(target);
  return /Arrow|Home|End/.test(key) && target.matches("input, pre");
}

/**
 * The control that was last focused by a pointer, not by Tab. Space on such a control runs the
 * shortcut (play or pause) instead of pressing the control again.
 */
const focusedByPointer = new Set<Element>();
addEventListener("pointerdown", ({ target }) => {
  const control =
    target instanceof Element && target.closest("button, label")?.querySelector("input");
  focusedByPointer.clear();
  if (target instanceof Element)
    focusedByPointer.add(control || (target.closest("button") ?? target));
});
addEventListener("keydown", ({ key }) => {
  if (key === "Tab") focusedByPointer.clear();
});

/** Runs the shortcut that matches a key press, if there is one and no dialog is open. */
export function runShortcut(event: KeyboardEvent, all: readonly Shortcuts[]): void {
  if (event.defaultPrevented || event.altKey || document.querySelector("dialog[open]")) return;
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const plain = `${event.ctrlKey || event.metaKey ? "Ctrl+" : ""}${key}`;
  if (controlUsesKey(event.target, plain)) return;
  // With Shift held, try the shifted shortcut first and then the plain one: "?" needs Shift.
  const names = event.shiftKey ? [plain.replace(/^(Ctrl\+)?/, "$1Shift+"), plain] : [plain];
  const [act] = names.flatMap((name) => all.flatMap(({ keys }) => keys[name] ?? []));
  if (!act) return;
  event.preventDefault();
  act();
}

/** Opens the help dialog, which lists the shortcuts and then says how to use the pointer. */
export function showShortcuts(all: readonly Shortcuts[], pointerHelp: string): void {
  const label = (name: string) =>
    name.replace(/[^+]+$/, (key) => keyLabels[key] ?? (key.length === 1 ? key.toUpperCase() : key));
  const rows = all.flatMap(({ help, keys }) => [
    element("dt", "", ...Object.keys(keys).map((name) => element("kbd", "", label(name)))),
    element("dd", "", help),
  ]);
  const pointer = element("p", "muted", pointerHelp);
  void ask("Keyboard and pointer", [element("dl", "shortcuts", ...rows), pointer], "Close");
}
