import {
  CanvasTexture,
  DoubleSide,
  Mesh,
  MeshBasicMaterial,
  PlaneGeometry,
  type Vector3,
} from "three";

const font = (line: number) => `600 ${line * 0.8}px system-ui, "Segoe UI", Roboto, sans-serif`;
/** The longest side of a texture, in pixels. */
const largest = 4096;
/** The pixels that a radian covers on a large, dense screen. */
const pixelsPerRadian = 1600;

/**
 * Lines of text, centred and facing +Z. The browser draws them on a canvas, so every writing system
 * that it supports works. They are redrawn at a higher resolution as the eye comes closer.
 */
export class Label extends Mesh<PlaneGeometry, MeshBasicMaterial> {
  private text = "";
  private lineHeight = 0;
  private pixels = 0;

  constructor() {
    const material = new MeshBasicMaterial({
      side: DoubleSide,
      transparent: true,
      depthWrite: false,
      toneMapped: false,
    });
    material.forceSinglePass = true;
    super(new PlaneGeometry(), material);
  }

  /** Sets the colour, as 0xRRGGBB, and the opacity. */
  tint(color: number, opacity: number): void {
    this.material.color.setHex(color);
    this.material.opacity = opacity;
  }

  /**
   * Shows text at a resolution that suits the eye's position, and returns whether it was redrawn.
   */
  write(text: string, lineHeight: number, eye: Vector3): boolean {
    const holder = this.parent ?? this;
    const angle = Math.abs(lineHeight * holder.scale.y) / eye.distanceTo(holder.position);
    const wanted = 2 ** Math.ceil(Math.log2(angle * pixelsPerRadian || 1));
    const pixels = Math.min(Math.max(wanted, 32), 512);
    const sharp = pixels <= this.pixels && pixels > this.pixels / 4;
    if (sharp && text === this.text && lineHeight === this.lineHeight) return false;
    this.text = text;
    this.lineHeight = lineHeight;
    this.pixels = pixels;
    this.visible = text !== "";
    this.paint(text.split(/\r?\n/));
    return true;
  }

  override dispose(): void {
    this.material.alphaMap?.dispose();
    this.material.dispose();
    this.geometry.dispose();
  }

  private paint(lines: string[]): void {
    const canvas = document.createElement("canvas");
    const pen = canvas.getContext("2d");
    if (!pen) return;
    pen.font = font(100);
    const columns = lines.reduce((w, line) => Math.max(w, pen.measureText(line).width), 0) / 100;
    const [width, height] = [columns + 0.3, lines.length + 0.2];
    const line = Math.min(this.pixels, largest / Math.max(width, height));
    canvas.width = Math.ceil(width * line);
    canvas.height = Math.ceil(height * line);
    pen.font = font(line);
    pen.textAlign = "center";
    pen.textBaseline = "middle";
    pen.fillStyle = "#fff";
    lines.forEach((text, i) => {
      pen.fillText(text, canvas.width / 2, canvas.height / 2 + (i - (lines.length - 1) / 2) * line);
    });

    // Use the canvas as an alpha mask. Premultiplying puts each pixel's coverage in its colour, so
    // the text neither darkens nor thickens in the smaller mipmap levels.
    const texture = new CanvasTexture(canvas);
    texture.premultiplyAlpha = true;
    texture.anisotropy = 8;
    this.material.alphaMap?.dispose();
    this.material.alphaMap = texture;
    const metres = this.lineHeight / line;
    this.scale.set(canvas.width * metres, canvas.height * metres, 1);
  }
}

/** A label on a dark plate, so that it is readable against any real background. */
export class Plaque extends Label {
  private readonly plate = new Mesh(
    this.geometry,
    new MeshBasicMaterial({ color: 0x14171d, transparent: true, opacity: 0.7, depthWrite: false }),
  );

  constructor() {
    super();
    this.renderOrder = 1;
    this.add(this.plate);
  }

  override dispose(): void {
    this.plate.material.dispose();
    super.dispose();
  }
}
