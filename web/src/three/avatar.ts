import { Color, Group, Mesh, MeshStandardMaterial, SphereGeometry } from "three";
import type { SceneObject } from "../client/index.ts";
import { faceTowards } from "./billboard.ts";
import { Plaque } from "./label.ts";
import type { View, ViewContext } from "./view.ts";

/** The geometry and the material that all avatars share. */
class Parts {
  readonly ball = new SphereGeometry(0.5, 32, 16);
  readonly visor = new MeshStandardMaterial({ color: 0x161a22, roughness: 0.25 });

  dispose(): void {
    this.ball.dispose();
    this.visor.dispose();
  }
}

/** Derives a colour from the name alone, so that every client shows a person in the same colour. */
function colorOf(name: string): Color {
  const hash = [...name].reduce((h, c) => (h * 31 + (c.codePointAt(0) ?? 0)) % 1009, 7);
  return new Color().setHSL((hash * 0.618034) % 1, 0.75, 0.45);
}

/** Draws another client as a head that looks along -Z, with an upright name label above it. */
export class AvatarView implements View {
  readonly node = new Group();
  private readonly head: Mesh<SphereGeometry, MeshStandardMaterial>;
  private readonly tag = new Group();
  private readonly label = new Plaque();
  private revision = -1;

  constructor(private readonly context: ViewContext) {
    const parts = context.shared(Parts);
    this.head = new Mesh(parts.ball, new MeshStandardMaterial({ roughness: 0.5 }));
    const visor = new Mesh(parts.ball, parts.visor);
    visor.scale.set(0.84, 0.44, 0.6);
    visor.position.set(0, 0.05, -0.26);
    this.node.add(this.head.add(visor));
    context.group.add(this.tag.add(this.label));
  }

  update({ look, name, position, revision }: SceneObject): boolean {
    const size = look.size.x || 0.18;
    const distance = this.context.eye.distanceTo(this.node.position);
    // Hide an avatar that is close to the camera. People who open the same page start at the same
    // spot, and would otherwise see the inside of each other's heads.
    const shown = !look.hidden && distance > 3 * size;
    const changed = shown !== this.head.visible;
    this.head.visible = this.tag.visible = shown;
    if (revision !== this.revision) {
      this.revision = revision;
      this.head.scale.setScalar(size);
      this.head.material.color.set(look.color === 0xffffff ? colorOf(name) : look.color);
    }
    // Enlarge the label with distance, so that the name stays readable.
    const height = Math.max(size / 3, distance / 45);
    this.tag.position.copy(position).y += 0.6 * (size + height);
    this.tag.scale.setScalar(height);
    faceTowards(this.tag, this.context.eye);
    const redrawn = this.label.write(look.text || name, 1, this.context.eye);
    return redrawn || changed;
  }

  dispose(): void {
    this.tag.removeFromParent();
    this.label.dispose();
    this.head.material.dispose();
  }
}
