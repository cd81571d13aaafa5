import {
  BufferAttribute,
  BufferGeometry,
  Color,
  Group,
  LineBasicMaterial,
  LineSegments,
  Matrix4,
  Points,
  PointsMaterial,
  Quaternion,
  SRGBColorSpace,
  Vector3,
} from "three";
import { LineMaterial } from "three/addons/lines/LineMaterial.js";
import { LineSegments2 } from "three/addons/lines/LineSegments2.js";
import { LineSegmentsGeometry } from "three/addons/lines/LineSegmentsGeometry.js";
import { add, bezier, exp, inverse, length, mul, sub } from "../../client/motion.ts";
import { clamp } from "../../ui/values.ts";
import { type Keys, poseAt } from "../keys.ts";
import { errorColor, palette } from "../palette.ts";
import type { Player } from "../player.ts";
import { cleanedStride, type Result } from "../result.ts";
import type { Store } from "../store.ts";
import type { Layer, Stage } from "./stage.ts";

/** About how many straight pieces a curve is drawn with. */
const pieces = 2500;

/** A curve as straight pieces. Both ends of each piece have an x, y and z, and a time. */
interface Pieces {
  readonly points: number[];
  readonly times: number[];
}

/** The take and its clip in the 3D view. */
export class PathLayer implements Layer {
  readonly root = new Group();
  /** Transforms the result's space to the scene's, according to the current settings. */
  readonly placed = new Group();
  readonly shown = { raw: true, cleaned: true, keys: true, previous: true };
  curvePieces: Pieces = { points: [], times: [] };

  private readonly raw = dots(palette.raw, 5);
  private readonly dropped = dots(palette.dropped, 7);
  private readonly cleaned = thin(palette.cleaned, 1);
  private readonly curve = thick({ vertexColors: true, linewidth: 2.5 });
  private readonly previous = thick({ color: palette.previous, linewidth: 2 });
  /** The curve's shadow on the floor, which helps to judge its height. */
  private readonly shadow = thin("#000000", 0.4);
  /** The data that the geometry was last built from. */
  private drawn: { result?: Result; keys?: Keys; previous?: Result } = {};

  constructor(
    private readonly stage: Stage,
    private readonly store: Store,
    private readonly player: Player,
  ) {
    this.shadow.matrixAutoUpdate = false;
    // These lie within millimetres of each other, so layer them by drawing order, not by depth.
    for (const [i, part] of [
      this.raw,
      this.previous,
      this.cleaned,
      this.curve,
      this.dropped,
    ].entries()) {
      part.renderOrder = 2 + i;
      part.material.depthWrite = false;
    }
    this.placed.add(this.raw, this.dropped, this.cleaned, this.curve);
    this.root.add(this.placed, this.previous, this.shadow);
  }

  update(): void {
    const { result, previous, keys } = this.store;
    this.root.visible = !!result;
    if (!result) {
      this.stage.scenery.poseActor();
      return;
    }
    this.place(result);
    if (result !== this.drawn.result) {
      setPoints(this.raw, result.input);
      setPoints(this.dropped, result.dropped);
      setPoints(this.cleaned, cleanedPieces(result));
      this.raw.material.size = result.input.length > 9000 ? 3 : 5;
    }
    if (result !== this.drawn.result || keys !== this.drawn.keys) {
      this.curvePieces = flatten(keys);
      setPieces(this.curve, this.curvePieces).setColors(colors(result, this.curvePieces));
      setPoints(this.shadow, new Float32Array(this.curvePieces.points));
    }
    if (previous && previous !== this.drawn.previous) {
      setPieces(this.previous, flatten(previous.keys));
      this.previous.position.copy(previous.origin);
    }
    this.drawn = { result, keys, previous };
    this.raw.visible = this.dropped.visible = this.shown.raw;
    this.cleaned.visible = this.shown.cleaned;
    this.previous.visible = this.shown.previous && !!previous;
    this.moveActor();
  }

  /** Returns the origin and points along the curve, in the scene's space, to fit the view to. */
  outline(): Vector3[] {
    this.update();
    const { points, times } = this.curvePieces;
    const along = times.map((_, i) => new Vector3().fromArray(points, 3 * i));
    return [new Vector3(), ...along].map((point) => this.placed.localToWorld(point));
  }

  /**
   * Applies the change of placement since the result, so that it shows before the next fit arrives.
   */
  private place({ origin, edit: { settings: then } }: Result): void {
    const { placed, shadow } = this;
    const now = this.store.settings;
    placed.position.copy(add(origin, sub(now.move, then.move)));
    placed.quaternion.copy(mul(exp(now.turn), inverse(exp(then.turn))));
    placed.scale.setScalar(now.scale / then.scale);
    placed.updateMatrixWorld();
    shadow.matrix.makeScale(1, 1e-6, 1).multiply(placed.matrix);
    shadow.matrixWorldNeedsUpdate = true;
  }

