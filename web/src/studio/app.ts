import { bar } from "../ui/bar.ts";
import { ask, showError, toast } from "../ui/dialog.ts";
import { element } from "../ui/dom.ts";
import { call, sentence } from "../ui/request.ts";
import { Editor } from "./editor.ts";
import type { Draft } from "./model.ts";
import { recoverRecording } from "./take/capture.ts";
import {
  acceptDrops,
  addModel,
  chooseFile,
  isVideo,
  readMotion,
  trackVideo,
} from "./take/files.ts";
import { Home } from "./take/home.ts";
import { saveCamera } from "./take/lens.ts";
import { RecordScreen } from "./take/record-screen.ts";
import { Sketch } from "./take/sketch.ts";
import { Stage } from "./view/stage.ts";

type Screen = "home" | "camera" | "draw" | "edit";

/**
 * The path editor's page. It shows one screen at a time. The address's fragment names the screen,
 * so a reload returns to it.
 */
export class App {
  editor: Editor | undefined;
  stage: Stage | undefined;
  private sketch: Sketch | undefined;
  private screen: Screen | undefined;
  private readonly main = element("main");
  /** The part of the bar that holds the current screen's controls. */
  private readonly slot = element("div", "row slot");
  private readonly leave = () => this.go("");
  private readonly recordScreen = new RecordScreen((draft) => this.open(draft), this.leave);
  private readonly home = new Home({
    record: () => this.go("camera"),
    draw: () => this.go("draw"),
    choose: () => chooseFile((file) => this.useFile(file)),
    open: ({ id, name }) => this.go(id ? `take=${id}` : `clip=${encodeURIComponent(name)}`),
  });

  constructor() {
    document.body.append(bar("Paths", this.slot), this.main);
    acceptDrops(async (files) => {
      for (const file of files) await this.useFile(file);
    });
    addEventListener("hashchange", () => this.route());
    void recoverRecording().then((draft) => (draft ? this.open(draft) : this.route()));
  }

  private go(place: string): void {
    location.hash = place;
  }

  private open(draft: Draft): void {
    this.go(`take=${draft.id}`);
  }

  /** Shows the screen that the address names, unless the address changes again while it loads. */
  private async route(): Promise<void> {
    const { hash } = location;
    const [kind, name] = hash.slice(1).split("=");
    try {
      if (this.screen === "edit") {
        this.editor?.store.commit();
        await this.editor?.store.settled();
      }
      const show = await this.prepare(kind, name);
      if (hash === location.hash) show();
    } catch (error) {
      history.replaceState(null, "", location.pathname);
      this.showHome();
      await showError(
        kind === "camera" ? "The studio cannot record" : "That cannot be opened",
        error,
      );
    }
  }

  /** Fetches what a screen needs, and returns the function that shows it. */
  private async prepare(kind?: string, name = ""): Promise<() => void> {
    switch (kind) {
      case "take": {
        const draft = await call<Draft>("GET", `takes/${name}`);
        return () => this.showDraft(draft);
      }
      case "clip": {
        const { id } = await call<Draft>("POST", `clips/${name}/open`);
        return () => location.replace(`#take=${id}`);
      }
      case "camera":
        await this.recordScreen.open();
        return () => {
          this.show("camera", this.recordScreen.root);
          void this.recordScreen.go(this.recordScreen.step);
        };
      case "draw": {
        const stage = this.ensureStage();
        // The view is fitted to the scene's objects, so wait for them, but for a second at most.
        await Promise.race([
          stage.scenery.loading.idle(),
          new Promise((go) => setTimeout(go, 1000)),
        ]);
        return () => {
          this.sketch ??= new Sketch(stage, (take) => this.sendDrawnTake(take), this.leave);
          this.show("draw", stage.root);
          this.sketch.show(true);
        };
      }
      default:
        return () => this.showHome();
    }
  }

  /** Returns the 3D view. It is made on first use, and reloads the scene on each later use. */
  private ensureStage(): Stage {
    if (this.stage) this.stage.scenery.loading.request();
    this.stage ??= new Stage();
    return this.stage;
  }

  private show(screen: Screen, ...parts: HTMLElement[]): void {
    if (this.screen === "camera") this.recordScreen.close();
    this.editor?.show(false);
    this.sketch?.show(false);
    this.screen = this.main.dataset.screen = screen;
    this.main.replaceChildren(...parts);
    this.slot.replaceChildren();
    document.title = "Kiseki Studio";
  }

  private showHome(): void {
    this.show("home", this.home.root);
    void this.home.refresh();
  }

  private showDraft(draft: Draft): void {
    const stage = this.ensureStage();
    this.editor?.store.open(draft);
    this.editor ??= new Editor(stage, draft, this.leave);
    const { editor } = this;
    this.show("edit", stage.root, editor.timeline.root, editor.inspector.root);
    this.slot.append(editor.controls);
    editor.show(true);
  }

  /** Sends a drawn take to the server and opens it. After a failure, offers to try again. */
  private async sendDrawnTake(take: string): Promise<void> {
    try {
      this.open(await call<Draft>("POST", "takes", new Blob([take])));
    } catch (error) {
      const answer = await ask(
        "The drawing is not stored yet",
        [sentence(error)],
        "Discard it",
        "Try again",
      );
      if (answer === "Try again") await this.sendDrawnTake(take);
    }
  }

  /** Handles a chosen or dropped file, according to its type. */
  private async useFile(file: File): Promise<void> {
    try {
      if (this.screen === "camera" && this.recordScreen.step === "calibrate")
        await this.recordScreen.calibrateFrom(file);
      else if (/\.(glb|gltf)$/i.test(file.name)) await this.useModel(file);
      else if (/\.(ya?ml|xml)$/i.test(file.name)) await saveCamera(file);
      else if (/\.(lua|studio\.json)$/i.test(file.name)) {
        throw new Error(
          "a clip is tuned from its take: open it from the list of saved clips, or drop its .take file",
        );
      } else if (/\.(svg|kvec)$/i.test(file.name)) {
        throw new Error("it is a picture, not a movement: open it under Drawings");
      } else {
        const draft = await (isVideo(file) ? trackVideo(file) : readMotion(file));
        if (draft) this.open(draft);
        // If tracking was stopped, the server stores the part done so far as a take a moment later.
        // Refresh the list then.
        else setTimeout(() => this.home.refresh(), 1000);
      }
    } catch (error) {
      await showError(`${file.name} cannot be used`, error);
    }
  }

  private async useModel(file: File): Promise<void> {
    const asset = await addModel(file);
    if (!asset) return;
    this.stage?.scenery.loading.request();
    toast(`Copied ${asset} into the scene's folder.`);
    if (this.screen !== "edit" || !this.editor) return;
    this.editor.store.setLook({ shape: "model", asset });
    this.editor.store.commit();
    this.editor.inspector.open("preview");
  }
}
