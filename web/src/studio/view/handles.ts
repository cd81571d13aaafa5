import { Plane, Vector3 } from "three";
import type { Vec3 } from "../../client/motion.ts";
import { drag, type Point, pointOf, reachOf, stroke } from "../../ui/canvas.ts";
import type { Actions } from "../actions.ts";
import { aim, changeKey, handle, isCorner, type Side, velocityFor } from "../keys.ts";
import type { Key } from "../model.ts";
import { drawKey, palette } from "../palette.ts";
import type { Player } from "../player.ts";
import type { Store } from "../store.ts";
import type { PathLayer } from "./path.ts";
import type { Layer, Stage } from "./stage.ts";

/** With more keys than this, only the selected one shows its handles. */
const crowd = 40;

/** A key or one of its handles, where it was last drawn. */
interface Grip extends Point {
  readonly index: number;
  readonly side?: Side;
  readonly at: Vec3;
}

/** The keys and their handles over the 3D view, and the dragging of them. */
export class Handles implements Layer {
  /** Whether the pointer is theirs, and not another tool's. */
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
    // In the capture phase, to come before the camera's controls.
    root.addEventListener("pointerdown", (event) => ours(event) && this.press(event), true);
    root.addEventListener("dblclick", (event) => {
      if (ours(event) && !this.gripAt(event) && this.seekTo(event)) void actions.addKey();
    });
    canvas.addEventListener("pointermove", (event) => {
      canvas.classList.toggle("over-grip", this.active && !!this.gripAt(event));
    });
  }

  paint(pen: CanvasRenderingContext2D): void {
    const { keys, selected } = this.store;
    this.grips = [];
    if (!this.path.shown.keys) return;
    const dots = keys.flatMap((key, index) => this.grip(key.p, index));
    for (const dot of dots) {
      const chosen = dot.index === selected;
      if (!chosen && keys.length > crowd) continue;
      const color = chosen ? palette.selected : "rgb(238 241 246 / 45%)";
      for (const side of ["vIn", "v"] as const) {
        for (const end of this.grip(handle(keys, dot.index, side), dot.index, side)) {
          stroke(pen, color, chosen ? 1.5 : 1, [dot, end]);
          pen.beginPath();
          pen.arc(end.x, end.y, chosen ? 4.5 : 2.5, 0, 2 * Math.PI);
          pen.fillStyle = color;
          pen.fill();
          this.grips.push(end);
        }
      }
    }
    const radius = keys.length > 5 * crowd ? 3 : keys.length > crowd ? 4.5 : 6;
    for (const { x, y, index } of dots) {
      drawKey(pen, x, y, radius, isCorner(keys[index] as Key), palette.key);
    }
    for (const { x, y, index } of dots.filter(({ index }) => index === selected)) {
      drawKey(pen, x, y, 8, isCorner(keys[index] as Key), palette.selected);
    }
    this.grips = [...dots, ...this.grips];
  }

  private grip(at: Vec3 | undefined, index: number, side?: Side): Grip[] {
    const point = at && this.stage.project(this.toScene(at));
    return at && point ? [{ ...point, index, side, at }] : [];
  }

  private toScene(point: Vec3): Vector3 {
    return new Vector3().copy(point).applyMatrix4(this.path.placed.matrixWorld);
  }

  private gripAt(event: MouseEvent): Grip | undefined {
    const { x, y } = pointOf(event, this.stage.canvas);
    let [found, least]: [Grip | undefined, number] = [undefined, reachOf(event)];
    for (const grip of this.grips) {
      // Where several overlap, the selected key's are wanted.
      const distance =
        Math.hypot(grip.x - x, grip.y - y) - (grip.index === this.store.selected ? 2 : 0);
      if (distance < least) [found, least] = [grip, distance];
    }
    return found;
  }

  /** Puts the playhead where the pointer is on the curve, and returns whether it is on it. */
  private seekTo(event: MouseEvent): boolean {
    const { x, y } = pointOf(event, this.stage.canvas);
    const { points, times } = this.path.curvePieces;
    let [found, least]: [number | undefined, number] = [undefined, 1.5 * reachOf(event)];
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
    const grip = store.current && this.gripAt(press);
    if (!grip) {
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
    const plane = new Plane().setFromNormalAndCoplanarPoint(stage.direction(), this.toScene(at));
    const move = (event: PointerEvent) => {
      const { x, y } = pointOf(event, stage.canvas);
      const hit = stage.unproject({ x: grip.x + x - first.x, y: grip.y + y - first.y }, plane);
      if (!hit) return;
      const p = { ...this.path.placed.worldToLocal(hit) };
      const alone = event.altKey || isCorner(key);
      const change = side ? aim(key, side, velocityFor(keys, index, side, p), alone) : { p };
      store.setKeys(changeKey(keys, index, change, store.settings.loop));
    };
    this.actions.goTo(index);
    drag(press, stage.canvas, 3, move, store.commit);
  }
}
