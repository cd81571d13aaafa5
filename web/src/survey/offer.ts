import type { Locator } from "../camera/locator.ts";
import type { Viewer } from "../viewer/viewer.ts";
import { AnchorRoute } from "./route.ts";
import type { Shown } from "./sight.ts";
import type { Survey } from "./survey.ts";

/** Offers the survey to an administrator. Nobody else downloads its code. */
export class SurveyOffer {
  private survey: Survey | undefined;
  private readonly unsubscribe: () => void;
  private disposed = false;

  constructor(
    private readonly viewer: Viewer,
    private readonly locator: Locator,
  ) {
    // Until the server has answered, ask again whenever the page joins.
    const ask = () => void this.ask().catch(() => undefined);
    this.unsubscribe = viewer.client.on("settings", ask);
    if (viewer.client.settings) ask();
  }

  /** Called for every frame, with the picture that is on the screen. */
  frame(shown: Shown | undefined): void {
    this.survey?.frame(shown);
  }

  dispose(): void {
    this.disposed = true;
    this.unsubscribe();
    this.survey?.dispose();
  }

  private async ask(): Promise<void> {
    const route = new AnchorRoute(this.viewer.client.scene);
    const state = await route.state();
    if (state.administer) {
      const { Survey } = await import("./survey.ts");
      if (!this.disposed) this.survey ??= new Survey(this.viewer, this.locator, route, state);
    }
    this.unsubscribe();
  }
}
