// This folder holds the ways to get a take: recording the cube (record-screen.ts), drawing (sketch.ts) and
// opening a file (files.ts). It may import ui/, client/ and the rest of studio/. Start with Home,
// the screen that offers those ways.
import { iconButton } from "../../ui/button.ts";
import { ask, showError } from "../../ui/dialog.ts";
import { element, icon } from "../../ui/dom.ts";
import { icons } from "../../ui/icons.ts";
import { call, request, sentence } from "../../ui/request.ts";

/** A saved clip, or an unsaved take with its id. */
export interface Entry {
  readonly id?: string;
  readonly name: string;
  readonly source?: string;
  readonly modified: string;
}

export interface HomeActions {
  record(): void;
  draw(): void;
  choose(): void;
  open(entry: Entry): void;
}

const origin = (source: string) =>
  ({ camera: "from the camera", drawing: "drawn here" })[source] ?? `from ${source}`;

/** The first screen. It offers three ways to get a take, and lists the folder's takes and clips. */
export class Home {
  readonly root: HTMLElement;
  private readonly lists = element("div", "lists");

  constructor(private readonly actions: HomeActions) {
    const card = (title: string, text: string, outline: string, act: () => void) => {
      const made = element(
        "button",
        "card",
        icon(outline),
        element("strong", "", title),
        element("span", "muted", text),
      );
      made.addEventListener("click", act);
      return made;
    };
    const cards = element(
      "div",
      "cards",
      card("Record", "Move the printed cube in front of a camera.", icons.camera, actions.record),
      card("Draw", "Use a mouse, a pen or a finger. No cube is needed.", icons.pen, actions.draw),
      card(
        "Open a file",
        "Or drop it here: a video of the cube, CSV, TUM or EuRoC.",
        icons.file,
        actions.choose,
      ),
    );
    const lead = element(
      "p",
      "muted",
      "Make a movement once. The studio turns it into a few keys that a scene plays.",
    );
    this.root = element(
      "section",
      "home",
      element("div", "", element("h2", "", "New path"), lead, cards, this.lists),
    );
  }

  async refresh(): Promise<void> {
    try {
      const entries = await call<Entry[]>("GET", "library");
      const [drafts, clips] = [entries.filter(({ id }) => id), entries.filter(({ id }) => !id)];
      const empty = element(
        "p",
        "empty",
        "This folder has no paths yet. Those you make will be listed here.",
      );
      const lists = [...this.list("Not saved yet", drafts), ...this.list("Saved clips", clips)];
      this.lists.replaceChildren(...(lists.length > 0 ? lists : [empty]));
    } catch (error) {
      this.lists.replaceChildren(element("p", "callout", sentence(error)));
    }
  }

  private list(title: string, entries: Entry[]): HTMLElement[] {
    const rows = entries.map((entry) => {
      const { id, name, source, modified } = entry;
      const when = new Date(modified).toLocaleString(undefined, {
        dateStyle: "medium",
        timeStyle: "short",
      });
      const open = element(
        "button",
        "entry",
        icon(icons.curve),
        element("strong", "", id ? name : `${name}.lua`),
        element("span", "muted spacer", source ? origin(source) : ""),
        element("span", "muted", when),
      );
      open.addEventListener("click", () => this.actions.open(entry));
      const discard = id
        ? [iconButton(`Discard ${name}`, () => this.discard(entry), icons.trash)]
        : [];
      return element("li", "row", open, ...discard);
    });
    return rows.length > 0 ? [element("h3", "", title), element("ul", "", ...rows)] : [];
  }

  private async discard({ id, name }: Entry): Promise<void> {
    const content = [
      "What has not been saved of it is deleted for good. Saved clips stay as they are.",
    ];
    if ((await ask(`Discard ${name}?`, content, "Discard", "Keep")) !== "Discard") return;
    await request("DELETE", `takes/${id}`).catch((error) =>
      showError(`${name} is still there`, error),
    );
    await this.refresh();
  }
}
