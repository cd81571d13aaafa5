import type { Locator } from "../camera/locator.ts";
import type { Viewer } from "../viewer/viewer.ts";
import { Guide, leanNotice } from "./guide.ts";
import { SurveyLink } from "./link.ts";
import { Marks } from "./marks.ts";
import { Panel } from "./panel.ts";
import { type Shown, sights } from "./sight.ts";

/** The walk round the room: the survey in the worker, and all that is shown of it meanwhile. */
export class Walk {
  readonly link = new SurveyLink();
  private readonly guide = new Guide();
  private readonly marks = new Marks();
  private readonly panel: Panel;
  private readonly listening = new AbortController();
  private shown: Shown | undefined;
  private checkedLean = false;
  private press: ((button: "finish" | "cancel") => void) | undefined;

  constructor(
    private readonly viewer: Viewer,
    private readonly locator: Locator,
  ) {
    this.panel = new Panel({
      finish: () => this.press?.("finish"),
      cancel: () => this.press?.("cancel"),
    });
    locator.survey = this.link;
    viewer.stage.append(this.marks.root);
    viewer.hud.controls.append(this.panel.root);
    viewer.hud.controls.classList.add("surveying");
    // Only a finished survey outlasts the page.
    addEventListener("beforeunload", (event) => this.link.paused || event.preventDefault(), {
      signal: this.listening.signal,
    });
  }

  /** Whether there is anything to lose. */
  get hasSheets(): boolean {
    return !!this.shown?.sheets?.length;
  }

  /** Lets the walk go on, and resolves with the button that ends it. */
  goOn(): Promise<"finish" | "cancel"> {
    this.link.paused = false;
    return new Promise((resolve) => {
      this.press = resolve;
    });
  }

  /** Called for every frame, with the picture that is on the screen. */
  frame(shown: Shown | undefined): void {
    const { guide, marks, link } = this;
    // The camera view polls only while pictures come, and a survey can be finished without them.
    this.locator.poll();
    const walking = shown?.sheets && !link.paused;
    if (!walking) marks.clear();
    if (walking && shown !== this.shown) {
      const found = sights(shown);
      this.shown = shown;
      guide.update(shown, found);
      marks.show(shown, found);
      this.panel.show(shown.sheets, guide.cameBack);
      this.checkLean(shown);
    }
    marks.fit();
    this.panel.root.hidden = link.paused;
    this.viewer.hud.notify("survey", walking ? guide.notice : undefined);
  }

  /** Ends the survey. The worker goes back to the scene's anchor. */
  dispose(): void {
    const { hud } = this.viewer;
    this.locator.survey = undefined;
    this.listening.abort();
    this.marks.root.remove();
    this.panel.root.remove();
    hud.controls.classList.remove("surveying");
    hud.notify("survey");
    hud.notify("lean");
  }

  /** Checks once, as soon as sheet 1 is done. */
  private checkLean(shown: Shown): void {
    const first = shown.sheets?.find(({ number }) => number === 1);
    if (this.checkedLean || !shown.seen || first?.state !== "done") return;
    this.checkedLean = true;
    this.viewer.hud.notify("lean", leanNotice(first, shown));
  }
}
