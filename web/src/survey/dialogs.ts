import { button } from "../ui/button.ts";
import { openDialog } from "../ui/dialog.ts";
import { element } from "../ui/dom.ts";

type Content = readonly (Node | string)[];

/** Shows the survey's dialogs, one at a time. */
export class Dialogs {
  private open: HTMLDialogElement | undefined;
  private disposed = false;

  /**
   * Offers a button for each answer, and resolves with the one that is chosen. The last answer is
   * the main one, and Escape gives the first. `beside` goes among the buttons.
   */
  ask<Answer extends string>(
    title: string,
    content: Content,
    answers: readonly [Answer, ...Answer[]],
    beside: readonly Node[] = [],
  ): Promise<Answer> {
    return new Promise((resolve) => {
      const buttons = answers.map((answer) => button(answer, () => choose(answer)));
      const [main] = buttons.splice(-1);
      main?.classList.add("primary");
      const footer = element("footer", "", ...buttons, ...beside, main ?? "");
      const dialog = this.show(title, content, footer);
      const choose = (answer: Answer) => {
        if (this.open !== dialog) return;
        this.close();
        resolve(answer);
      };
      dialog?.addEventListener("close", () => choose(answers[0]));
    });
  }

  /** Says what is going on until some work is done, and returns its result. */
  async during<T>(title: string, text: string, work: Promise<T>): Promise<T> {
    const progress = element("progress");
    progress.ariaLabel = title;
    // A browser lets Escape close any dialog, so this one comes back.
    const show = () => {
      const dialog = this.show(title, [text, progress]);
      dialog?.addEventListener("close", () => this.open === dialog && show());
    };
    show();
    return work.finally(() => this.close());
  }

  /** Closes the dialog and shows no more. A question that is open is never answered. */
  dispose(): void {
    this.close();
    this.disposed = true;
  }

  private show(title: string, content: Content, footer?: HTMLElement) {
    this.close();
    if (this.disposed) return undefined;
    const parts = content.map((part) => (typeof part === "string" ? element("p", "", part) : part));
    const body = element("div", "body", ...parts);
    // Start at the text, which can then be scrolled by keyboard. Enter presses no button unread.
    Object.assign(body, { tabIndex: -1, autofocus: true });
    this.open = openDialog(title, body, ...(footer ? [footer] : []));
    this.open.className = "survey-dialog panel";
    return this.open;
  }

  private close(): void {
    const { open } = this;
    this.open = undefined;
    open?.close();
    open?.remove();
  }
}

/** A paragraph that stands out. */
export function caution(text: string, tone: "warning" | "danger" = "warning"): HTMLElement {
  const made = element("p", `notice ${tone}`, text);
  if (tone === "danger") made.role = "alert";
  return made;
}
