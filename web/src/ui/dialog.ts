import { button } from "./button.ts";
import { element } from "./dom.ts";
import { Refusal, sentence, type Versions } from "./request.ts";

/** Opens a modal dialog, which removes itself when it closes. Strings become paragraphs. */
export function openDialog(title: string, ...content: (Node | string)[]): HTMLDialogElement {
  const parts = content.map((part) => (typeof part === "string" ? element("p", "", part) : part));
  const dialog = element("dialog", "", element("h2", "", title), ...parts);
  dialog.ariaLabel = title;
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/** Resolves with the answer chosen, or "" after Escape. The last answer is the default one. */
export function ask(
  title: string,
  content: (Node | string)[],
  ...answers: string[]
): Promise<string> {
  const buttons = answers.map((answer) => button(answer, () => dialog.close(answer)));
  const dialog = openDialog(title, ...content, element("footer", "", ...buttons));
  buttons.at(-1)?.classList.add("primary");
  buttons.at(-1)?.focus();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => resolve(dialog.returnValue));
  });
}

export async function showError(title: string, thrown: unknown): Promise<void> {
  await ask(title, [sentence(thrown)], "OK");
}

/**
 * Runs a save with the versions that the page knows, and asks before it overwrites any others. It
 * resolves with undefined where the author declines.
 */
export async function saveAsking<T>(
  known: Versions,
  save: (replace: Versions) => Promise<T>,
): Promise<T | undefined> {
  try {
    return await save(known);
  } catch (error) {
    if (!(error instanceof Refusal && error.conflicts)) throw error;
    const lines = Object.keys(error.conflicts).map((name) => {
      const state = known[name] ? "was changed outside this page" : "already exists";
      return element("p", "", element("code", "", name), ` ${state}.`);
    });
    const content = [element("div", "", ...lines), "Replacing cannot be undone."];
    const answer = await ask("Replace what is there?", content, "Replace", "Cancel");
    return answer === "Replace" ? saveAsking({ ...known, ...error.conflicts }, save) : undefined;
  }
}

const notice = element("div", "toast panel");
let fading: ReturnType<typeof setTimeout> | undefined;

/** Says something for a few seconds, to screen readers too. */
export function toast(text: string): void {
  notice.role = "status";
  if (!notice.isConnected) document.body.append(notice);
  notice.textContent = text;
  clearTimeout(fading);
  fading = setTimeout(() => notice.replaceChildren(), 2500 + 40 * text.length);
}
