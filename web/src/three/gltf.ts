import {
  type AnimationClip,
  Box3,
  DataTexture,
  EquirectangularReflectionMapping,
  LinearFilter,
  LoadingManager,
  type Material,
  Mesh,
  MeshStandardMaterial,
  type Object3D,
  Texture,
  Vector3,
} from "three";
import type { GLTFLoaderPlugin, GLTFParser } from "three/addons/loaders/GLTFLoader.js";
import { messageOf } from "../client/message-of.ts";
import { AssetCache } from "./assets.ts";

/** A glTF file, ready to be copied for each object that shows it. */
export interface Model {
  readonly animations: AnimationClip[];
  readonly longestSide: number;
  readonly scene: Object3D;
  copy(): Object3D;
}

/** The meshes under a node. */
export function meshesOf(node: Object3D): Mesh[] {
  return node.getObjectsByProperty("isMesh", true).filter((mesh) => mesh instanceof Mesh);
}

/** Makes an environment map of a pale sky over dark ground. Metal looks black without one. */
function makeSky(): DataTexture {
  const [width, height] = [64, 32];
  const pixels = new Uint8Array(4 * width * height).map((_, i) =>
    i % 4 === 3 ? 255 : 20 + 150 * (Math.floor(i / 4 / width) / height) ** 1.5,
  );
  const sky = new DataTexture(pixels, width, height);
  sky.mapping = EquirectangularReflectionMapping;
  sky.magFilter = LinearFilter;
  sky.needsUpdate = true;
  return sky;
}

/** The cache of one mirror's models. The glTF loader's code is fetched when the first is needed. */
export class Models extends AssetCache<Model> {
  private readonly sky = makeSky();

  override dispose(): void {
    super.dispose();
    this.sky.dispose();
  }

  protected async decode(data: ArrayBuffer, url: string): Promise<Model> {
    const { GLTFLoader, MeshoptDecoder, clone } = await import("./gltf-loader.ts");
    const loader = new GLTFLoader(new LoadingManager())
      .register(rejectUnsupported)
      .setMeshoptDecoder(MeshoptDecoder)
      .setRequestHeader(this.context.assets.headers);
    const { scene, animations, parser } = await loader
      .parseAsync(data, url.replace(/[^/]*$/, ""))
      .catch(explain);
    if (!scene) throw new Error("the glTF file holds no scene");
    // Record each node's index in the file. A humanoid uses it to find its bones in a copy.
    scene.traverse((node) => {
      node.userData.gltfNode = parser.associations.get(node)?.nodes;
    });
    for (const material of materialsOf(scene)) {
      if (material instanceof MeshStandardMaterial && material.metalness > 0.5) {
        material.envMap = this.sky;
      }
    }
    // Turn off the file's own lights. Every copy would add them again, and their units differ from
    // those of a scene's lights.
    for (const light of scene.getObjectsByProperty("isLight", true)) light.layers.disableAll();
    scene.updateMatrixWorld(true);
    const { x, y, z } = new Box3().setFromObject(scene).getSize(new Vector3());
    return { scene, animations, longestSide: Math.max(x, y, z), copy: () => clone(scene) };
  }

  protected free({ scene }: Model): void {
    for (const mesh of meshesOf(scene)) mesh.geometry.dispose();
    for (const material of materialsOf(scene)) {
      for (const value of Object.values(material)) {
        if (value instanceof Texture && value !== this.sky) value.dispose();
      }
      material.dispose();
    }
  }
}

function materialsOf(node: Object3D): Material[] {
  return meshesOf(node).flatMap((mesh) => mesh.material);
}

/** The error for a model that needs a decoder which the viewer does not include. */
class UnsupportedCompression extends Error {
  constructor() {
    super("Draco and KTX2 are not supported: export it without them, or with meshopt");
  }
}

/**
 * A loader plugin that rejects Draco and KTX2 by the extensions that the file declares. The loader
 * fails on any use of Draco, but uses a fallback image for a KTX2 texture that is not required.
 */
function rejectUnsupported({ json }: GLTFParser): GLTFLoaderPlugin {
  const draco = json.extensionsUsed?.includes("KHR_draco_mesh_compression");
  const textures: { extensions?: object }[] = json.textures ?? [];
  const ktx2 =
    json.extensionsRequired?.includes("KHR_texture_basisu") &&
    textures.some(({ extensions = {} }) => "KHR_texture_basisu" in extensions);
  if (draco || ktx2) throw new UnsupportedCompression();
  return { name: "kiseki_reject_unsupported" };
}

/** Rethrows an error of the loader in terms that a scene's author can act on. */
function explain(error: unknown): never {
  if (error instanceof UnsupportedCompression) throw error;
  // For any other failure three.js gives only text. It is quoted without its "THREE.Class: "
  // prefix, and nothing is decided by it.
  const reason = messageOf(error).replace(/^THREE\.\w+: /, "");
  throw new Error(`it is not a complete glTF 2.0 file (${reason})`);
}
