import {
  type Color,
  type Gradient,
  type Matrix,
  type Paint,
  painted,
  type Shape,
} from "./drawing.ts";
import {
  type Box,
  cover,
  determinant,
  emptyBox,
  identity,
  matrixOf,
  multiply,
  trace,
} from "./geometry.ts";

type Context = CanvasRenderingContext2D;

export function makeContext(settings?: CanvasRenderingContext2DSettings): Context {
  const context = document.createElement("canvas").getContext("2d", settings);
  if (!context) throw new Error("the browser has no memory left for a canvas");
  return context;
}

/** Draws shapes on a canvas, with the browser's own rasteriser. */
export class Painter {
  /** A pool of canvases for layers, which are drawn separately and then composited. */
  private readonly spare: Context[] = [];

  /** Draws shapes. The matrix maps the page to the canvas's pixels. */
  draw(target: Context, shapes: readonly Shape[], m: Matrix): void {
    target.save();
    for (const shape of shapes) this.shape(target, shape, m);
    target.restore();
  }

  private shape(target: Context, s: Shape, outer: Matrix): void {
    const m = multiply(outer, matrixOf(s.transform));
    if (s.opacity <= 0 || !determinant(m)) return;
    const outline = bareOutline(s.clip);
    if (outline) {
      target.save();
      target.setTransform(...multiply(m, matrixOf(outline.transform)));
      target.beginPath();
      trace(target, outline.path);
      target.clip(outline.evenOdd ? "evenodd" : "nonzero");
    }
    const single = s.children.length === 0 && !(painted(s.fill) && painted(s.stroke));
    const needsLayer =
      s.mask.length > 0 ||
      (s.clip.length > 0 && (!outline || blends(s.children))) ||
      (!single && (s.opacity < 1 || s.blend !== ""));
    target.globalAlpha = s.opacity;
    target.globalCompositeOperation = (s.blend || "source-over") as GlobalCompositeOperation;
    if (needsLayer) this.drawInLayer(target, s, m, outline ? [] : s.clip);
    else this.content(target, s, m);
    if (outline) target.restore();
  }

  /**
   * Draws a shape in its own layer, so that its opacity, blending, clip and mask apply to it whole.
   */
  private drawInLayer(target: Context, s: Shape, m: Matrix, clip: Shape[]): void {
    const box = cover(emptyBox(), s, m);
    this.layer(target, box, (layer) => {
      this.content(layer, s, m);
      layer.globalAlpha = 1;
      layer.globalCompositeOperation = "destination-in";
      if (clip.length > 0) this.layer(layer, box, (inner) => this.draw(inner, clip, m));
      if (s.mask.length === 0) return;
      this.layer(layer, box, (inner, area) => {
        this.draw(inner, s.mask, m);
        luminanceToAlpha(inner, area);
      });
    });
  }

  private content(target: Context, s: Shape, m: Matrix): void {
    if (s.pen.under) this.stroke(target, s, m);
    if (s.path.length > 0 && painted(s.fill)) {
      target.setTransform(...m);
      target.beginPath();
      trace(target, s.path);
      fill(target, s.fill, s.evenOdd);
    }
    if (!s.pen.under) this.stroke(target, s, m);
    for (const child of s.children) this.shape(target, child, m);
  }

  private stroke(target: Context, s: Shape, m: Matrix): void {
    if (s.path.length === 0 || !painted(s.stroke) || s.pen.width <= 0) return;
    if (!s.stroke.gradient) {
      stroke(target, s, m, s.stroke.color);
      return;
    }
    // A canvas uses one matrix for both the pen and the gradient. So draw the stroke in black
    // first, and then fill it with the gradient.
    this.layer(target, cover(emptyBox(), s, m), (layer, area) => {
      stroke(layer, s, m, [0, 0, 0, 255]);
      layer.resetTransform();
      layer.beginPath();
      layer.rect(...area);
      layer.setTransform(...m);
      layer.globalCompositeOperation = "source-in";
      fill(layer, s.stroke, false);
    });
  }

