import { type Contour, type Link, segmentsOf } from "./drawing.ts";
import { emptyBox, include, split, type Vertex, verticesOf } from "./geometry.ts";

/** The points of a contour at both ends of a morph. The two lists pair one to one. */
export interface Morph {
  from: number[];
  to: number[];
  closed: boolean;
}

/** Pairs the contours of two paths, by their links or else in order. */
export function morphs(from: Contour[], to: Contour[], links: Link[] | null): Morph[] {
  if (!links) return to.map((contour, i) => pair(from[i], contour));
  return links.map((link) => {
    const [a, b] = [from[link.from], to[link.to]];
    if (!a || !b) return pair(a, b);
    const [first, second] = [open(a, link.fromStart, false), open(b, link.toStart, link.reversed)];
    const cutFirst = segmentsOf(a) < segmentsOf(b);
    return {
      from: (cutFirst ? cut(first, link.cuts) : first).flat(),
      to: (cutFirst ? second : cut(second, link.cuts)).flat(),
      closed: a.closed && b.closed,
    };
  });
}

/** A contour without a partner grows from its centre, or shrinks into it. */
function pair(a: Contour | undefined, b: Contour | undefined): Morph {
  const present = a ?? b ?? { points: [], closed: false };
  return {
    from: a?.points ?? collapse(present),
    to: b?.points ?? collapse(present),
    closed: present.closed,
  };
}

function collapse(contour: Contour): number[] {
  const [box, vertices] = [emptyBox(), verticesOf(contour)];
  for (const [x, y] of vertices) include(box, [x, y]);
  return vertices.flatMap(() => [(box[0] + box[2]) / 2, (box[1] + box[3]) / 2, 0, 0, 0, 0]);
}

/**
 * Lists a contour's vertices from one end to the other. A closed one repeats its start at the end.
 */
function open(contour: Contour, start: number, reversed: boolean): Vertex[] {
  let vertices = verticesOf(contour);
  if (contour.closed)
    vertices = [...vertices.slice(start), ...verticesOf(contour).slice(0, start + 1)];
  if (reversed) vertices = vertices.reverse().map((v) => [v[0], v[1], v[4], v[5], v[2], v[3]]);
  vertices[0]?.fill(0, 2, 4);
  vertices.at(-1)?.fill(0, 4, 6);
  return vertices;
}

/** Splits segments at a link's cuts, so that both contours of a morph have as many vertices. */
function cut(vertices: Vertex[], cuts: Uint8Array): Vertex[] {
  const result = vertices.slice(0, 1);
  let [next, done] = [1, 0];
  for (const at of cuts) {
    const [a, b] = [result.at(-1), vertices[next]];
    if (!a || !b) break;
    result.push(at === 0 ? b : split(a, b, Math.max(at - done, 0) / (256 - done)));
    if (at === 0) next++;
    done = at === 0 ? 0 : Math.max(at, done);
  }
  return result;
}
