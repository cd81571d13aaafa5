import type { Locator } from "../camera/locator.ts";
import { button } from "../ui/button.ts";
import { element } from "../ui/dom.ts";
import { sentence } from "../ui/request.ts";
import type { Viewer } from "../viewer/viewer.ts";
import { caution, Dialogs } from "./dialogs.ts";
import { type Finished, KeptSurvey } from "./kept.ts";
import { type Context, cannotSave, discard, review } from "./review.ts";
import type { AnchorRoute, AnchorState } from "./route.ts";
import type { Shown } from "./sight.ts";
import { Walk } from "./walk.ts";

const plan = "M3 4h18v16H3zM3 12h6M14 4v9M14 17v3";

const steps = [
  "Lay sheet 1 flat where the scene's centre is to be, and tape the others to the walls.",
  "Start at sheet 1. Go up to each other sheet until it is done.",
  "Come back to sheet 1, and press Finish.",
];

const noneDone = "No sheet is done. Go up to sheet 1, and step left and right in front of it.";

/** An administrator's button "Survey the room", and the steps that follow it. */
export class Survey {
  private readonly button = button("Survey the room", () => this.run(), plan);
  private readonly context: Context;
  private walk: Walk | undefined;

  constructor(
    private readonly viewer: Viewer,
    private readonly locator: Locator,
    route: AnchorRoute,
    /** What the server last said. It serves while the server cannot be reached. */
    private state: AnchorState,
  ) {
    const { client } = viewer;
    this.context = { client, route, dialogs: new Dialogs(), kept: new KeptSurvey(client.scene) };
    this.button.classList.add("survey-button");
    viewer.hud.controls.append(this.button);
    if (this.context.kept.read()) void this.run();
  }

  /** Called for every frame, with the picture that is on the screen. */
  frame(shown: Shown | undefined): void {
    this.walk?.frame(shown);
  }

  dispose(): void {
    this.context.dialogs.dispose();
    this.walk?.dispose();
    this.button.remove();
  }

  private async run(): Promise<void> {
    const { context } = this;
    const asking = context.route.state().catch(() => this.state);
    this.state = await context.dialogs.during("Survey the room", "Asking the server.", asking);
    const unsaved = context.kept.read();
    if (unsaved) {
      await review(context, unsaved, this.state, "Later");
    } else if (await this.introduce()) {
      this.walk = new Walk(this.viewer, this.locator);
      await this.follow(this.walk);
      this.walk.dispose();
      this.walk = undefined;
    }
    this.button.focus();
  }

  /** Explains the survey, and resolves with whether to start it. */
  private async introduce(): Promise<boolean> {
    const { obstacle, previous } = this.state;
    const content = [
      element("ol", "", ...steps.map((step) => element("li", "", step))),
      element("p", "", "The sheets come from ", element("code", "", "mrrecord print room"), "."),
      ...(obstacle ? [caution(cannotSave(obstacle))] : []),
    ];
    const undo = previous ? (["Bring back the last anchor"] as const) : [];
    const answers = ["Cancel", ...undo, "Start"] as const;
    const answer = await this.context.dialogs.ask("Survey the room", content, answers);
    if (answer === "Bring back the last anchor") await this.restore();
    return answer === "Start";
  }

  private async restore(): Promise<void> {
    const { dialogs, route } = this.context;
    const { previous, version } = this.state;
    try {
      const text = "This takes a moment.";
      this.state = await dialogs.during("Bringing it back", text, route.restore(version));
      const done = `It is that of ${previous}. The one it replaced is kept as ${this.state.previous}.`;
      await dialogs.ask("The last anchor is back", [done], ["Done"]);
    } catch (error) {
      await dialogs.ask("The anchor was not brought back", [sentence(error)], ["OK"]);
    }
  }

  /** Follows a walk until its survey is saved or discarded. */
  private async follow(walk: Walk): Promise<void> {
    const { context } = this;
    const { dialogs } = context;
    let finished: Finished | undefined;
    for (;;) {
      if ((await walk.goOn()) === "cancel") {
        if (walk.hasSheets && !(await discard(dialogs))) continue;
        if (finished) context.kept.forget(finished);
        return;
      }
      const text = "Every picture is being fitted to the others. This can take a minute.";
      const answer = await dialogs.during("Working out the room", text, walk.link.finish());
      if ("unfinished" in answer || answer.room.target.markers.length === 0) {
        const reason = "unfinished" in answer ? answer.unfinished : noneDone;
        await dialogs.ask("The survey cannot be finished yet", [reason], ["Go on"]);
        continue;
      }
      finished = { room: answer.room, time: Date.now(), version: this.state.version };
      if (await review(context, finished, this.state, "Go on")) return;
    }
  }
}
