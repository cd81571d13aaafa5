// Opening, importing and saving drawings, and the draft in localStorage that survives a reload.
import type { Drawing } from "../content/vector/drawing.ts";
import { button } from "../ui/button.ts";
import { ask, openDialog, saveAsking, showError, toast } from "../ui/dialog.ts";
import { element } from "../ui/dom.ts";
import { icons } from "../ui/icons.ts";
import { codeLine } from "../ui/panel.ts";
import { call } from "../ui/request.ts";
import { hasId } from "./actions.ts";
import { importFiles, listDrawings, openDrawing, saveDrawing, toJson } from "./server.ts";
import { blankWork, historyOf, type Store, type Work } from "./store.ts";

/**
 * Gives an id to each shape that has none. The nth unnamed shape gets the same id in every
 * keyframe, because unnamed shapes are matched between keyframes by their order.
 */
function withIds(drawing: Drawing): Drawing {
  const ids: string[] = [];
  let number = 0;
  const idAt = (place: number) => {
    while (!ids[place]) {
      number++;
      if (!hasId(drawing, `s${number}`)) ids.push(`s${number}`);
    }
    return ids[place];
  };
  const keyframes = drawing.keyframes.map((key) => {
    let unnamed = 0;
    return { ...key, shapes: key.shapes.map((s) => (s.id ? s : { ...s, id: idAt(unnamed++) })) };
  });
  return { ...drawing, keyframes };
}

const isBlank = ({ drawing }: Work) => drawing.keyframes.every(({ shapes }) => shapes.length === 0);

/** Replaces the open drawing, after asking about unsaved changes. Returns false if cancelled. */
async function replaceWork(store: Store, { name, drawing }: Work): Promise<boolean> {
  if (store.unsaved && !isBlank(store.work)) {
    const question = [`${store.work.name}.kvec has changes that are not saved.`];
    const answer = await ask("Leave this drawing?", question, "Leave it", "Cancel");
    if (answer !== "Leave it") return false;
  }
  store.set({ name, drawing: withIds(drawing) });
  store.knownVersions = {};
  store.tool = isBlank(store.work) ? "pen" : "select";
  store.select([]);
  store.goTo(0);
  store.commit();
  return true;
}

async function open(store: Store, name: string): Promise<void> {
  const { drawing, saved } = await openDrawing(name);
  const replaced = await replaceWork(store, { name, drawing });
  if (!replaced) return;
  [store.saved, store.knownVersions] = [store.work, saved];
  store.changed();
}

/** Starts a new drawing with one keyframe for each SVG file. */
export async function importSvg(store: Store, files: File[]): Promise<void> {
  if (files.length === 0) return;
  try {
    const { drawing, notes } = await importFiles(files);
    const stem = files[0]?.name.replace(/[-_ ]*\d*\.\w+$/, "").replace(/[^\p{L}\p{N}_]+/gu, "_");
    const replaced = await replaceWork(store, { name: stem?.slice(0, 40) || "drawing", drawing });
    if (!replaced || notes.length === 0) return;
    const list = element("ul", "notes", ...notes.map((note) => element("li", "", note)));
    await ask("Not everything could be imported", [list], "OK");
  } catch (error) {
    await showError("The files are not imported", error);
  }
}

/** Shows the dialog for opening, importing or starting a drawing. */
export async function showOpen(store: Store): Promise<void> {
  const failed = (error: unknown) => showError("The drawing cannot be opened", error);
  const names = await listDrawings().catch(failed);
  if (!names) return;
  const closing = (act: () => Promise<unknown>) => () => {
    dialog.close();
    act().catch(failed);
  };
  const chooser = Object.assign(element("input"), {
    type: "file",
    accept: ".svg,.svgz",
    multiple: true,
    hidden: true,
  });
  chooser.addEventListener(
    "change",
    closing(() => importSvg(store, [...(chooser.files ?? [])])),
  );
  let fresh = "drawing";
  for (let n = 2; names.includes(fresh); n++) fresh = `drawing${n}`;
  const files = names.map((name) =>
    button(
      `${name}.kvec`,
      closing(() => open(store, name)),
    ),
  );
  const dialog = openDialog(
    "Open a drawing",
    files.length > 0
      ? element("div", "row wrap", ...files)
      : "The scene's folder has no .kvec file yet.",
    element(
      "p",
      "muted",
      "SVG files become one keyframe each, in the order of their names. You can also drop them on the page.",
    ),
    chooser,
    element(
      "footer",
      "",
      button(
        "New drawing",
        closing(() => replaceWork(store, blankWork(fresh))),
        icons.plus,
      ),
      button("Import SVG files", () => chooser.click(), icons.file),
      button("Cancel", () => dialog.close()),
    ),
  );
}

/**
 * Saves the drawing. After the first save, or if the server has notes, shows the Lua line that puts
 * the drawing in a scene.
 */
export async function save(store: Store): Promise<void> {
  const { work } = store;
  const file = `${work.name}.kvec`;
  try {
    if (!work.name) throw new Error("give the drawing a name");
    const answer = await saveAsking(store.knownVersions, (replace) =>
      saveDrawing(work.name, work.drawing, replace),
    );
    if (!answer) return;
    const again = file in store.knownVersions;
    [store.saved, store.knownVersions] = [work, { ...store.knownVersions, ...answer.saved }];
    store.changed();
    if (again && answer.notes.length === 0) {
      toast(`Saved ${file}.`);
      return;
    }
    const play = work.drawing.keyframes.length > 1 ? ":play{ loop = true }" : "";
    const line = `scene.spawn{ shape = "drawing", asset = "${file}", position = {0, 1, 0} }${play}`;
    const content = [
      ...answer.notes,
      "This line shows it in a scene, and a running server then follows every save:",
      codeLine("The line that shows it", line),
    ];
    await ask(`Saved ${file}`, content, "Close");
  } catch (error) {
    await showError("The drawing is not saved", error);
  }
}

/** The version of the stored draft's format. A draft of another version is ignored. */
const draftVersion = 1;

/**
 * Restores this folder's draft from localStorage, and from then on stores each committed change.
 */
export async function keepDraft(store: Store): Promise<void> {
  const key = `kiseki-drawing ${(await call<{ path: string }>("GET", "folder")).path}`;
  let [written, stored]: [unknown[], boolean] = [[], true];
  addEventListener("beforeunload", (event) => {
    if (!stored && store.unsaved) event.preventDefault();
  });
  try {
    const draft = JSON.parse(localStorage.getItem(key) ?? "null");
    if (draft?.version === draftVersion) {
      store.history = historyOf(draft.work);
      [store.saved, store.knownVersions] = [draft.unsaved ? undefined : store.work, draft.known];
      if (!isBlank(store.work)) store.tool = "select";
    }
  } catch {
    stored = false;
  }
  store.listen(() => {
    const { work, knownVersions, unsaved } = store;
    if (store.history.open || [work, knownVersions].every((part, i) => part === written[i])) return;
    written = [work, knownVersions];
    try {
      localStorage.setItem(
        key,
        toJson({ version: draftVersion, work, known: knownVersions, unsaved }),
      );
      stored = true;
    } catch {
      // The storage is full or disabled, so have the browser ask before the page is left.
      stored = false;
    }
  });
}
