// The view for the shape "humanoid": streams a motion, poses a figure and plays its sound.
// docs/humanoid-format.md describes the stream.
//
// This folder may import client/, three/, gen/ and ui/dom.ts.
// Start with this file, then body.ts for posing and feed.ts for streaming.

import { Group, Vector3 } from "three";
import type { Client, Frame, Look, SceneObject } from "../../client/index.ts";
import { inverse, rotate, sub } from "../../client/motion.ts";
import type { View, ViewContext, ViewFactory } from "../../three/view.ts";
import { Body, type LocalOverride } from "./body.ts";
import { Feed } from "./feed.ts";
import { headingOf } from "./limb.ts";
import { LimbController } from "./limb-controller.ts";
import { Mannequin } from "./mannequin.ts";
import { Props } from "./props.ts";
import type { Stance } from "./skeleton.ts";
import { Skin } from "./skin.ts";
import { SkinLoader } from "./skin-loader.ts";
import { Soundtrack } from "./soundtrack.ts";
import { motionSource } from "./source.ts";
import { origin } from "./space.ts";
import type { State } from "./state.ts";

const point = new Vector3();

/**
 * The view of each humanoid. A mirror asks for a new view when the motion changes, and is given the
 * existing one, so that the old motion can fade into the new one.
 */
const views = new WeakMap<ViewContext, Map<SceneObject, HumanoidView>>();

/** Draws a humanoid as a mannequin or a skin, with its sound, props and limb controls. */
class HumanoidView implements View {
  readonly node = new Group();
  users = 0;
  private readonly body: Body;
  private readonly props = new Props();
  private readonly soundtrack: Soundtrack;
  private readonly controllers = new Map<string, LimbController>();
  private skinLoader: SkinLoader | undefined;
  private figure: Mannequin | Skin | undefined;
  private shown: { look?: Look; stance?: Stance } = {};
  /** The path of the motion for which a problem has been reported. */
  private faulty: string | undefined;

  constructor(
    private readonly context: ViewContext,
    private readonly client: Client,
    private readonly forget: () => void,
  ) {
    this.body = new Body((asset) => new Feed(motionSource(client, asset)));
    this.soundtrack = new Soundtrack(context.speakers);
    this.node.add(this.props).userData.body = this.body;
  }

  update({ look }: SceneObject, time: number, frame: Frame): boolean {
    const { body, soundtrack } = this;
    const volume = look.hidden ? 0 : look.intensity;
    // Update the sound first, before other work lets the sound card's clock run past this frame's
    // time.
    point.copy((body.stance?.[0] ?? origin).position).applyMatrix4(this.node.matrix);
    soundtrack.follow(body.playing, time, volume, point);
    const state = body.follow(look, time, volume === 0 || !soundtrack.open);
    this.report(look.asset, body.playing.at(-1)?.feed.problem);
    this.updateControllers(state, frame.self);
    const skin = this.loadSkin(state.skin);
    body.pose(frame, skin?.body, this.localOverride);

    const { skeleton, stance } = body;
    if (!skeleton || !stance) return false;
    if (skeleton !== this.figure?.body) {
      this.setFigure(skin?.body === skeleton ? skin : new Mannequin(skeleton));
    }
    if (look === this.shown.look && stance === this.shown.stance) return false;
    if (look !== this.shown.look) this.figure?.applyLook(look);
    this.figure?.show(stance);
    const sample = body.playing.at(-1)?.sample;
    if (sample) this.props.show(sample);
    this.shown = { look, stance };
    return true;
  }

  dispose(): void {
    this.users--;
    if (this.users > 0) return;
    this.forget();
    this.report("", undefined);
    this.setFigure(undefined);
    for (const part of [
      this.body,
      this.soundtrack,
      this.skinLoader,
      ...this.controllers.values(),
    ]) {
      part?.dispose();
    }
  }

  private readonly localOverride: LocalOverride = (handed, handle, limb) => {
    const { skeleton, stance } = this.body;
    if (!skeleton || !stance) return undefined;
    return this.controllers.get(handed.name)?.update(handed, handle, limb, () => {
      point.copy(this.context.eye).applyMatrix4(this.node.matrix.clone().invert());
      const eye = sub(point, skeleton.place(stance, "l_hip"));
      const facing = rotate(inverse(headingOf(skeleton, stance)), eye).z > 0;
      return { control: limb.controlOf(skeleton, stance), facing };
    });
  };

  /** Keeps one controller for each limb that has been handed to this client. */
  private updateControllers({ limbs }: State, self: string): void {
    const mine = limbs.filter(({ client }) => client === self).map(({ name }) => name);
    for (const [name, controller] of this.controllers) {
      if (mine.includes(name)) continue;
      controller.dispose();
      this.controllers.delete(name);
    }
    for (const name of mine.filter((name) => !this.controllers.has(name))) {
      this.controllers.set(name, new LimbController(name, this.client, this.context.controls));
    }
  }

  /** Returns the skin with the given path once it has loaded. Until then the mannequin is shown. */
  private loadSkin(path: string): Skin | undefined {
    if (path !== (this.skinLoader?.path ?? "")) {
      if (this.figure instanceof Skin) this.setFigure(undefined);
      this.skinLoader?.dispose();
      this.skinLoader = path ? new SkinLoader(path, this.context, this.client) : undefined;
    }
    return this.skinLoader?.update();
  }

  private setFigure(figure: Mannequin | Skin | undefined): void {
    this.figure?.removeFromParent();
    if (this.figure instanceof Mannequin) this.figure.dispose();
    [this.figure, this.shown] = [figure, {}];
    if (figure) this.node.add(figure);
  }

  private report(asset: string, problem: string | undefined): void {
    if (this.faulty) this.context.report(this.faulty);
    this.faulty = problem && asset;
    if (problem) this.context.report(asset, problem);
  }
}

const factory: ViewFactory = (object, context) => {
  if (!context.client) return undefined;
  const known = views.get(context) ?? new Map<SceneObject, HumanoidView>();
  const view =
    known.get(object) ?? new HumanoidView(context, context.client, () => known.delete(object));
  views.set(context, known.set(object, view));
  view.users++;
  return view;
};

export default factory;
