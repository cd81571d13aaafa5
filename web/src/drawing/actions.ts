// What the buttons and keys do to keyframes and shapes. Each is one step of the history.
import {
  type Contour,
  type Drawing,
  durationOf,
  type Point,
  type Shape,
  segmentsOf,
} from "../content/vector/drawing.ts";
import { toast } from "../ui/dialog.ts";
import { removeVertex, splitSegment, toggleVertex } from "./outline.ts";
import { blankKeyframe, type Store } from "./store.ts";

/** The least time between two keyframes, in seconds. */
export const gap = 0.01;

export const hasId = ({ keyframes }: Drawing, id: string): boolean =>
  keyframes.some(({ shapes }) => shapes.some((shape) => shape.id === id));

export function freshId(drawing: Drawing, stem: string): string {
  for (let n = 1; ; n++) if (!hasId(drawing, `${stem}${n}`)) return `${stem}${n}`;
}

/** Adds a shape on top, in the present style, and selects it. */
export function addShape(store: Store, stem: string, path: Contour[]): void {
  const id = freshId(store.drawing, stem);
  store.setKeyframe({ shapes: [...store.keyframe.shapes, { ...styled(store, path), id }] });
  store.select([id]);
}

/** An open outline is not filled, and so needs a stroke. */
export function styled({ style }: Store, path: Contour[]): Shape {
  if (path[0]?.closed) return { ...style, path };
  const stroke = style.stroke.color[3] > 0 ? style.stroke : style.fill;
  return { ...style, path, stroke, fill: { color: [0, 0, 0, 0], gradient: null } };
}

/** Puts a keyframe a second after this one, and makes room for it. */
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

export function removeKeyframe(store: Store): void {
  const rest = store.drawing.keyframes.toSpliced(store.index, 1);
  const early = store.index === 0 ? (rest[0]?.time ?? 0) : 0;
  store.setKeyframes(
    rest.length > 0 ? rest.map((key) => ({ ...key, time: key.time - early })) : [blankKeyframe(0)],
  );
  store.goTo(store.index);
  store.commit();
}

/** Moves this keyframe in time, as far as its neighbours let it. It does not end the step. */
export function retime(store: Store, time: number): void {
  const [before, after] = [-1, 1].map((side) => store.drawing.keyframes[store.index + side]?.time);
  const [low, high] = [
    before === undefined ? 0 : before + gap,
    after === undefined ? 1e6 : after - gap,
  ];
  if (low <= high)
    store.setKeyframe({ time: Number(Math.min(Math.max(time, low), high).toFixed(4)) });
}

/** Sets the time until the next keyframe. Those after it move along. */
export function setSpan(store: Store, seconds: number): void {
  const { index, keyframe, drawing } = store;
  const shift = keyframe.time + seconds - (drawing.keyframes[index + 1]?.time ?? 0);
  store.setKeyframes(
    drawing.keyframes.map((key, i) => (i > index ? { ...key, time: key.time + shift } : key)),
  );
}

/** Copies the selected shapes into the next keyframe, over what they were there, and goes to it. */
export function copyOnward(store: Store): void {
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

export const moved = ({ transform }: Shape, [x, y]: Point): Partial<Shape> => ({
  transform: { ...transform, move: [transform.move[0] + x, transform.move[1] + y] },
});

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

/** Removes the selected vertex, or else the selected shapes from this keyframe. */
export function remove(store: Store): void {
  const { vertex, only, selected } = store;
  if (selected.length === 0) return;
  const path = vertex && only && store.tool === "points" ? removeVertex(only.path, vertex) : [];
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
  const { vertex, only } = store;
  const contour = vertex && only?.path[vertex.contour];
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

let run = 0;

/** Starts or stops the preview, which goes round and round. */
export function togglePlay(store: Store): void {
  if (!store.playing && durationOf(store.drawing) === 0) {
    toast("Add a second keyframe, and change it, to have something to play.");
    return;
  }
  store.playing = !store.playing;
  const [mine, start] = [++run, performance.now() / 1000 - store.time];
  const step = () => {
    if (!store.playing || mine !== run) return;
    store.preview((performance.now() / 1000 - start) % (durationOf(store.drawing) || 1));
    requestAnimationFrame(step);
  };
  step();
  store.changed();
}
