import {
  DoubleSide,
  FrontSide,
  type Material,
  type Mesh,
  MeshBasicMaterial,
  MeshStandardMaterial,
  ShadowMaterial,
} from "three";
import type { Look } from "../client/index.ts";

/** Makes a white material of the kind that Look.material names. */
export function makeMaterial(kind: string, flat = false): Material {
  const side = flat ? DoubleSide : FrontSide;
  // The polygon offset pushes a plane back, so that whatever lies on it wins the depth test.
  const common = { side, polygonOffset: flat, polygonOffsetFactor: 1, polygonOffsetUnits: 1 };
  switch (kind) {
    case "unlit":
      return new MeshBasicMaterial({ ...common, toneMapped: false });
    case "occluder":
      return new MeshBasicMaterial({ ...common, colorWrite: false });
    case "shadow":
      return new ShadowMaterial({ side, opacity: 0.35, depthWrite: false });
    default:
      return new MeshStandardMaterial({ ...common, roughness: flat ? 0.9 : 0.5 });
  }
}

/** Whether a look's surface is itself invisible: it only hides other objects or shows shadows. */
export const isInvisible = (look: Look): boolean =>
  look.material === "occluder" || look.material === "shadow";

/** Sets whether a mesh casts and receives shadows, and its place in the drawing order. */
export function setShadowsAndOrder(mesh: Mesh, look: Look): void {
  // An unlit object casts no shadow: it usually represents a lamp, with a light inside it.
  const lit = !isInvisible(look) && look.material !== "unlit";
  mesh.castShadow = lit && look.opacity >= 0.5 && look.shape !== "plane";
  mesh.receiveShadow = lit || look.material === "shadow";
  mesh.renderOrder = look.material === "occluder" ? -1 : 0;
}

/** Sets a material's opacity. With `blended`, the material stays transparent even at opacity 1. */
export function setOpacity(material: Material, opacity: number, blended = false): void {
  const transparent = blended || opacity < 1;
  if (material.transparent !== transparent) material.needsUpdate = true;
  material.transparent = transparent;
  material.opacity = opacity;
}
