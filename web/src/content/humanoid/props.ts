import { Group, MathUtils, PerspectiveCamera, PointLight, SRGBColorSpace } from "three";
import type { Sample } from "./feed.ts";
import type { Motion } from "./motion.ts";

/** Shows the camera and the lights that are recorded in a motion. */
export class Props extends Group {
  private motion: Motion | undefined;

  show({ motion, props }: Sample): void {
    if (motion !== this.motion) {
      this.motion = motion;
      this.clear();
      for (const { name, light } of motion.props) {
        // Like the scene's own lights, these do not fade with distance.
        const prop = light ? new PointLight(0xffffff, 1, 0, 0) : new PerspectiveCamera();
        this.add(Object.assign(prop, { name }));
        // Tell the page that there is a camera to look through.
        if (!light) dispatchEvent(new Event("kiseki-camera"));
      }
    }
    for (const [i, prop] of this.children.entries()) {
      const [x = 0, y = 0, z = 0, a = 0, b = 0, c = 0, d = 0, fov = 60] = props[i] ?? [];
      prop.position.set(x, y, z);
      if (prop instanceof PointLight) {
        prop.color.setRGB(Math.max(a, 0), Math.max(b, 0), Math.max(c, 0), SRGBColorSpace);
        prop.intensity = Math.max(d, 0) * Math.PI;
      } else if (prop instanceof PerspectiveCamera) {
        prop.quaternion.set(a, b, c, d).normalize();
        prop.fov = MathUtils.clamp(fov, 1, 170);
      }
    }
  }
}
