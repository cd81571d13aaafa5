import type { Matrix, Point, Shape } from "../content/vector/drawing.ts";
import { apply, matrixOf, multiply, type Vertex, verticesOf } from "../content/vector/geometry.ts";
import {
  addVertex,
  distance,
  setVertex,
  toggleVertex,
  type VertexRef,
  vertexAt,
} from "./outline.ts";
import { applyInverse, pick } from "./place.ts";
import {
  type Gesture,
  knob,
  line,
  outline,
  type Pointer,
  type Tool,
  type ToolHost,
} from "./tool.ts";

/**
 * A vertex or one of its handles, with its position on the screen. `part` is the offset of its
 * coordinates in a Vertex: 0 for the vertex, 2 for the incoming handle and 4 for the outgoing one.
 */
interface Grip extends VertexRef {
  part: 0 | 2 | 4;
  at: Point;
}

/** Moves, adds and rounds the vertices of one shape. */
export class PointsTool implements Tool {
  constructor(private readonly host: ToolHost) {}

  press(pointer: Pointer): Gesture {
    const { store, view } = this.host;
    const [shape, grip] = [store.soleSelected, this.gripAt(pointer)];
    const was = shape && grip && vertexAt(shape.path, grip);
    if (!was) {
      const hit = pick(store.keyframe.shapes, view, pointer.screen, pointer.hitRadius);
      store.select(hit ? [hit.id] : []);
      return {};
    }
    store.vertex = { contour: grip.contour, index: grip.index };
    const m = matrixOf(shape.transform);
    const from = applyInverse(m, pointer.page);
    return {
      move: ({ page, alt }) => {
        const to = applyInverse(m, page);
        const vertex = dragged(was, grip.part, [to[0] - from[0], to[1] - from[1]], alt);
        store.edit(({ path }) => ({ path: setVertex(path, grip, vertex) }));
      },
    };
  }

  doubleClick(pointer: Pointer): void {
    const { store } = this.host;
    const [shape, grip] = [store.soleSelected, this.gripAt(pointer)];
    if (!shape) return;
    const m = this.matrix(shape);
    const added =
      !grip &&
      addVertex(shape.path, (p) => distance(apply(m, ...p), pointer.screen), pointer.hitRadius);
    if (grip) store.edit(({ path }) => ({ path: toggleVertex(path, grip) }));
    if (added) {
      store.vertex = added[1];
      store.edit(() => ({ path: added[0] }));
    }
  }

  mark(ctx: CanvasRenderingContext2D): void {
    const { store, view } = this.host;
    outline(ctx, store.selected, view);
    const grips = this.grips();
    const active = ({ contour, index }: Grip) =>
      contour === store.vertex?.contour && index === store.vertex.index;
    const [centre, ...handles] = grips.filter(active);
    if (centre) for (const { at } of handles) line(ctx, centre.at, at);
    for (const grip of grips) knob(ctx, grip.at, grip.part > 0, grip === centre);
  }

  private matrix(shape: Shape): Matrix {
    return multiply(this.host.view, matrixOf(shape.transform));
  }

  /** Returns what can be dragged: every vertex, and the handles of the selected vertex. */
  private grips(): Grip[] {
    const { soleSelected, vertex } = this.host.store;
    if (!soleSelected) return [];
    const m = this.matrix(soleSelected);
    return soleSelected.path.flatMap((c, contour) =>
      verticesOf(c).flatMap(([x, y, inX, inY, outX, outY], index) => {
        const grips: Grip[] = [{ contour, index, part: 0, at: apply(m, x, y) }];
        if (contour !== vertex?.contour || index !== vertex.index) return grips;
        if (inX || inY) grips.push({ contour, index, part: 2, at: apply(m, x + inX, y + inY) });
        if (outX || outY) grips.push({ contour, index, part: 4, at: apply(m, x + outX, y + outY) });
        return grips;
      }),
    );
  }

  private gripAt({ screen, hitRadius }: Pointer): Grip | undefined {
    const near = this.grips().filter(({ at }) => distance(at, screen) <= hitRadius);
    return near.sort((a, b) => distance(a.at, screen) - distance(b.at, screen))[0];
  }
}

/**
 * Returns a vertex with one part moved by an offset. If the vertex is smooth, moving a handle turns
 * the other handle to stay opposite it, unless `alone` is set.
 */
function dragged(was: Vertex, part: Grip["part"], [dx, dy]: Point, alone: boolean): Vertex {
  const vertex: Vertex = [...was];
  const [x, y] = [was[part] + dx, (was[part + 1] ?? 0) + dy];
  vertex.splice(part, 2, x, y);
  const [back, on] = [Math.hypot(was[2], was[3]), Math.hypot(was[4], was[5])];
  const smooth = was[2] * was[4] + was[3] * was[5] < -0.99 * back * on;
  if (part > 0 && smooth && !alone) {
    const share = -(part === 2 ? on : back) / (Math.hypot(x, y) || 1);
    vertex.splice(6 - part, 2, x * share, y * share);
  }
  return vertex;
}
