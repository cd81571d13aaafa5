import { AmbientLight, DirectionalLight, Group, PointLight, SpotLight, Vector3 } from "three";
import type { SceneObject } from "../client/index.ts";
import { fitShadow, shadowSize } from "./shadow.ts";
import type { View, ViewContext } from "./view.ts";

type Light = AmbientLight | DirectionalLight | PointLight | SpotLight;

/** Each light adds work for every pixel. Each shadow takes a texture unit, and tablets have few. */
const limits = { lights: 16, shadows: 3 };

/** The lights of one mirror, oldest first. */
class Lights {
  private readonly all = new Set<Light>();

  /**
   * Switches a light on or off. Only the oldest lights, up to the limits, shine and cast shadows.
   */
  set(light: Light, on: boolean): void {
    if (on === this.all.has(light)) return;
    if (on) this.all.add(light);
    else this.all.delete(light);
    light.visible = false;
    let [lights, shadows] = [0, 0];
    for (const each of this.all) {
      each.visible = lights < limits.lights;
      lights++;
      const aimed = each instanceof DirectionalLight || each instanceof SpotLight;
      each.castShadow = aimed && shadows < limits.shadows;
      if (aimed) shadows++;
    }
  }

  dispose(): void {}
}

// Lights do not fade with distance, so that intensity 1 suits a tabletop as well as a hall.
function makeLight(kind: string): Light {
  switch (kind) {
    case "ambient":
      return new AmbientLight();
    case "directional":
      return new DirectionalLight();
    case "spot": {
      const spot = new SpotLight(0xffffff, 1, 0, Math.PI / 6, 0.4, 0);
      spot.shadow.mapSize.setScalar(Math.min(shadowSize(), 1024));
      spot.shadow.camera.near = 0.05;
      spot.shadow.normalBias = 0.005;
      return spot;
    }
    default:
      return new PointLight(0xffffff, 1, 0, 0);
  }
}

const forward = new Vector3();

/** A light. Spot and directional lights shine along -Z and cast shadows. */
export class LightView implements View {
  readonly node = new Group();
  private readonly light: Light;

  constructor(
    object: SceneObject,
    private readonly context: ViewContext,
  ) {
    // The light is not a child of the node, so that the object's scale cannot distort it.
    this.light = makeLight(object.look.light);
    this.light.visible = false;
    context.group.add(this.light);
    if ("target" in this.light) context.group.add(this.light.target);
  }

  update({ look, position }: SceneObject): boolean {
    const { light } = this;
    this.context.shared(Lights).set(light, !look.hidden);
    light.color.setHex(look.color);
    // With three.js's intensity at π, a surface that faces the light shows exactly its own colour.
    light.intensity = look.intensity * Math.PI;
    light.position.copy(position);
    forward.set(0, 0, -1).applyQuaternion(this.node.quaternion);
    if (light instanceof DirectionalLight) fitShadow(light, forward, this.context.extent);
    if (light instanceof SpotLight) light.target.position.addVectors(position, forward);
    return false;
  }

  dispose(): void {
    this.context.shared(Lights).set(this.light, false);
    if ("target" in this.light) this.light.target.removeFromParent();
    this.light.removeFromParent().dispose();
  }
}
