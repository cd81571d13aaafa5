import { iconButton } from "./button.ts";
import { element, icon, setText } from "./dom.ts";
import type { Form } from "./fields.ts";
import { icons } from "./icons.ts";
import { call } from "./request.ts";

/** The addresses of the editors, by the label of their link. */
const pages: Record<string, string> = { Paths: "/", Drawings: "/drawing.html" };

/**
 * Makes the bar at the top of an editor: the name of the scene's folder, a link to each editor, and
 * then `controls`. `page` is the label of the link to mark as the current one.
 */
export function bar(page: string, ...controls: Node[]): HTMLElement {
  const folder = element("span", "muted");
  const links = Object.entries(pages).map(([label, href]) => {
    const link = Object.assign(element("a", "", label), { href });
    if (label === page) link.ariaCurrent = "page";
    return link;
  });
  call<{ name: string; path: string }>("GET", "folder").then(
    ({ name, path }) => Object.assign(folder, { textContent: name, title: path }),
    // Ignore a failure: the page's other requests fail too, and report it.
    () => {},
  );
  const title = element("h1", "", icon(icons.curve), "Studio", folder);
  return element("header", "bar", title, element("nav", "segments", ...links), ...controls);
}

/** What the bar's controls need from an editor's store. */
interface EditorState {
  readonly unsaved: boolean;
  readonly history: { readonly canUndo: boolean; readonly canRedo: boolean };
  stepHistory(direction: "undo" | "redo"): void;
}

/** The parts of the bar's controls that differ between the editors. */
interface FileParts {
  /** The button that leads to other files. */
  readonly browse: HTMLElement;
  /** The box for the file's name. */
  readonly name: HTMLElement;
  /** The text after the name, such as ".lua". */
  readonly extension: string;
  readonly save: HTMLElement;
  readonly showHelp: () => void;
}

/** Makes the bar's controls for an open file: name, saved state, undo, redo, help and save. */
export function fileControls(form: Form, store: EditorState, parts: FileParts): HTMLElement {
  const { browse, save } = parts;
  const name = element("label", "name", parts.name, parts.extension);
  const state = element("span", "state");
  const spacer = element("span", "spacer");
  const undo = iconButton("Undo", () => store.stepHistory("undo"), icons.undo, "Ctrl+Z");
  const redo = iconButton("Redo", () => store.stepHistory("redo"), icons.redo, "Ctrl+Shift+Z");
  const help = iconButton("Keyboard and pointer", parts.showHelp, icons.help, "?");
  browse.classList.add("quiet");
  save.classList.add("primary");
  form.watch(() => {
    undo.disabled = !store.history.canUndo;
    redo.disabled = !store.history.canRedo;
    setText(state, store.unsaved ? "Not saved" : "Saved");
    state.classList.toggle("saved", !store.unsaved);
  });
  return element("div", "row controls", browse, name, state, spacer, undo, redo, help, save);
}
