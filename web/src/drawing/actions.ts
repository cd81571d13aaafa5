// The edits that buttons and shortcuts make to keyframes and shapes. Most of them commit, and so
// are one step of undo each.
import {
  type Contour,
  type Drawing,
  durationOf,
  type Point,
  type Shape,
  segmentsOf,
} from "../content/vector/drawing.ts";
import { toast } from "../ui/dialog.ts";
import { clamp } from "../ui/values.ts";
import { removeVertex, splitSegment, toggleVertex } from "./outline.ts";
import { blankKeyframe, type Store } from "./store.ts";

/** The least time between two keyframes, in seconds. */
export const minSpacing = 0.01;

/** Whether any keyframe has a shape with this id. */
export const hasId = ({ keyframes }: Drawing, id: string): boolean =>
  keyframes.some(({ shapes }) => shapes.some((shape) => shape.id === id));

/** Returns the first unused id of the form PREFIX1, PREFIX2 and so on. */
export function freshId(drawing: Drawing, idPrefix: string): string {
  for (let n = 1; ; n++) if (!hasId(drawing, `${idPrefix}${n}`)) return `${idPrefix}${n}`;
}

/** Adds a shape on top, in the current style, and selects it. The caller commits. */
export function addShape(store: Store, idPrefix: string, path: Contour[]): void {
  const id = freshId(store.drawing, idPrefix);
  store.setKeyframe({ shapes: [...store.keyframe.shapes, { ...styled(store, path), id }] });
  store.select([id]);
}

/**
 * Makes a shape in the current style. An open path is not filled, so if the style has no stroke,
 * the path is stroked with the fill's paint.
 */
export function styled({ style }: Store, path: Contour[]): Shape {
  if (path[0]?.closed) return { ...style, path };
  const stroke = style.stroke.color[3] > 0 ? style.stroke : style.fill;
  return { ...style, path, stroke, fill: { color: [0, 0, 0, 0], gradient: null } };
}

/** Inserts a keyframe one second after the current one, and delays the later ones by a second. */
export function addKeyframe(store: Store, shapes = store.keyframe.shapes): void {
  const { index, keyframe } = store;
  const keyframes = store.drawing.keyframes.map((key, i) =>
    i > index ? { ...key, time: key.time + 1 } : key,
  );
  store.setKeyframes(
    keyframes.toSpliced(index + 1, 0, { ...keyframe, time: keyframe.time + 1, shapes }),
  );
  store.goTo(index + 1);
  store.commit();
}

/** Ends the drawing with a copy of its first keyframe. */
export function closeLoop(store: Store): void {
  store.goTo(Number.POSITIVE_INFINITY);
  addKeyframe(store, store.drawing.keyframes[0]?.shapes);
}

/** Deletes the current keyframe. If it was the first, the others move so as to start at time 0. */
export function removeKeyframe(store: Store): void {
  const rest = store.drawing.keyframes.toSpliced(store.index, 1);
  const early = store.index === 0 ? (rest[0]?.time ?? 0) : 0;
  store.setKeyframes(
    rest.length > 0 ? rest.map((key) => ({ ...key, time: key.time - early })) : [blankKeyframe(0)],
  );
  store.goTo(store.index);
  store.commit();
}

/** Moves the current keyframe in time, but not past its neighbours. The caller commits. */
export function retime(store: Store, time: number): void {
  const [before, after] = [-1, 1].map((side) => store.drawing.keyframes[store.index + side]?.time);
  const [low, high] = [
    before === undefined ? 0 : before + minSpacing,
    after === undefined ? 1e6 : after - minSpacing,
  ];
  if (low <= high) store.setKeyframe({ time: Number(clamp(time, low, high).toFixed(4)) });
}

/** Sets the time until the next keyframe, by shifting all later keyframes. The caller commits. */
export function setSpan(store: Store, seconds: number): void {
  const { index, keyframe, drawing } = store;
  const shift = keyframe.time + seconds - (drawing.keyframes[index + 1]?.time ?? 0);
  store.setKeyframes(
    drawing.keyframes.map((key, i) => (i > index ? { ...key, time: key.time + shift } : key)),
  );
}

