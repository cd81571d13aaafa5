import { type Camera, Group, Mesh } from "three";
import { Plaque } from "../three/label.ts";
import type { Notice } from "../ui/hud.ts";

/** Shows notices in front of the eyes, for a headset that cannot lay the page over its view. */
export class Sign extends Group {
  private readonly label = new Plaque();

  constructor() {
    super();
    this.name = "notices";
    // Draw the sign last and without a depth test, so that no content or occluder can hide it.
    this.renderOrder = 1;
    this.label.traverse((part) => {
      if (part instanceof Mesh) part.material.depthTest = false;
    });
    this.add(this.label);
  }

  show(notices: readonly Notice[], camera: Camera): void {
    this.visible = notices.length > 0;
    if (!this.visible) return;
    camera.localToWorld(this.position.set(0, 0.15, -1));
    this.quaternion.copy(camera.quaternion);
    const lines = notices.flatMap(({ title, text = "" }) => [title, ...wrap(text)]);
    this.label.write(lines.join("\n"), 0.045, camera.position);
  }

  override dispose(): void {
    this.removeFromParent();
    this.label.dispose();
  }
}

/** Breaks text into lines of at most 40 characters. */
const wrap = (text: string) => text.match(/\S.{0,39}(?=\s|$)|\S{40}/g) ?? [];
