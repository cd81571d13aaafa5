import { Emitter } from "../client/emitter.ts";
import { toast } from "../ui/dialog.ts";
import { History } from "../ui/history.ts";
import { Latest } from "../ui/latest.ts";
import { request, sentence, type Versions } from "../ui/request.ts";
import { type Keys, replace } from "./keys.ts";
import { alike, type Draft, type Edit, type Look, type Placement, type Settings } from "./model.ts";
import { decodeResult, type Result } from "./result.ts";

interface Events {
  change: undefined;
  /** A take's first result has come, or one that lies somewhere else altogether. */
  arrived: undefined;
}

/** The take that is open: its edit with undo, and the server's latest result for it. */
export class Store extends Emitter<Events> {
  history: History<Edit>;
  result: Result | undefined;
  /** The result from before the latest change to the path. */
  previous: Result | undefined;
  /** The index of the selected key, or -1. */
  selected = -1;
  /** The files that a save may overwrite unasked. */
  known: Versions = {};

  private savedEdit: Edit | undefined;
  private failures = { fit: "", keep: "" };
  private readonly fitting = new Latest(() => this.fit());
  private readonly keeping = new Latest(() => this.keep());

  constructor(public draft: Draft) {
    super();
    this.history = new History(draft.edit, alike);
    this.open(draft);
  }

  get edit(): Edit {
    return this.history.present;
  }

  get settings(): Settings {
    return this.edit.settings;
  }

  /** Whether the result is in the present settings' time and space, so that its keys can be edited. */
  get current(): boolean {
    const made = this.result?.edit;
    const { settings, read, keys } = this.edit;
    return made?.settings === settings && made.read === read && !!(keys || !made.keys);
  }

  /** The keys to show, in the result's time and space. There are none before the first result. */
  get keys(): Keys {
    return (this.current && this.edit.keys) || (this.result?.keys ?? []);
  }

  /** Whether a fit for the present edit is yet to come. */
  get waiting(): boolean {
    return this.result?.edit !== this.edit && !this.failures.fit;
  }

  get unsaved(): boolean {
    return !alike(this.edit, this.savedEdit);
  }

  /** Why the page shows an older result, or why edits are not being kept. */
  get problem(): string {
    return this.failures.fit || this.failures.keep;
  }

  open(draft: Draft): void {
    this.draft = draft;
    this.history = new History(draft.edit, alike);
    this.result = this.previous = undefined;
    this.selected = -1;
    this.known = draft.saved ?? {};
    this.savedEdit = draft.unsaved ? undefined : draft.edit;
    this.failures = { fit: "", keep: "" };
    this.refit();
  }

  /** Changes the edit, as part of a gesture that commit ends. */
  set(change: Partial<Edit>): void {
    const [before, first] = [this.edit, !this.history.open];
    this.history.present = { ...before, ...change };
    this.moved(before, first);
  }

  readonly commit = (): void => {
    if (!this.history.open) return;
    this.history.commit();
    this.keeping.request();
    this.emit("change", undefined);
  };

  /** Changes what needs new keys. */
  tune(change: Partial<Settings>, rest: Partial<Edit> = {}): void {
    if (this.edit.keys) toast("The keys were fitted afresh. Undo brings back your edits to them.");
    this.selected = -1;
    this.set({ settings: { ...this.settings, ...change }, keys: null, ...rest });
  }

  /** Moves, turns, scales or retimes the path, with any keys that were edited by hand. */
  place(change: Partial<Placement>): void {
    const { keys, settings: before } = this.edit;
    const settings = { ...before, ...change };
    this.set({ settings, keys: keys && replace(keys, before, settings) });
  }

  dress(change: Partial<Look>): void {
    this.set({ look: { ...this.edit.look, ...change } });
  }

  setKeys(keys: Keys): void {
    if (this.current && keys !== this.keys) this.set({ keys });
  }

  select(index: number): void {
    this.selected = index;
    this.emit("change", undefined);
  }

  travel(direction: "undo" | "redo"): void {
    const [before, count] = [this.edit, this.keys.length];
    this.history[direction]();
    if (this.edit.keys?.length !== count) this.selected = -1;
    this.moved(before, true);
    this.keeping.request();
  }

  markSaved(edit: Edit, known: Versions): void {
    [this.savedEdit, this.known] = [edit, known];
    this.retry();
  }

  /** Asks again for what has failed, or what depends on the folder. */
  retry(): void {
    this.keeping.request();
    this.refit();
  }

  /** Resolves once the server has fitted and kept the present edit, or has failed to. */
  async settled(): Promise<void> {
    await Promise.all([this.fitting.idle(), this.keeping.idle()]);
  }

  private moved(before: Edit, newGesture: boolean): void {
    const { settings, keys } = this.edit;
    if (newGesture && (settings !== before.settings || keys !== before.keys)) {
      this.previous = this.result;
    }
    this.refit();
  }

  private refit(): void {
    this.fitting.request();
    this.emit("change", undefined);
  }

  private async fit(): Promise<void> {
    const { draft, edit } = this;
    const outcome = await request("POST", `takes/${draft.id}/fit`, edit)
      .then(async (response) => decodeResult(await response.arrayBuffer(), edit))
      .catch(sentence);
    if (draft !== this.draft) return;
    this.failures.fit = typeof outcome === "string" ? outcome : "";
    if (typeof outcome !== "string") {
      const old = this.result?.edit;
      this.result = outcome;
      if (this.selected >= this.keys.length) this.selected = -1;
      if (old?.read !== edit.read || old.settings.zUp !== edit.settings.zUp) {
        this.previous = undefined;
        this.emit("arrived", undefined);
      }
    }
    this.emit("change", undefined);
  }

  private async keep(): Promise<void> {
    const failure = await request("PUT", `takes/${this.draft.id}`, this.edit).then(
      () => "",
      sentence,
    );
    if (failure === this.failures.keep) return;
    this.failures.keep = failure;
    this.emit("change", undefined);
  }
}
