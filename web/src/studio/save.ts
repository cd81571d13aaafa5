import { ask, saveAsking, showError, toast } from "../ui/dialog.ts";
import { element } from "../ui/dom.ts";
import { codeLine } from "../ui/panel.ts";
import { call, type Versions } from "../ui/request.ts";
import type { Store } from "./store.ts";

interface Saved {
  saved: Versions;
  line: string;
  /** The file name of the scene's script. */
  script: string;
  /** Whether the script already plays the clip. */
  played: boolean;
  /**
   * Whether the object was changed under Preview. The line in the script is not updated for that.
   */
  restyled: boolean;
}

/** Saves the clip, shows the line that plays it, and offers to add that to the scene. */
export async function save(store: Store): Promise<void> {
  store.commit();
  const { edit, draft } = store;
  try {
    const answer = await saveAsking(store.knownVersions, (replace) =>
      call<Saved>("POST", `takes/${draft.id}/save`, { edit, replace }),
    );
    if (!answer) return;
    store.markSaved(edit, answer.saved);
    if (answer.played && !answer.restyled) {
      toast(`Saved ${edit.name}.lua, which ${answer.script} plays.`);
      return;
    }
    const line = codeLine("The line that plays it", answer.line);
    if (answer.played) {
      const text = `${answer.script} plays it with an object of its own. For the one under Preview, use this line there:`;
      await ask(`Saved ${edit.name}.lua`, [text, line], "Close");
      return;
    }
    const beside = Object.keys(answer.saved).filter((name) => !name.endsWith(".lua"));
    const note = element(
      "p",
      "muted",
      `${beside.join(" and ")} are beside it, so it can be tuned again.`,
    );
    const add = `Add to ${answer.script}`;
    const content = ["This line plays it in a scene:", line, note];
    const choice = await ask(`Saved ${edit.name}.lua`, content, "Close", add);
    if (choice === add) await addLine(draft.id);
  } catch (error) {
    await showError("The clip is not saved", error);
  }
}

async function addLine(id: string): Promise<void> {
  try {
    const { script } = await call<{ script: string }>("POST", `takes/${id}/play`);
    toast(`Added to ${script}. A running server shows it now.`);
  } catch (error) {
    await showError("The clip is saved, but the line is not added", error);
  }
}
