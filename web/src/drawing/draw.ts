// The tools that make new shapes.
import type { Contour, Point, Shape } from "../content/vector/drawing.ts";
import { apply, type Vertex } from "../content/vector/geometry.ts";
import { addShape, styled } from "./actions.ts";
import { contourOf, corner, distance, freehand } from "./outline.ts";
import { type Gesture, knob, line, type Pointer, type Tool, type ToolHost } from "./tool.ts";

/** Makes a shape in one drag. */
export class DragTool implements Tool {
  private contour: Contour | undefined;

  /**
   * `make` builds the contour from the drag's first and last pointer and all points between. It is
   * called for the draft at each move, and once more with `done` at the end.
   */
  constructor(
    private readonly host: ToolHost,
    private readonly idPrefix: string,
    private readonly make: (first: Pointer, last: Pointer, all: Point[], done: boolean) => Contour,
  ) {}

  press(first: Pointer): Gesture {
    const all = [first.page];
    return {
      move: (last) => {
        all.push(last.page);
        this.contour = this.make(first, last, all, false);
      },
      end: (last) => {
        if (this.contour)
          addShape(this.host.store, this.idPrefix, [this.make(first, last, all, true)]);
        this.contour = undefined;
      },
    };
  }

  draft(): Shape | undefined {
    return this.contour && styled(this.host.store, [this.contour]);
  }
}

/** Adapts a function of two opposite corners for a DragTool. Shift makes the box square. */
export const boxed =
  (make: (a: Point, b: Point) => Contour) =>
  (first: Pointer, { page, shift }: Pointer) => {
    const [[x, y], [dx, dy]] = [first.page, [page[0] - first.page[0], page[1] - first.page[1]]];
    const side = Math.max(Math.abs(dx), Math.abs(dy));
    return make(first.page, shift ? [x + Math.sign(dx) * side, y + Math.sign(dy) * side] : page);
  };

export const straight = (first: Pointer, last: Pointer): Contour =>
  contourOf([first.page, last.page].map(corner), false);

/** Makes freehand contours for a DragTool. A stroke that ends where it began is closed. */
export const pencil =
  (host: ToolHost) => (first: Pointer, last: Pointer, all: Point[], done: boolean) =>
    done
      ? freehand(all, 3 / host.view[0], distance(first.screen, last.screen) < 2 * last.hitRadius)
      : contourOf(all.map(corner), false);

/**
 * Makes a shape vertex by vertex: a click adds a corner, and a drag pulls out a vertex's handles.
 */
export class PenTool implements Tool {
  private vertices: Vertex[] = [];
  /** Where the pointer hovers. The draft shows the next segment as ending there. */
  private hovered: Point | undefined;

  constructor(private readonly host: ToolHost) {}

  press(pointer: Pointer): Gesture {
    const near = (v?: Vertex) =>
      v && distance(apply(this.host.view, v[0], v[1]), pointer.screen) <= pointer.hitRadius;
    if (this.vertices.length > 1 && (near(this.vertices[0]) || near(this.vertices.at(-1)))) {
      this.finish(!!near(this.vertices[0]));
      return {};
    }
    if (near(this.vertices.at(-1))) return {};
    const vertex = corner(pointer.page);
    this.vertices.push(vertex);
    this.hovered = undefined;
    this.host.store.select([]);
    return {
      move: ({ page }) => {
        const [x, y] = [page[0] - vertex[0], page[1] - vertex[1]];
        vertex.splice(2, 4, -x, -y, x, y);
      },
    };
  }

  hover({ page }: Pointer): void {
    this.hovered = page;
  }

  finish(closed = false): void {
    const vertices = this.vertices.splice(0);
    if (vertices.length < 2) return;
    const idPrefix = vertices.some((v) => v[4] || v[5]) ? "curve" : closed ? "polygon" : "line";
    addShape(this.host.store, idPrefix, [contourOf(vertices, closed)]);
  }

  draft(): Shape | undefined {
    const vertices = this.hovered ? [...this.vertices, corner(this.hovered)] : this.vertices;
    return vertices.length > 1 ? styled(this.host.store, [contourOf(vertices, false)]) : undefined;
  }

  mark(ctx: CanvasRenderingContext2D): void {
    const { view } = this.host;
    const [x, y, , , outX, outY] = this.vertices.at(-1) ?? corner([0, 0]);
    if (outX || outY) line(ctx, apply(view, x - outX, y - outY), apply(view, x + outX, y + outY));
    for (const [i, v] of this.vertices.entries())
      knob(ctx, apply(view, v[0], v[1]), false, i === 0);
  }
}
