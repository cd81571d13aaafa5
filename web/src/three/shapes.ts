import { AvatarView } from "./avatar.ts";
import { LightView } from "./light.ts";
import { ModelView } from "./model.ts";
import { SolidView } from "./solid.ts";
import { SoundView } from "./sound.ts";
import { TextView } from "./text.ts";
import { onDemand, type ViewFactory } from "./view.ts";

const solid: ViewFactory = (object, context) => new SolidView(object, context);

/** The view for each shape. A shape that is not listed here is not drawn. */
export const shapes: Readonly<Record<string, ViewFactory>> = {
  box: solid,
  sphere: solid,
  cylinder: solid,
  cone: solid,
  plane: solid,
  text: (_, context) => new TextView(context),
  model: (object, context) => new ModelView(object, context),
  drawing: onDemand(() => import("../content/vector/view.ts")),
  light: (object, context) => new LightView(object, context),
  sound: (object, context) => new SoundView(object, context),
  humanoid: onDemand(() => import("../content/humanoid/view.ts")),
  avatar: (_, context) => new AvatarView(context),
  mesh: onDemand(() => import("../content/mesh/view.ts")),
};
