import { Emitter } from "../client/emitter.ts";
import { toast } from "../ui/dialog.ts";
import { History } from "../ui/history.ts";
import { Latest } from "../ui/latest.ts";
import { request, sentence, type Versions } from "../ui/request.ts";
import { sameJson } from "../ui/values.ts";
import { changePlacement, type Keys } from "./keys.ts";
import type { Draft, Edit, Look, Placement, Settings } from "./model.ts";
import { decodeResult, type Result } from "./result.ts";

interface Events {
  change: undefined;
  /** The result shows a new path: it is a take's first, or the file was read in another way. */
  newPath: undefined;
}

/** The state of the open take: its edit, with undo, and the server's latest result for it. */
export class Store extends Emitter<Events> {
  history: History<Edit>;
  result: Result | undefined;
  /** The result from before the latest change to the path. */
  previous: Result | undefined;
  /** The index of the selected key, or -1. */
  selected = -1;
  /** The versions of the files that a save may overwrite without asking. */
  knownVersions: Versions = {};

  private savedEdit: Edit | undefined;
  /** The last error of each of the two background requests, or "". */
  private failures = { fit: "", autosave: "" };
  private readonly fitting = new Latest(() => this.fit());
  private readonly autosaving = new Latest(() => this.autosave());

  constructor(public draft: Draft) {
    super();
    this.history = new History(draft.edit, sameJson);
    this.open(draft);
  }

  get edit(): Edit {
    return this.history.present;
  }

  get settings(): Settings {
    return this.edit.settings;
  }

  /** Whether the result was fitted with the current settings. Only then can its keys be edited. */
  get resultIsCurrent(): boolean {
    const made = this.result?.edit;
    const { settings, read, keys } = this.edit;
    return made?.settings === settings && made.read === read && !!(keys || !made.keys);
  }

  /** The keys to show, in the result's time and space. There are none before the first result. */
  get keys(): Keys {
    return (this.resultIsCurrent && this.edit.keys) || (this.result?.keys ?? []);
  }

  /** Whether the fit of the current edit has yet to arrive. */
  get waiting(): boolean {
    return this.result?.edit !== this.edit && !this.failures.fit;
  }

  get unsaved(): boolean {
    return !sameJson(this.edit, this.savedEdit);
  }

  /** Why the last fit or autosave failed, or "". */
  get problem(): string {
    return this.failures.fit || this.failures.autosave;
  }

  open(draft: Draft): void {
    this.draft = draft;
    this.history = new History(draft.edit, sameJson);
    this.result = this.previous = undefined;
    this.selected = -1;
    this.knownVersions = draft.saved ?? {};
    this.savedEdit = draft.unsaved ? undefined : draft.edit;
    this.failures = { fit: "", autosave: "" };
    this.refit();
  }

  /** Changes the edit and requests a fit. All changes until `commit` become one step of undo. */
  set(change: Partial<Edit>): void {
    const [before, first] = [this.edit, !this.history.open];
    this.history.present = { ...before, ...change };
    this.editChanged(before, first);
  }

  readonly commit = (): void => {
    if (!this.history.open) return;
    this.history.commit();
    this.autosaving.request();
    this.emit("change", undefined);
  };

  /** Changes settings that need a new fit, which discards any keys that were edited by hand. */
  tune(change: Partial<Settings>, rest: Partial<Edit> = {}): void {
    if (this.edit.keys) toast("The keys were fitted afresh. Undo brings back your edits to them.");
    this.selected = -1;
    this.set({ settings: { ...this.settings, ...change }, keys: null, ...rest });
  }

  /**
   * Moves, turns, scales or retimes the path. Keys that were edited by hand are transformed too.
   */
  place(change: Partial<Placement>): void {
    const { keys, settings: before } = this.edit;
    const settings = { ...before, ...change };
    this.set({ settings, keys: keys && changePlacement(keys, before, settings) });
  }

  setLook(change: Partial<Look>): void {
    this.set({ look: { ...this.edit.look, ...change } });
  }

  setKeys(keys: Keys): void {
    if (this.resultIsCurrent && keys !== this.keys) this.set({ keys });
  }

  select(index: number): void {
    this.selected = index;
    this.emit("change", undefined);
  }

  stepHistory(direction: "undo" | "redo"): void {
    const [before, count] = [this.edit, this.keys.length];
    this.history[direction]();
    if (this.edit.keys?.length !== count) this.selected = -1;
    this.editChanged(before, true);
    this.autosaving.request();
  }

  markSaved(edit: Edit, knownVersions: Versions): void {
    [this.savedEdit, this.knownVersions] = [edit, knownVersions];
    this.retry();
  }

  /** Repeats the autosave and the fit, after a failure or a change to the folder's files. */
  retry(): void {
    this.autosaving.request();
    this.refit();
  }

  /** Resolves once the fit and the autosave of the current edit have finished or failed. */
  async settled(): Promise<void> {
    await Promise.all([this.fitting.idle(), this.autosaving.idle()]);
  }

  /** Requests a fit. If a new gesture changes the path, keeps the old result for comparison. */
  private editChanged(before: Edit, newGesture: boolean): void {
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
        this.emit("newPath", undefined);
      }
    }
    this.emit("change", undefined);
  }

  /**
   * Stores the edit in the server's draft, so that it survives a reload. It does not save the clip.
   */
  private async autosave(): Promise<void> {
    const failure = await request("PUT", `takes/${this.draft.id}`, this.edit).then(
      () => "",
      sentence,
    );
    if (failure === this.failures.autosave) return;
    this.failures.autosave = failure;
    this.emit("change", undefined);
  }
}
