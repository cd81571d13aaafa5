import { fileControls } from "../ui/bar.ts";
import { button } from "../ui/button.ts";
import { Form } from "../ui/fields.ts";
import { icons } from "../ui/icons.ts";
import { runShortcut, type Shortcuts, showShortcuts } from "../ui/shortcuts.ts";
import { Actions } from "./actions.ts";
import type { Draft } from "./model.ts";
import { Inspector } from "./panel/inspector.ts";
import { Player } from "./player.ts";
import { save } from "./save.ts";
import { Store } from "./store.ts";
import { frameTime, Timeline } from "./timeline/timeline.ts";
import { PathView } from "./view/path-view.ts";
import type { Stage } from "./view/stage.ts";

const pointerHelp =
  "In the view, drag to turn, drag with the right button or two fingers to move, and scroll or pinch to zoom; " +
  "with the focus there, the arrows, + and - do the same. Double-click the curve to add a key. " +
  "Alt-drag a handle to move it alone.";

/** The screen on which an open take is tuned and edited. */
export class Editor {
  readonly store: Store;
  readonly pathView: PathView;
  readonly inspector: Inspector;
  readonly timeline: Timeline;
  /** The controls that this screen puts in the page's bar. */
  readonly controls: HTMLElement;

  private readonly player: Player;
  private readonly actions: Actions;
  private readonly form: Form;
  private shown = false;
  private queued = false;
  private saving = false;

  constructor(
    private readonly stage: Stage,
    draft: Draft,
    leave: () => void,
  ) {
    const store = new Store(draft);
    this.store = store;
    this.player = new Player(store);
    this.actions = new Actions(store, this.player);
    this.form = new Form(store.commit);
    this.pathView = new PathView(stage, store, this.player, this.actions);
    this.inspector = new Inspector(store, this.actions, stage.scenery);
    this.timeline = new Timeline(
      store,
      this.player,
      this.actions,
      () => this.pathView.path.shown.previous,
    );
    this.pathView.onLegend = () => this.timeline.refresh();
    const shortcuts = this.shortcuts();
    this.controls = this.makeControls(leave, shortcuts);
    store.on("change", this.refresh);
    store.on("newPath", () => this.player.seek(0));
    stage.scenery.onChange = this.refresh;
    addEventListener("keydown", (event) => {
      if (this.shown) runShortcut(event, shortcuts);
    });
  }

  show(shown: boolean): void {
    this.shown = shown;
    this.player.pause();
    this.pathView.show(shown);
    this.refresh();
  }

  /** Updates the screen in a microtask, so that all the changes from one event cause one update. */
  private readonly refresh = (): void => {
    if (this.queued) return;
    this.queued = true;
    queueMicrotask(() => {
      this.queued = false;
      if (!this.shown) return;
      for (const part of [this.form, this.inspector, this.pathView, this.timeline]) part.refresh();
    });
  };

  private async save(): Promise<void> {
    if (this.saving) return;
    this.saving = true;
    // A number box applies its text when it loses the focus, so take the focus away before saving.
    if (document.activeElement?.matches("input.digits")) this.stage.canvas.focus();
    await save(this.store);
    this.saving = false;
  }

  private makeControls(leave: () => void, shortcuts: Shortcuts[]): HTMLElement {
    const { store, form } = this;
    const name = form.text("Name of the clip", {
      get: () => store.edit.name,
      set: (name) => store.set({ name }),
    });
    const saveButton = button("Save", () => this.save());
    saveButton.title = "Save (Ctrl+S)";
    form.watch(() => {
      name.ariaInvalid = String(store.result?.line === "");
      document.title = `${store.edit.name} · Kiseki Studio`;
    });
    return fileControls(form, store, {
      browse: button("Takes", leave, icons.back),
      name,
      extension: ".lua",
      save: saveButton,
      showHelp: () => showShortcuts(shortcuts, pointerHelp),
    });
  }

  private shortcuts(): Shortcuts[] {
    const { store, player, actions, pathView } = this;
    const nudge = (seconds: number) => () => {
      store.select(-1);
      player.seek(player.time + seconds);
    };
    const all: Shortcuts[] = [
      { help: "Play or pause", keys: { " ": () => player.toggle() } },
      {
        help: "A frame back or on",
        keys: { ArrowLeft: nudge(-frameTime), ArrowRight: nudge(frameTime) },
      },
      {
        help: "A second back or on",
        keys: { "Shift+ArrowLeft": nudge(-1), "Shift+ArrowRight": nudge(1) },
      },
      { help: "The start, the end", keys: { Home: nudge(-1e9), End: nudge(1e9) } },
      {
        help: "The previous key, the next",
        keys: { ",": () => actions.step(-1), ".": () => actions.step(1) },
      },
      { help: "Add a key", keys: { k: () => actions.addKey() } },
      {
        help: "Delete the selected key",
        keys: { Delete: () => actions.deleteKey(), Backspace: () => actions.deleteKey() },
      },
      { help: "Mark or unmark a corner", keys: { c: () => actions.corner() } },
      {
        help: "Trim the start or the end to here",
        keys: { i: () => actions.trimAtPlayhead("from"), o: () => actions.trimAtPlayhead("to") },
      },
      {
        help: "Edit keys; move, turn, scale",
        keys: {
          v: () => pathView.use("keys"),
          g: () => pathView.use("translate"),
          r: () => pathView.use("rotate"),
          s: () => pathView.use("scale"),
        },
      },
      {
        help: "Front, side, top, 3D; show all",
        keys: {
          1: () => pathView.look("front"),
          2: () => pathView.look("side"),
          3: () => pathView.look("top"),
          4: () => pathView.look("oblique"),
          f: () => pathView.look(),
        },
      },
      { help: "Select nothing", keys: { Escape: () => store.select(-1) } },
      { help: "Undo", keys: { "Ctrl+z": () => store.stepHistory("undo") } },
      {
        help: "Redo",
        keys: {
          "Ctrl+Shift+z": () => store.stepHistory("redo"),
          "Ctrl+y": () => store.stepHistory("redo"),
        },
      },
      { help: "Save", keys: { "Ctrl+s": () => this.save() } },
      { help: "This list", keys: { "?": () => showShortcuts(all, pointerHelp) } },
    ];
    return all;
  }
}