/**
 * Copies the selected shapes into the next keyframe, and goes to it. A copy replaces the shape with
 * its id, or else is stacked just above the shape that is below it here. After the last keyframe,
 * this adds a copy of the whole keyframe.
 */
export function copyToNext(store: Store): void {
  const { index, selected, keyframe } = store;
  if (selected.length === 0) return;
  if (index + 1 === store.drawing.keyframes.length) {
    addKeyframe(store);
    return;
  }
  store.goTo(index + 1);
  const shapes = [...store.keyframe.shapes];
  for (const shape of selected) {
    const place = (id: string) => shapes.findIndex((other) => other.id === id);
    const below = keyframe.shapes
      .slice(0, keyframe.shapes.indexOf(shape))
      .map(({ id }) => place(id));
    if (place(shape.id) >= 0) shapes[place(shape.id)] = shape;
    else shapes.splice((below.findLast((i) => i >= 0) ?? -1) + 1, 0, shape);
  }
  store.setKeyframe({ shapes });
  store.commit();
}

/** Returns the change that moves a shape by an offset. */
export const moved = ({ transform }: Shape, [x, y]: Point): Partial<Shape> => ({
  transform: { ...transform, move: [transform.move[0] + x, transform.move[1] + y] },
});

/** Adds a copy of each selected shape, slightly offset, and selects the copies. */
export function duplicate(store: Store): void {
  const step = Math.max(store.drawing.width, store.drawing.height) / 40;
  const ids = store.selected.map((shape) => {
    const id = freshId(store.drawing, shape.id.replace(/\d+$/, "").slice(0, 40));
    store.setKeyframe({
      shapes: [...store.keyframe.shapes, { ...shape, ...moved(shape, [step, step]), id }],
    });
    return id;
  });
  store.select(ids);
  store.commit();
}

/** Removes the selected vertex if there is one, or else the selected shapes, from this keyframe. */
export function remove(store: Store): void {
  const { vertex, soleSelected, selected } = store;
  if (selected.length === 0) return;
  const path =
    vertex && soleSelected && store.tool === "points"
      ? removeVertex(soleSelected.path, vertex)
      : [];
  if (path.length > 0) store.edit(() => ({ path }));
  else
    store.setKeyframe({
      shapes: store.keyframe.shapes.filter((shape) => !selected.includes(shape)),
    });
  store.vertex = undefined;
  store.commit();
}

/** Makes the selected vertex smooth, or sharp again. */
export function roundVertex(store: Store): void {
  const { vertex } = store;
  if (vertex) store.edit(({ path }) => ({ path: toggleVertex(path, vertex) }));
  store.commit();
}

/** Adds a vertex half way from the selected one to the next. */
export function splitAfterVertex(store: Store): void {
  const { vertex, soleSelected } = store;
  const contour = vertex && soleSelected?.path[vertex.contour];
  if (!contour) return;
  const index = Math.min(vertex.index, segmentsOf(contour) - 1);
  store.edit(({ path }) => ({ path: splitSegment(path, { ...vertex, index }, 0.5) }));
  store.vertex = { ...vertex, index: index + 1 };
  store.commit();
}

/** Brings the selected shapes to the front, or sends them to the back. */
export function restack(store: Store, front: boolean): void {
  const { selected } = store;
  if (selected.length === 0) return;
  const rest = store.keyframe.shapes.filter((shape) => !selected.includes(shape));
  store.setKeyframe({ shapes: front ? [...rest, ...selected] : [...selected, ...rest] });
  store.commit();
}

/** Counts the starts and stops of playback, so that a superseded animation loop ends. */
let playbacks = 0;

/** Starts or stops the preview, which plays in a loop. */
export function togglePlay(store: Store): void {
  if (!store.playing && durationOf(store.drawing) === 0) {
    toast("Add a second keyframe, and change it, to have something to play.");
    return;
  }
  store.playing = !store.playing;
  const [playback, start] = [++playbacks, performance.now() / 1000 - store.time];
  const step = () => {
    if (!store.playing || playback !== playbacks) return;
    store.preview((performance.now() / 1000 - start) % (durationOf(store.drawing) || 1));
    requestAnimationFrame(step);
  };
  step();
  store.changed();
}
