// The view for the shape "drawing": decodes a packed vector drawing, animates it and paints it on a
// panel. docs/drawings.md describes the format. The drawing editor uses this folder too.
//
// It may import client/ and three/. Start with drawing.ts for the types, then this file.

import { Group } from "three";
import { type Look, playbackPosition, type SceneObject } from "../../client/index.ts";
import { messageOf } from "../../client/message-of.ts";
import type { View, ViewContext, ViewFactory } from "../../three/view.ts";
import { Animation } from "./animation.ts";
import { decode } from "./decode.ts";
import { durationOf } from "./drawing.ts";
import { Painter } from "./painter.ts";
import { Panel } from "./panel.ts";

/** Shows a drawing. The whole drawing arrives in the object's Look.data. */
class DrawingView implements View {
  readonly node = new Group();
  private readonly panel = new Panel(new Painter());
  private animation: Animation | undefined;
  private look: Look | undefined;
  private revision = -1;
  private readonly name: string;

  constructor(
    object: SceneObject,
    private readonly context: ViewContext,
  ) {
    this.name = object.name;
    this.node.add(this.panel);
  }

  update({ look }: SceneObject, time: number): boolean {
    if (look !== this.look) this.applyLook(look);
    if (!this.animation || look.hidden) return false;
    const { drawing } = this.animation;
    const shapes = this.animation.at(playbackPosition(look.playback, time, durationOf(drawing)));
    if (this.revision === this.animation.revision) return false;
    this.revision = this.animation.revision;
    this.panel.show(shapes, [drawing.width, drawing.height]);
    return true;
  }

  dispose(): void {
    this.context.report(this.name);
    this.panel.dispose();
  }

  private applyLook(look: Look): void {
    if (look.data !== this.look?.data) this.load(look.data);
    this.look = look;
    this.panel.visible = !!this.animation;
    if (!this.animation) return;
    const { width, height, scale } = this.animation.drawing;
    const side = Math.max(width, height);
    const metres = Math.max(look.size.x, look.size.y) / side || scale || 1 / side;
    this.panel.scale.set(width * metres, height * metres, 1);
    this.panel.tint.setHex(look.color);
    this.panel.opacity.value = look.opacity;
  }

  private load(data: Uint8Array): void {
    [this.animation, this.revision] = [undefined, -1];
    try {
      this.animation = new Animation(decode(data));
      this.context.report(this.name);
    } catch (error) {
      this.context.report(this.name, messageOf(error));
    }
  }
}

const makeView: ViewFactory = (object, context) => new DrawingView(object, context);
export default makeView;
