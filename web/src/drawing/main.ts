// The drawing editor: the studio's page for animated vector drawings. It may import content/vector/
// and ui/, but not studio/. Start with store.ts for the state, and then stage.ts and tool.ts.
import "../ui/style/editor.css";
import "../ui/style/layout.css";
import "../ui/style/inspector.css";
import "./drawing.css";
import { bar, fileControls } from "../ui/bar.ts";
import { button } from "../ui/button.ts";
import { element } from "../ui/dom.ts";
import { Form } from "../ui/fields.ts";
import { icons } from "../ui/icons.ts";
import { runShortcut } from "../ui/shortcuts.ts";
import { importSvg, keepDraft, save, showOpen } from "./files.ts";
import { inspector } from "./inspector.ts";
import { shortcuts } from "./keys.ts";
import { Stage } from "./stage.ts";
import { Store } from "./store.ts";
import { Timeline } from "./timeline.ts";
import { stageWithTools } from "./toolbar.ts";

declare global {
  interface Window {
    /** For tests and the console. */
    drawingStage: Stage;
  }
}

const store = new Store();
// Restore the draft before anything can be edited, or one would overwrite the other. If the server
// does not answer, go on without a draft: the first attempt to pack the drawing reports the
// failure.
await keepDraft(store).catch(() => {});
const stage = new Stage(store);
const form = new Form(() => store.commit());
const keys = shortcuts(stage);

function controls(): HTMLElement {
  const name = form.text("Name", {
    get: () => store.work.name,
    set: (name) => store.set({ name }),
  });
  const row = fileControls(form, store, {
    browse: button("Open", () => showOpen(store), icons.file),
    name,
    extension: ".kvec",
    save: button("Save", () => save(store)),
    showHelp: keys.help,
  });
  row.addEventListener("click", () => stage.finish(), true);
  return row;
}

const timeline = new Timeline(store, form, () => stage.finish());
const main = element(
  "main",
  "drawing",
  stageWithTools(stage, form),
  timeline.root,
  inspector(store, form),
);
main.dataset.screen = "edit";
document.body.append(bar("Drawings", controls()), main);
// Refresh now, not in the first frame, or the layout could shift under a pointer that is in use.
form.refresh();

// Draw at most once a frame, however many changes there are.
let waiting = false;
store.listen(() => {
  if (waiting) return;
  waiting = true;
  requestAnimationFrame(() => {
    waiting = false;
    form.refresh();
    stage.draw();
  });
});

addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target === stage.canvas) stage.finish();
  runShortcut(event, keys.all);
});
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  void importSvg(store, [...(event.dataTransfer?.files ?? [])]);
});

store.commit();
window.drawingStage = stage;
