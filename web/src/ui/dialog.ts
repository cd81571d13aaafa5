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

/**
 * Shows a dialog with a button for each answer, of which the last is the default. Resolves with the
 * chosen answer, or with "" after Escape.
 */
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

/** Shows an error in a dialog, and resolves once the dialog is closed. */
export async function showError(title: string, thrown: unknown): Promise<void> {
  await ask(title, [sentence(thrown)], "OK");
}

/**
 * Calls `save` with the file versions that the page knows. If the server refuses because a file has
 * another version, asks the author whether to replace it, and saves again. Resolves with undefined
 * if the author declines.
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

const toastBox = element("div", "toast panel");
let toastTimer: ReturnType<typeof setTimeout> | undefined;

/** Shows a message for a few seconds, longer for a longer text. Screen readers announce it. */
export function toast(text: string): void {
  toastBox.role = "status";
  if (!toastBox.isConnected) document.body.append(toastBox);
  toastBox.textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => toastBox.replaceChildren(), 2500 + 40 * text.length);
}