  private moveActor(): void {
    const { keys, edit } = this.store;
    const { time } = this.player;
    const { position, rotation } = poseAt(keys, time);
    const turned = edit.look.face ? heading(keys, time) : new Quaternion().copy(rotation);
    // A model's front is +Z, not -Z. Turn it half round, as the Lua line that plays the clip does.
    if (edit.look.face && edit.look.shape === "model") turned.multiply(new Quaternion(0, 1, 0, 0));
    const pose = {
      position: this.placed.localToWorld(new Vector3().copy(position)),
      rotation: turned.premultiply(this.placed.quaternion),
    };
    this.stage.scenery.poseActor({ name: edit.name, look: edit.look, pose });
  }
}

/**
 * Returns the rotation that faces the direction of travel. During a pause, it widens the time
 * window until that includes some movement.
 */
function heading(keys: Keys, t: number): Quaternion {
  for (let half = 1 / 60; half < 1000; half *= 2) {
    const way = sub(poseAt(keys, t + half).position, poseAt(keys, t - half).position);
    if (length(way) < 1e-9) continue;
    const look = new Matrix4().lookAt(new Vector3(), new Vector3().copy(way), new Vector3(0, 1, 0));
    return new Quaternion().setFromRotationMatrix(look);
  }
  return new Quaternion();
}

/** Approximates the curve through the keys by straight pieces, leaving out jumps. */
function flatten(keys: Keys): Pieces {
  const out: Pieces = { points: [], times: [] };
  const steps = clamp(Math.round(pieces / keys.length), 3, 48);
  for (const [i, a] of keys.entries()) {
    const b = keys[i + 1];
    for (let end = 1; b && !b.jump && end <= 2 * steps; end++) {
      const u = Math.floor(end / 2) / steps;
      const { x, y, z } = bezier(a.p, a.v, b.p, b.vIn, b.t - a.t, u);
      out.points.push(x, y, z);
      out.times.push(a.t + u * (b.t - a.t));
    }
  }
  return out;
}

/** Colours each end of each piece by the largest error among the samples since the previous end. */
function colors({ cleaned, edit }: Result, { times }: Pieces): number[] {
  const color = new Color();
  let [next, error] = [0, 0];
  return times.flatMap((t) => {
    for (
      let fresh = true;
      next < cleaned.length && (cleaned[next] as number) <= t;
      next += cleanedStride
    ) {
      error = Math.max(fresh ? 0 : error, cleaned[next + 4] as number);
      fresh = false;
    }
    const [r, g, b] = errorColor(error / edit.settings.tolerance);
    return color.setRGB(r / 255, g / 255, b / 255, SRGBColorSpace).toArray();
  });
}

/** The cleaned path as straight pieces, with none across a gap. */
function cleanedPieces({ cleaned, gaps }: Result): Float32Array {
  const out = new Float32Array(cleaned.length);
  let [filled, gap] = [0, 0];
  for (let i = cleanedStride; i < cleaned.length; i += cleanedStride) {
    const passed = gap;
    for (let g = gaps[gap]; g && (cleaned[i] as number) > (g[0] + g[1]) / 2; g = gaps[gap]) gap++;
    if (gap > passed) continue;
    for (let k = 0; k < 3; k++) {
      out[filled + k] = cleaned[i - cleanedStride + 1 + k] as number;
      out[filled + 3 + k] = cleaned[i + 1 + k] as number;
    }
    filled += 6;
  }
  return out.subarray(0, filled);
}

function dots(color: string, size: number) {
  const material = new PointsMaterial({ color, size, sizeAttenuation: false, toneMapped: false });
  material.onBeforeCompile = (shader) => {
    const round = "void main() { if (length(gl_PointCoord - 0.5) > 0.5) discard;";
    shader.fragmentShader = shader.fragmentShader.replace("void main() {", round);
  };
  return new Points(new BufferGeometry(), material);
}

function thin(color: string, opacity: number) {
  const material = new LineBasicMaterial({
    color,
    opacity,
    transparent: opacity < 1,
    toneMapped: false,
  });
  return new LineSegments(new BufferGeometry(), material);
}

function thick(options: ConstructorParameters<typeof LineMaterial>[0]): LineSegments2 {
  return new LineSegments2(undefined, new LineMaterial({ ...options, toneMapped: false }));
}

function setPoints(target: Points | LineSegments, points: Float32Array): void {
  target.geometry.dispose();
  target.geometry = new BufferGeometry().setAttribute("position", new BufferAttribute(points, 3));
  target.frustumCulled = false;
}

function setPieces(target: LineSegments2, { points }: Pieces): LineSegmentsGeometry {
  target.geometry.dispose();
  target.geometry = new LineSegmentsGeometry().setPositions(points);
  return target.geometry;
}
