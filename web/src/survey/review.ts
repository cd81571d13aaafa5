import type { Client } from "../client/index.ts";
import { element } from "../ui/dom.ts";
import { Refusal, sentence } from "../ui/request.ts";
import { caution, type Dialogs } from "./dialogs.ts";
import type { Finished, KeptSurvey } from "./kept.ts";
import { drawPlan } from "./plan.ts";
import { type Room, targetFile } from "./room.ts";
import { type AnchorRoute, type AnchorState, changedMeanwhile } from "./route.ts";
import { placeTable, stateTable } from "./tables.ts";
import { warnings } from "./warnings.ts";

/** What a review works with. */
export interface Context {
  readonly client: Client;
  readonly dialogs: Dialogs;
  readonly route: AnchorRoute;
  readonly kept: KeptSurvey;
}

/**
 * Shows a finished survey until it is saved or discarded, and then resolves with true. The button
 * `leave` resolves with false, and the survey stays in the browser.
 */
export async function review(
  context: Context,
  finished: Finished,
  state: AnchorState,
  leave: "Go on" | "Later",
): Promise<boolean> {
  const { client, dialogs, kept } = context;
  const { room } = finished;
  const notes = warnings(room, client.settings?.anchor);
  if (state.obstacle) notes.unshift(cannotSave(state.obstacle));
  if (!kept.keep(finished)) notes.push("This browser keeps nothing, so do not reload the page.");
  const when = new Date(finished.time).toLocaleString();
  const age = leave === "Later" ? [`It was finished on ${when}, and has not been saved.`] : [];
  const download = downloadLink(room, state.file);
  let failure: Node[] = [];
  try {
    for (;;) {
      const result = element("div", "result", drawPlan(room), stateTable(room));
      const content = [...failure, ...age, ...notes.map((note) => caution(note)), result];
      const answers = [leave, "Discard", "Save"] as const;
      const answer = await dialogs.ask("The surveyed room", content, answers, [download]);
      if (answer === leave) return false;
      try {
        if (answer === "Save" ? await save(context, finished, download) : await discard(dialogs)) {
          kept.forget(finished);
          return true;
        }
      } catch (error) {
        const text = `Not saved. ${sentence(error)} You can try again, or download the survey.`;
        failure = [caution(text, "danger")];
      }
    }
  } finally {
    URL.revokeObjectURL(download.href);
  }
}

export const cannotSave = (obstacle: string): string =>
  `The server cannot save it, but you can download it. ${sentence(obstacle)}`;

/** Resolves with whether the survey was saved. */
async function save(context: Context, finished: Finished, download: Node): Promise<boolean> {
  const { client, dialogs, route, kept } = context;
  const send = (version?: string) =>
    dialogs.during(
      "Saving",
      "This takes a moment.",
      route.save(targetFile(finished.room), version),
    );
  const state = await send(finished.version).catch(async (error) => {
    if (!(error instanceof Refusal && error.status === changedMeanwhile)) throw error;
    const text =
      "It was changed after this survey began. If you replace it, the server keeps a copy.";
    const answers = ["Back", "Replace it"] as const;
    const answer = await dialogs.ask("The scene has a newer anchor", [text], answers);
    return answer === "Replace it" ? send() : undefined;
  });
  if (!state) return false;
  kept.forget(finished);
  const content: (Node | string)[] = [
    `It is ${state.file} in the scene's folder. Any of its sheets now places a visitor.`,
  ];
  if (state.previous) content.push(`The anchor before it is kept as ${state.previous}.`);
  if (client.status.scriptError) {
    content.push(
      caution("If the script's error keeps it from loading, mend that for this to apply."),
    );
  }
  content.push(placeTable(finished.room));
  await dialogs.ask("The room is the scene's anchor", content, ["Done"], [download]);
  return true;
}

/** Resolves with whether the person does want to discard their survey. */
export async function discard(dialogs: Dialogs): Promise<boolean> {
  const text = "The scene keeps the anchor that it has.";
  return (await dialogs.ask("Discard this survey?", [text], ["Keep it", "Discard"])) === "Discard";
}

/** The caller revokes the link's address. */
function downloadLink(room: Room, file = "room.json"): HTMLAnchorElement {
  const link = element("a", "button", "Download");
  link.href = URL.createObjectURL(new Blob([targetFile(room)], { type: "application/json" }));
  link.download = file.slice(file.lastIndexOf("/") + 1);
  return link;
}
