import type { DirectionalLight, Sphere, Vector3 } from "three";

/** The side of a shadow map in pixels. It follows the screen's size, to spare small devices. */
export function shadowSize(): number {
  const pixels = Math.max(screen.width, screen.height) * devicePixelRatio;
  return Math.min(Math.max(2 ** Math.ceil(Math.log2(pixels)), 512), 2048);
}

/**
 * Positions a directional light so that its shadow map covers the sphere `extent`. The direction
 * and the sphere are in the space of the light's parent, which must also be its target's parent.
 */
export function fitShadow(light: DirectionalLight, direction: Vector3, extent: Sphere): void {
  const { center, radius } = extent;
  light.target.position.copy(center);
  light.position.copy(center).addScaledVector(direction, -2 * radius);
  const { shadow } = light;
  const { camera } = shadow;
  camera.left = camera.bottom = -radius;
  camera.right = camera.top = radius;
  camera.near = 0;
  // Far enough to reach the floor under content that floats.
  camera.far = 6 * radius + 3 * Math.abs(center.y);
  camera.updateProjectionMatrix();
  if (!shadow.map) shadow.mapSize.setScalar(shadowSize());
  shadow.radius = 2;
  // The normal bias prevents shadow acne on solids. A two-sided sheet also needs a depth bias.
  const texel = (2 * radius) / shadow.mapSize.x;
  shadow.normalBias = texel;
  shadow.bias = (-3 * texel) / camera.far;
}
