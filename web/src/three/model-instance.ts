import {
  type AnimationAction,
  AnimationMixer,
  Color,
  Group,
  LoopOnce,
  type Material,
  type Mesh,
  MeshBasicMaterial,
  SkinnedMesh,
} from "three";
import { type Look, type Playback, playbackPosition } from "../client/index.ts";
import { type Model, meshesOf } from "./gltf.ts";
import { isInvisible, makeMaterial, setOpacity, setShadowsAndOrder } from "./surface.ts";

type Surface = Material & Partial<Pick<MeshBasicMaterial, "color" | "map">>;

const tint = new Color();

/** One object's copy of a model, with its own materials and its own animation state. */
export class ModelInstance extends Group {
  private readonly mixer: AnimationMixer;
  /** Each mesh, with the material that the file gives it. */
  private readonly parts: { mesh: Mesh; original: Surface }[];
  private action: AnimationAction | undefined;
  private kind: string | undefined;

  constructor(readonly model: Model) {
    super();
    const copy = model.copy();
    this.add(copy);
    this.mixer = new AnimationMixer(copy);
    // The glTF loader gives each mesh a single material.
    this.parts = meshesOf(copy).map((mesh) => ({ mesh, original: mesh.material as Surface }));
    // A skinned mesh's bounds are those of its rest pose, so culling could hide it while it
    // animates.
    for (const { mesh } of this.parts) mesh.frustumCulled = !(mesh instanceof SkinnedMesh);
  }

  /** Applies a look's size, material, colour and opacity. */
  applyLook(look: Look): void {
    const { longestSide } = this.model;
    this.scale.setScalar(look.size.x > 0 && longestSide > 0 ? look.size.x / longestSide : 1);
    tint.setHex(look.color);
    for (const { mesh, original } of this.parts) {
      if (look.material !== this.kind) {
        if (mesh.material !== original) (mesh.material as Surface).dispose();
        mesh.material = materialFor(original, look);
      }
      setShadowsAndOrder(mesh, look);
      if (isInvisible(look)) continue;
      const material = mesh.material as Surface;
      if (original.color) material.color?.copy(original.color).multiply(tint);
      setOpacity(material, original.opacity * look.opacity, original.transparent);
    }
    this.kind = look.material;
  }

  /** Poses the model for a scene time, and returns whether the pose changed. */
  animate(playback: Playback, time: number): boolean {
    const clip = playback.active ? this.clip(playback.name) : undefined;
    const switched = clip !== this.action?.getClip();
    if (switched) {
      this.mixer.stopAllAction();
      this.action = clip && this.mixer.clipAction(clip).setLoop(LoopOnce, 1).play();
    }
    if (!clip || !this.action) return switched;
    const position = playbackPosition(playback, time, clip.duration);
    if (!switched && position === this.action.time) return false;
    this.action.time = position;
    this.mixer.update(0);
    return true;
  }

  /** Returns the animation with the given name, or the first one if the name is "". */
  clip(name: string) {
    return this.model.animations.find((clip) => name === "" || clip.name === name);
  }

  override dispose(): void {
    for (const { mesh, original } of this.parts) {
      if (mesh.material !== original) (mesh.material as Surface).dispose();
      if (mesh instanceof SkinnedMesh) mesh.skeleton.dispose();
    }
  }
}

/** Makes the material that a look asks for, based on the one in the file. */
function materialFor(original: Surface, look: Look): Material {
  if (isInvisible(look)) return makeMaterial(look.material);
  if (look.material !== "unlit") return original.clone();
  const { map = null, side, vertexColors, alphaTest } = original;
  return new MeshBasicMaterial({ map, side, vertexColors, alphaTest });
}
