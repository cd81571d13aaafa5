import { element } from "../../ui/dom.ts";
import { Form } from "../../ui/fields.ts";
import type { Actions } from "../actions.ts";
import type { Store } from "../store.ts";
import type { Scenery } from "../view/scenery.ts";
import { editPanel } from "./edit.ts";
import { figures } from "./figures.ts";
import { previewPanel } from "./preview.ts";
import { tunePanel } from "./tune.ts";

const tabs = { tune: "Tune", edit: "Edit", preview: "Preview" };

/** The side panel: the figures, and three tabs of controls. */
export class Inspector {
  readonly root = element("aside", "inspector");
  private tab: keyof typeof tabs = "tune";
  private readonly form: Form;

  constructor(store: Store, actions: Actions, scenery: Scenery) {
    const form = new Form(store.commit);
    this.form = form;
    const chooser = form.segments("Panel", tabs, {
      get: () => this.tab,
      set: (tab) => this.open(tab),
    });
    // Register the panel before its controls, so that a refresh shows it first. Some controls skip
    // their refresh while they are hidden.
    const panel = (tab: keyof typeof tabs, content: () => HTMLElement[]) => {
      const made = form.when(() => this.tab === tab, element("div", "groups"));
      made.append(...content());
      return made;
    };
    this.root.ariaLabel = "Settings";
    this.root.append(
      element("div", "summary", figures(form, store), chooser),
      panel("tune", () => tunePanel(form, store)),
      panel("edit", () => editPanel(form, store, actions)),
      panel("preview", () => previewPanel(form, store, scenery)),
    );
  }

  open(tab: keyof typeof tabs): void {
    this.tab = tab;
    this.refresh();
  }

  refresh(): void {
    this.form.refresh();
  }
}
