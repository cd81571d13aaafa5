import {
  type Camera,
  CanvasTexture,
  Color,
  DoubleSide,
  Matrix4,
  Mesh,
  PlaneGeometry,
  ShaderMaterial,
  Vector4,
  type WebGLRenderer,
} from "three";
import type { Point, Shape } from "./drawing.ts";
import type { Box } from "./geometry.ts";
import { makeContext, type Painter } from "./painter.ts";
import { type Visibility, visibilityOf } from "./visibility.ts";

/** The longest side of a texture, in pixels. */
const largest = 4096;
/**
 * The share that is painted beyond each side of the visible part, so that small moves need no
 * repaint.
 */
const margin = 0.12;

const vertexShader = `
  uniform vec4 part;
  varying vec2 place;
  void main() {
    place = (vec2(uv.x, 1.0 - uv.y) - part.xy) / (part.zw - part.xy);
    gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
  }`;

// The texture has premultiplied alpha, because filtering would otherwise give edges dark fringes.
// The bias of -0.7 selects the finest mipmap level until that is 1.6 times finer than the screen.
const fragmentShader = `
  uniform sampler2D map;
  uniform vec3 tint;
  uniform float opacity;
  varying vec2 place;
  void main() {
    vec4 texel = texture2D(map, place, -0.7);
    vec3 color = sRGBTransferEOTF(vec4(texel.rgb / max(texel.a, 1e-4), 1.0)).rgb;
    gl_FragColor = vec4(color * tint, texel.a * opacity);
    #include <colorspace_fragment>
  }`;

const [toClip, viewport] = [new Matrix4(), new Vector4()];

/**
 * Shows a drawing's page on a unit square that faces +Z. Only the visible part is painted, at the
 * screen's resolution, so it is sharp at any distance and costs nothing while it is out of view.
 */
export class Panel extends Mesh<PlaneGeometry, ShaderMaterial> {
  readonly tint = new Color();
  readonly opacity = { value: 1 };
  private readonly canvas = makeContext();
  private readonly texture = new CanvasTexture(this.canvas.canvas);
  private readonly part = new Vector4();
  private shapes: Shape[] = [];
  private page: Point = [1, 1];
  private stale = true;

  constructor(private readonly painter: Painter) {
    super(new PlaneGeometry());
    Object.assign(this.texture, { premultiplyAlpha: true, flipY: false, anisotropy: 8 });
    this.material = new ShaderMaterial({
      uniforms: {
        map: { value: this.texture },
        part: { value: this.part },
        tint: { value: this.tint },
        opacity: this.opacity,
      },
      vertexShader,
      fragmentShader,
      side: DoubleSide,
      transparent: true,
      depthWrite: false,
      // Pull the panel forward, so that it wins the depth test against a wall or a table under it.
      polygonOffset: true,
      polygonOffsetFactor: -1,
      polygonOffsetUnits: -1,
    });
  }

  /** Sets the shapes to paint the next time that the panel is rendered. */
  show(shapes: Shape[], page: Point): void {
    [this.shapes, this.page, this.stale] = [shapes, page, true];
  }

  override onBeforeRender(renderer: WebGLRenderer, _scene: unknown, camera: Camera): void {
    toClip
      .multiplyMatrices(camera.projectionMatrix, camera.matrixWorldInverse)
      .multiply(this.matrixWorld);
    const { width, height } = renderer.getCurrentViewport(viewport);
    const visibility = visibilityOf(toClip, width, height);
    if (!visibility) return;
    const part = widen(visibility.part);
    const size = sizeFor(
      part,
      visibility,
      Math.min(largest, renderer.capabilities.maxTextureSize),
      width * height,
    );
    if (this.stale || !this.canReuse(visibility.part, part, size)) this.paint(part, size);
  }

  override dispose(): void {
    for (const part of [this.texture, this.material, this.geometry]) part.dispose();
    this.canvas.canvas.width = 0; // Safari has little canvas memory, and frees it late
  }

  /** Whether the last painting covers the visible part at about the wanted resolution. */
  private canReuse(seen: Box, wanted: Box, size: Point): boolean {
    const { x, y, z, w } = this.part;
    const { width, height } = this.canvas.canvas;
    const fineness = [
      width / (z - x) / (size[0] / (wanted[2] - wanted[0])),
      height / (w - y) / (size[1] / (wanted[3] - wanted[1])),
    ];
    const holds = x <= seen[0] && y <= seen[1] && z >= seen[2] && w >= seen[3];
    return holds && fineness.every((ratio) => ratio > 0.9 && ratio < 2);
  }

  private paint(part: Box, [width, height]: Point): void {
    const { canvas } = this.canvas;
    // Resizing means allocating a new texture, so keep one that is a little too large.
    const fits = (has: number, needs: number) => has >= needs && has <= 1.6 * needs;
    if (!fits(canvas.width, width) || !fits(canvas.height, height)) {
      const roomy = (needs: number) =>
        Math.max(needs, Math.min(Math.round(needs * 1.15), largest / 2));
      Object.assign(canvas, { width: roomy(width), height: roomy(height) });
      this.texture.dispose();
    }
    const [across, down] = [
      canvas.width / (part[2] - part[0]),
      canvas.height / (part[3] - part[1]),
    ];
    const [a, d] = [across / this.page[0], down / this.page[1]];
    this.canvas.clearRect(0, 0, canvas.width, canvas.height);
    this.painter.draw(this.canvas, this.shapes, [a, 0, 0, d, -part[0] * across, -part[1] * down]);
    this.part.set(...part);
    this.texture.needsUpdate = this.material.uniformsNeedUpdate = true;
    this.stale = false;
  }
}

function widen([left, top, right, bottom]: Box): Box {
  const [x, y] = [(right - left) * margin, (bottom - top) * margin];
  return [
    Math.max(left - x, 0),
    Math.max(top - y, 0),
    Math.min(right + x, 1),
    Math.min(bottom + y, 1),
  ];
}

/**
 * Chooses the texture's size. A panel seen at a slant could need any number of pixels, so it is
 * limited to twice as many as the screen has.
 */
function sizeFor(part: Box, { density }: Visibility, side: number, screen: number): Point {
  const width = Math.min((part[2] - part[0]) * density[0], side);
  const height = Math.min((part[3] - part[1]) * density[1], side);
  const share = Math.min(Math.sqrt((2 * screen) / (width * height)), 1);
  return [Math.max(Math.ceil(width * share), 16), Math.max(Math.ceil(height * share), 16)];
}
