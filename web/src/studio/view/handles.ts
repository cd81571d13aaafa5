import { Plane, Vector3 } from "three";
import type { Vec3 } from "../../client/motion.ts";
import { drag, hitRadiusOf, type Point, pointOf, stroke } from "../../ui/canvas.ts";
import type { Actions } from "../actions.ts";
import { changeKey, handle, isCorner, type Side, velocityChange, velocityFor } from "../keys.ts";
import type { Key } from "../model.ts";
import { drawKey, palette } from "../palette.ts";
import type { Player } from "../player.ts";
import type { Store } from "../store.ts";
import type { PathLayer } from "./path.ts";
import type { Layer, Stage } from "./stage.ts";

/** With more keys than this, only the selected one shows its handles. */
const maxKeysWithHandles = 40;

/** A key, or one of its handles if `side` is set, with the screen position it was last drawn at. */
interface Grip extends Point {
  readonly index: number;
  readonly side?: Side;
  readonly at: Vec3;
}

/** Draws the keys and their handles over the 3D view, and lets the pointer drag them. */
export class Handles implements Layer {
  /** Whether key editing is the current tool. If not, pointer events are ignored. */
  active = false;
  grips: Grip[] = [];

  constructor(
    private readonly stage: Stage,
    private readonly path: PathLayer,
    private readonly store: Store,
    private readonly player: Player,
    private readonly actions: Actions,
  ) {
    const { root, canvas } = stage;
    const ours = (event: MouseEvent) => this.active && event.target === canvas && event.button < 1;
    const press = (event: PointerEvent) => {
      if (ours(event)) this.press(event);
    };
    // Listen in the capture phase, so as to get a press before the camera's controls do.
    root.addEventListener("pointerdown", press, true);
    root.addEventListener("dblclick", (event) => {
      if (!ours(event) || this.gripAt(event)) return;
      const onCurve = this.seekTo(event);
      if (onCurve) void actions.addKey();
    });
    canvas.addEventListener("pointermove", (event) => {
      canvas.classList.toggle("over-grip", this.active && !!this.gripAt(event));
    });
  }

  paint(ctx: CanvasRenderingContext2D): void {
    const { keys, selected } = this.store;
    this.grips = [];
    if (!this.path.shown.keys) return;
    const dots = keys.flatMap((key, index) => this.grip(key.p, index));
    for (const dot of dots) {
      const chosen = dot.index === selected;
      if (!chosen && keys.length > maxKeysWithHandles) continue;
      const color = chosen ? palette.selected : "rgb(238 241 246 / 45%)";
      for (const side of ["vIn", "v"] as const) {
        for (const end of this.grip(handle(keys, dot.index, side), dot.index, side)) {
          stroke(ctx, color, chosen ? 1.5 : 1, [dot, end]);
          ctx.beginPath();
          ctx.arc(end.x, end.y, chosen ? 4.5 : 2.5, 0, 2 * Math.PI);
          ctx.fillStyle = color;
          ctx.fill();
          this.grips.push(end);
        }
      }
    }
    const radius =
      keys.length > 5 * maxKeysWithHandles ? 3 : keys.length > maxKeysWithHandles ? 4.5 : 6;
    for (const { x, y, index } of dots) {
      drawKey(ctx, x, y, radius, isCorner(keys[index] as Key), palette.key);
    }
    for (const { x, y, index } of dots.filter(({ index }) => index === selected)) {
      drawKey(ctx, x, y, 8, isCorner(keys[index] as Key), palette.selected);
    }
    this.grips = [...dots, ...this.grips];
  }

  /**
   * Projects a point to a grip. The list is empty if there is no point, or it is behind the camera.
   */
  private grip(at: Vec3 | undefined, index: number, side?: Side): Grip[] {
    const point = at && this.stage.project(this.toScene(at));
    return at && point ? [{ ...point, index, side, at }] : [];
  }

  private toScene(point: Vec3): Vector3 {
    return new Vector3().copy(point).applyMatrix4(this.path.placed.matrixWorld);
  }

  private gripAt(event: MouseEvent): Grip | undefined {
    const { x, y } = pointOf(event, this.stage.canvas);
    let [found, least]: [Grip | undefined, number] = [undefined, hitRadiusOf(event)];
    for (const grip of this.grips) {
      // Among overlapping grips, favour those of the selected key by two pixels.
      const distance =
        Math.hypot(grip.x - x, grip.y - y) - (grip.index === this.store.selected ? 2 : 0);
      if (distance < least) [found, least] = [grip, distance];
    }
    return found;
  }

  /** If the pointer is on the curve, moves the playhead to that point and returns true. */
  private seekTo(event: MouseEvent): boolean {
    const { x, y } = pointOf(event, this.stage.canvas);
    const { points, times } = this.path.curvePieces;
    let [found, least]: [number | undefined, number] = [undefined, 1.5 * hitRadiusOf(event)];
    for (const [i, t] of times.entries()) {
      const point = this.stage.project(this.toScene(new Vector3().fromArray(points, 3 * i)));
      const distance = point ? Math.hypot(point.x - x, point.y - y) : least;
      if (distance < least) [found, least] = [t, distance];
    }
    if (found !== undefined) this.player.seek(found);
    return found !== undefined;
  }

  private press(press: PointerEvent): void {
    const { stage, store } = this;
    const grip = store.resultIsCurrent && this.gripAt(press);
    if (!grip) {
      // A drag here turns the camera. A click clears the selection, and seeks if it is on the
      // curve.
      let turned = false;
      const click = () => {
        if (turned) return;
        store.select(-1);
        this.seekTo(press);
      };
      drag(press, stage.canvas, 4, () => (turned = true), click);
      return;
    }
    press.stopPropagation();
    const { index, side, at } = grip;
    const { keys } = store;
    const key = keys[index] as Key;
    const first = pointOf(press, stage.canvas);
    // The grip moves in the plane through it that faces the camera.
    const plane = new Plane().setFromNormalAndCoplanarPoint(stage.direction(), this.toScene(at));
    const move = (event: PointerEvent) => {
      const { x, y } = pointOf(event, stage.canvas);
      const hit = stage.unproject({ x: grip.x + x - first.x, y: grip.y + y - first.y }, plane);
      if (!hit) return;
      const p = { ...this.path.placed.worldToLocal(hit) };
      const alone = event.altKey || isCorner(key);
      const change = side
        ? velocityChange(key, side, velocityFor(keys, index, side, p), alone)
        : { p };
      store.setKeys(changeKey(keys, index, change, store.settings.loop));
    };
    this.actions.goTo(index);
    drag(press, stage.canvas, 3, move, store.commit);
  }
}
