import { BoxGeometry, EdgesGeometry, Group, LineBasicMaterial, LineSegments } from "three";
import type { Look, SceneObject } from "../client/index.ts";
import type { Asset } from "./assets.ts";
import { type Model, Models } from "./gltf.ts";
import { Figure } from "./model-instance.ts";
import type { View, ViewContext } from "./view.ts";

/** A wireframe box shown in place of a model: grey while it loads, and red if loading failed. */
class Outline {
  readonly geometry = new EdgesGeometry(new BoxGeometry());
  readonly loading = new LineBasicMaterial({ color: 0x77808f });
  readonly failed = new LineBasicMaterial({ color: 0xff5555 });

  dispose(): void {
    for (const part of [this.geometry, this.loading, this.failed]) part.dispose();
  }
}

/**
 * Draws a glTF model. Its node moves while the file loads, so the model appears in the right place.
 */
export class ModelView implements View {
  readonly node = new Group();
  private readonly asset: Asset<Model>;
  private readonly outline: LineSegments;
  private figure: Figure | undefined;
  private look: Look | undefined;
  /** The key under which a missing animation was reported. */
  private missing: string | undefined;

  constructor(
    object: SceneObject,
    private readonly context: ViewContext,
  ) {
    const { geometry, loading } = context.shared(Outline);
    this.asset = context.shared(Models).acquire(object.look.asset);
    this.outline = new LineSegments(geometry, loading);
    this.outline.raycast = () => {};
    this.node.add(this.outline);
  }

  update({ look }: SceneObject, time: number): boolean {
    const model = this.asset.value;
    if (!model) return this.wait(look);
    const arrived = model !== this.figure?.model;
    if (!this.figure || arrived) {
      this.figure?.dispose();
      this.figure = new Figure(model);
      this.node.clear().add(this.figure);
    }
    if (arrived || look !== this.look) {
      this.look = look;
      this.figure.dress(look);
      this.checkAnimation(this.figure, look);
    }
    return (!look.hidden && this.figure.animate(look.playback, time)) || arrived;
  }

  dispose(): void {
    if (this.missing) this.context.report(this.missing);
    this.figure?.dispose();
    this.asset.release();
  }

  /** Shows the placeholder, and returns whether its colour changed. */
  private wait(look: Look): boolean {
    const { loading, failed } = this.context.shared(Outline);
    const before = this.outline.material;
    this.outline.material = this.asset.failed ? failed : loading;
    this.outline.scale.setScalar(look.size.x || 0.2);
    return this.outline.material !== before;
  }

  private checkAnimation(figure: Figure, { asset, playback }: Look): void {
    if (this.missing) this.context.report(this.missing);
    this.missing = undefined;
    if (!playback.active || figure.clip(playback.name)) return;
    const names = figure.model.animations.map((clip) => clip.name).join(", ") || "none";
    this.missing = `${asset}#${playback.name}`;
    this.context.report(this.missing, `the model has no such animation; it has ${names}`);
  }
}
