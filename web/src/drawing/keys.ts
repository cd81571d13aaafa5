import { verticesOf } from "../content/vector/geometry.ts";
import { type Shortcuts, showShortcuts } from "../ui/shortcuts.ts";
import {
  addKeyframe,
  copyToNext,
  duplicate,
  moved,
  remove,
  restack,
  roundVertex,
  splitAfterVertex,
  togglePlay,
} from "./actions.ts";
import { save, showOpen } from "./files.ts";
import { setVertex, vertexAt } from "./outline.ts";
import type { Stage } from "./stage.ts";
import type { Store, ToolName } from "./store.ts";
import { toggleOnionSkin, tools } from "./toolbar.ts";

/**
 * Moves the selected vertex, or else the selected shapes. A step is 1/400 of the page's longer
 * side.
 */
function nudge(store: Store, x: number, y: number): void {
  const { vertex, drawing, tool } = store;
  const step = Math.max(drawing.width, drawing.height) / 400;
  store.edit((shape) => {
    const v = tool === "points" && vertex && vertexAt(shape.path, vertex);
    if (!v) return moved(shape, [x * step, y * step]);
    return {
      path: setVertex(shape.path, vertex, [
        v[0] + x * step,
        v[1] + y * step,
        v[2],
        v[3],
        v[4],
        v[5],
      ]),
    };
  });
  store.commit();
}

/** Selects the next vertex of the selected shape, or with -1 the previous one. */
function nextVertex(store: Store, by: number): void {
  const all = (store.soleSelected?.path ?? []).flatMap((c, contour) =>
    verticesOf(c).map((_, index) => ({ contour, index })),
  );
  const now = all.findIndex(
    ({ contour, index }) => contour === store.vertex?.contour && index === store.vertex.index,
  );
  [store.tool, store.vertex] = ["points", all.at((now + by) % all.length)];
  store.changed();
}

const pointerHelp =
  "Scroll to zoom, and drag with the right button to move the view. Shift-click or drag a band to select several shapes. " +
  "Shift keeps a move straight, a scale even and a turn to steps of 15°. Alt-drag a handle to move it alone. " +
  "The onion skin shows the keyframe before in red, and the next in green, for the selected shapes or else for all.";

/**
 * Returns the page's shortcuts, and a function that shows their help. Each shortcut first finishes
 * any shape that is being drawn.
 */
export function shortcuts(stage: Stage): { all: Shortcuts[]; help: () => void } {
  const { store } = stage;
  const arrows = (prefix: string, by: number) => ({
    [`${prefix}ArrowLeft`]: () => nudge(store, -by, 0),
    [`${prefix}ArrowRight`]: () => nudge(store, by, 0),
    [`${prefix}ArrowUp`]: () => nudge(store, 0, -by),
    [`${prefix}ArrowDown`]: () => nudge(store, 0, by),
  });
  const help = () => showShortcuts(listed, pointerHelp);
  const toolKeys = (...names: ToolName[]) => ({
    help: names.map((name, i) => (i ? tools[name][0].toLowerCase() : tools[name][0])).join(", "),
    keys: Object.fromEntries(names.map((name) => [tools[name][1], () => stage.use(name)])),
  });
  const listed: Shortcuts[] = [
    toolKeys("select", "points", "hand"),
    toolKeys("pen", "pencil", "line", "rect", "ellipse"),
    { help: "Play or pause", keys: { " ": () => togglePlay(store) } },
    {
      help: "Previous or next keyframe",
      keys: { ",": () => store.goTo(store.index - 1), ".": () => store.goTo(store.index + 1) },
    },
    { help: "Copy all to a new keyframe", keys: { k: () => addKeyframe(store) } },
    { help: "Copy the selection to the next keyframe", keys: { c: () => copyToNext(store) } },
    { help: "Nudge; with Shift, further", keys: arrows("", 1) },
    {
      help: "Previous or next vertex",
      keys: { j: () => nextVertex(store, -1), n: () => nextVertex(store, 1) },
    },
    {
      help: "Round the vertex; add one after it",
      keys: { s: () => roundVertex(store), i: () => splitAfterVertex(store) },
    },
    {
      help: "To the back, or the front",
      keys: { "[": () => restack(store, false), "]": () => restack(store, true) },
    },
    {
      help: "Select all, or nothing",
      keys: {
        "Ctrl+a": () => store.select(store.keyframe.shapes.map(({ id }) => id)),
        Escape: () => store.select([]),
      },
    },
    {
      help: "Duplicate; delete",
      keys: { "Ctrl+d": () => duplicate(store), Delete: () => remove(store) },
    },
    {
      help: "Onion skin; fit; zoom",
      keys: {
        o: () => toggleOnionSkin(store),
        f: () => stage.fit(),
        "-": () => stage.zoomBy(1 / 1.5),
        "+": () => stage.zoomBy(1.5),
      },
    },
    {
      help: "Undo; redo",
      keys: {
        "Ctrl+z": () => store.stepHistory("undo"),
        "Ctrl+Shift+z": () => store.stepHistory("redo"),
      },
    },
    { help: "Open; save", keys: { "Ctrl+o": () => showOpen(store), "Ctrl+s": () => save(store) } },
  ];
  const unlisted = {
    ...arrows("Shift+", 10),
    Backspace: () => remove(store),
    "Ctrl+y": () => store.stepHistory("redo"),
    "?": help,
  };
  const afterFinishing = (act: () => unknown) => () => {
    stage.finish();
    return act();
  };
  const all = [...listed, { help: "", keys: unlisted }].map(({ help, keys }) => ({
    help,
    keys: Object.fromEntries(Object.entries(keys).map(([key, act]) => [key, afterFinishing(act)])),
  }));
  return { all, help };
}