  /**
   * Calls `paint` on a clear canvas that is clipped to a box, and composites the result on the
   * target.
   */
  private layer(target: Context, box: Box, paint: (layer: Context, area: Area) => void): void {
    const { width, height } = target.canvas;
    const [x, y] = [Math.max(Math.floor(box[0]) - 1, 0), Math.max(Math.floor(box[1]) - 1, 0)];
    const [right, bottom] = [Math.ceil(box[2]) + 1, Math.ceil(box[3]) + 1];
    const area: Area = [x, y, Math.min(right, width) - x, Math.min(bottom, height) - y];
    if (!(area[2] > 0 && area[3] > 0)) return;
    // Give the layer the target's settings. Drawing a GPU canvas onto a software one moves that one
    // to the GPU too, where it renders differently.
    const layer = this.spare.pop() ?? makeContext(target.getContextAttributes?.());
    if (layer.canvas.width !== width || layer.canvas.height !== height) {
      Object.assign(layer.canvas, { width, height });
    }
    layer.save();
    layer.beginPath();
    layer.rect(...area);
    layer.clip();
    layer.clearRect(...area);
    paint(layer, area);
    layer.restore();
    target.setTransform(...identity);
    target.drawImage(layer.canvas, ...area, ...area);
    this.spare.push(layer);
  }
}

/** x, y, width and height in pixels. */
type Area = [number, number, number, number];

/** Returns a clip's shape if it is one opaque outline, which the canvas can clip to directly. */
function bareOutline([s, second]: Shape[]): Shape | undefined {
  if (!s || second || s.children.length + s.clip.length + s.mask.length > 0) return undefined;
  return s.opacity === 1 && s.fill.color[3] === 255 && !painted(s.stroke) ? s : undefined;
}

const blends = (shapes: Shape[]): boolean => shapes.some((s) => s.blend || blends(s.children));

export const cssColor = ([r, g, b, a]: Color): string =>
  `rgba(${Math.round(r)},${Math.round(g)},${Math.round(b)},${(a / 255).toFixed(3)})`;

function fill(target: Context, { color, gradient }: Paint, evenOdd: boolean): void {
  // The path has already been transformed, so this matrix affects only the gradient.
  if (gradient) target.transform(...gradient.matrix);
  target.fillStyle = gradient ? makeGradient(target, gradient) : cssColor(color);
  target.fill(evenOdd ? "evenodd" : "nonzero");
}

function makeGradient(target: Context, g: Gradient): CanvasGradient {
  const made = g.radial
    ? target.createRadialGradient(...g.from, g.fromRadius, ...g.to, g.toRadius)
    : target.createLinearGradient(...g.from, ...g.to);
  for (const { offset, color } of g.stops) made.addColorStop(offset, cssColor(color));
  return made;
}

function stroke(target: Context, { path, pen }: Shape, m: Matrix, color: Color): void {
  target.setTransform(...m);
  target.beginPath();
  trace(target, path, pen.width / 1000);
  target.strokeStyle = cssColor(color);
  target.lineWidth = pen.width;
  target.lineCap = pen.cap;
  target.lineJoin = pen.join;
  target.miterLimit = Math.max(pen.miterLimit, 1);
  target.lineDashOffset = pen.dashOffset;
  target.setLineDash(pen.dash);
  target.stroke();
}

/**
 * Converts luminance to alpha with SVG's weights. It is a loop because Safari has no canvas
 * filters.
 */
function luminanceToAlpha(layer: Context, area: Area): void {
  const image = layer.getImageData(...area);
  const p = image.data;
  for (let i = 0; i < p.length; i += 4) {
    const light = 0.2125 * (p[i] ?? 0) + 0.7154 * (p[i + 1] ?? 0) + 0.0721 * (p[i + 2] ?? 0);
    p[i + 3] = (light * (p[i + 3] ?? 0)) / 255;
  }
  layer.putImageData(image, area[0], area[1]);
}
