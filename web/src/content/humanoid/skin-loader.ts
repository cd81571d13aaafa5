import type { Client } from "../../client/index.ts";
import type { Asset } from "../../three/assets.ts";
import { type Model, Models } from "../../three/gltf.ts";
import type { ViewContext } from "../../three/view.ts";
import { Skin } from "./skin.ts";
import { getSkin, problemOf } from "./source.ts";

/** Loads a skin: first the model, and then the joints that the server has found in it. */
export class SkinLoader {
  /** It is undefined until both have arrived, and is replaced when the file is edited. */
  skin: Skin | undefined;
  private readonly asset: Asset<Model>;
  private asked: Model | undefined;
  private closed = false;

  constructor(
    readonly path: string,
    private readonly context: ViewContext,
    private readonly client: Client,
  ) {
    this.asset = context.shared(Models).acquire(path);
  }

  update(): Skin | undefined {
    const model = this.asset.value;
    if (model && model !== this.asked) void this.loadJoints(model);
    return this.skin;
  }

  dispose(): void {
    this.closed = true;
    this.skin?.dispose();
    this.asset.release();
  }

  private async loadJoints(model: Model): Promise<void> {
    this.asked = model;
    try {
      const joints = await getSkin(this.client, this.path);
      if (this.closed || model !== this.asked) return;
      this.skin?.dispose();
      this.skin = new Skin(model, joints);
    } catch (error) {
      const problem = problemOf(error);
      if (problem && !this.closed) this.context.report(this.path, problem);
      // After a connection error, let update request the joints again in two seconds.
      else setTimeout(() => (this.asked = undefined), 2000);
    }
  }
}
