import { button } from "../ui/button.ts";
import { element } from "../ui/dom.ts";
import { type Sheet, states } from "./room.ts";

/** The list of the sheets that have been seen, with the buttons that end the walk. */
export class Panel {
  readonly root = element("section", "survey-panel panel");
  private readonly list = element("ul");
  private readonly finish: HTMLButtonElement;
  /** The text of the rows, to tell when they have changed. */
  private listed: string | undefined;

  constructor(actions: { finish(): unknown; cancel(): unknown }) {
    this.finish = button("Finish", actions.finish);
    this.root.ariaLabel = "Survey";
    this.list.ariaLabel = "Sheets";
    this.list.ariaLive = "polite";
    this.root.append(
      this.list,
      element("footer", "", button("Cancel", actions.cancel), this.finish),
    );
    this.show([], false);
  }

  /** `complete` says that the person has done all that was asked. */
  show(sheets: readonly Sheet[], complete: boolean): void {
    this.finish.classList.toggle("primary", complete);
    const listed = sheets.map(({ number, state }) => `${number} ${state}`).join();
    if (listed === this.listed) return;
    this.listed = listed;
    this.finish.disabled = sheets.length === 0;
    const rows = sheets.map((sheet) => element("li", "", `Sheet ${sheet.number} `, stateOf(sheet)));
    this.list.replaceChildren(...(rows.length > 0 ? rows : [element("li", "", "No sheet yet")]));
  }
}

/** Shows a sheet's state, as words after a coloured dot. */
export function stateOf({ state }: Sheet): HTMLElement {
  const made = element("span", "dot", states[state].words);
  made.dataset.tone = states[state].tone;
  return made;
}
