import { BoxGeometry, EdgesGeometry, Group, LineBasicMaterial, LineSegments } from "three";
import type { Look, SceneObject } from "../client/index.ts";
import type { Asset } from "./assets.ts";
import { type Model, Models } from "./gltf.ts";
import { ModelInstance } from "./model-instance.ts";
import type { View, ViewContext } from "./view.ts";

/** A wireframe box shown in place of a model: grey while it loads, and red if loading failed. */
class Placeholder {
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
  private readonly placeholder: LineSegments;
  private instance: ModelInstance | undefined;
  private look: Look | undefined;
  /** The key under which a missing animation was reported. */
  private missing: string | undefined;

  constructor(
    object: SceneObject,
    private readonly context: ViewContext,
  ) {
    const { geometry, loading } = context.shared(Placeholder);
    this.asset = context.shared(Models).acquire(object.look.asset);
    this.placeholder = new LineSegments(geometry, loading);
    this.placeholder.raycast = () => {};
    this.node.add(this.placeholder);
  }

  update({ look }: SceneObject, time: number): boolean {
    const model = this.asset.value;
    if (!model) return this.showPlaceholder(look);
    const arrived = model !== this.instance?.model;
    if (!this.instance || arrived) {
      this.instance?.dispose();
      this.instance = new ModelInstance(model);
      this.node.clear().add(this.instance);
    }
    if (arrived || look !== this.look) {
      this.look = look;
      this.instance.applyLook(look);
      this.checkAnimation(this.instance, look);
    }
    if (look.hidden) return arrived;
    const animated = this.instance.animate(look.playback, time);
    return animated || arrived;
  }

  dispose(): void {
    if (this.missing) this.context.report(this.missing);
    this.instance?.dispose();
    this.asset.release();
  }

  /** Shows the placeholder, and returns whether its colour changed. */
  private showPlaceholder(look: Look): boolean {
    const { loading, failed } = this.context.shared(Placeholder);
    const before = this.placeholder.material;
    this.placeholder.material = this.asset.failed ? failed : loading;
    this.placeholder.scale.setScalar(look.size.x || 0.2);
    return this.placeholder.material !== before;
  }

  private checkAnimation(instance: ModelInstance, { asset, playback }: Look): void {
    if (this.missing) this.context.report(this.missing);
    this.missing = undefined;
    if (!playback.active || instance.clip(playback.name)) return;
    const names = instance.model.animations.map((clip) => clip.name).join(", ") || "none";
    this.missing = `${asset}#${playback.name}`;
    this.context.report(this.missing, `the model has no such animation; it has ${names}`);
  }
}
