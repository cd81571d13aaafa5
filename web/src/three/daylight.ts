import { DirectionalLight, Group, HemisphereLight, type Sphere, Vector3 } from "three";
import { fitShadow } from "./shadow.ts";

const direction = new Vector3(0.35, -1, -0.45).normalize();

/** The default lighting for a scene without lights: a sky light, and a sun that casts shadows. */
export class Daylight extends Group {
  private readonly sky = new HemisphereLight(0xffffff, 0x8a8f9c);
  private readonly sun = new DirectionalLight(0xfff6ea, 1.9);

  constructor() {
    super();
    this.sun.castShadow = true;
    this.add(this.sky, this.sun, this.sun.target);
  }

  /**
   * Adapts to the kinds of light that the scene has. Any light of its own turns the sun off. A
   * faint sky light then remains, unless the scene has an ambient light.
   */
  update(kinds: ReadonlySet<string>, extent: Sphere): void {
    this.sun.visible = kinds.size === 0;
    this.sky.intensity = kinds.size === 0 ? 1.5 : kinds.has("ambient") ? 0 : 0.15;
    fitShadow(this.sun, direction, extent);
  }

  override dispose(): void {
    this.sun.dispose();
  }
}
