import { durationOf, type Ease, linear } from "../content/vector/drawing.ts";
import { element, setText } from "../ui/dom.ts";
import { type Form, field } from "../ui/fields.ts";
import { group } from "../ui/panel.ts";
import { minSpacing, retime, setSpan } from "./actions.ts";
import { shapeGroup, shapeList } from "./shape-panel.ts";
import type { Store } from "./store.ts";

/** Makes an easing from the heights of a cubic Bézier curve's two inner control points. */
const curve = (y1: number, y2: number): Ease => ({ curve: [0.3333, y1, 0.6667, y2], hold: false });

/** The easings in the menu, by label. They are those that a script can name. */
const eases: Record<string, Ease> = {
  Linear: linear,
  "Ease in and out": curve(0, 1),
  "Ease in": curve(0, 0),
  "Ease out": curve(1, 1),
  Overshoot: curve(1.5667, 1),
  Hold: { ...linear, hold: true },
};

function figures(store: Store, form: Form): HTMLElement {
  const size = (bytes: number) => (bytes < 1000 ? `${bytes} B` : `${(bytes / 1000).toFixed(1)} kB`);
  const values = {
    Keyframes: () => String(store.drawing.keyframes.length),
    Length: () => `${Number(durationOf(store.drawing).toFixed(2))} s`,
    Size: () => (store.packed ? size(store.packed.bytes) : "…"),
  };
  const cells = Object.entries(values).map(([label, value]) => {
    const output = Object.assign(element("output"), { ariaLabel: label });
    form.watch(() => setText(output, value()));
    return element("div", "", element("span", "muted", label), output);
  });
  const problem = Object.assign(element("p", "callout"), { role: "alert" });
  form.watch(() => setText(problem, store.problem));
  return element(
    "div",
    "summary",
    element("div", "figures", ...cells),
    form.when(() => store.problem, problem),
  );
}

function keyframeGroup(store: Store, form: Form): HTMLElement {
  const seconds = { unit: "s", step: 0.1, digits: 2 };
  const next = () => store.drawing.keyframes[store.index + 1];
  const time = form.number("Time", {
    ...seconds,
    min: 0,
    get: () => store.keyframe.time,
    set: (t) => retime(store, t),
  });
  const span = form.number("Time to the next", {
    ...seconds,
    min: minSpacing,
    get: () => (next()?.time ?? 0) - store.keyframe.time,
    set: (value) => setSpan(store, value),
  });
  const text = ({ curve, hold }: Ease) => (hold ? "hold" : curve.join());
  const chosen = () =>
    Object.entries(eases).find(([, ease]) => text(ease) === text(store.keyframe.ease))?.[0] ??
    "Its own curve";
  const ease = form.select(
    "Easing",
    () => [...new Set([...Object.keys(eases), chosen()])].map((name) => [name]),
    {
      get: chosen,
      set: (name) => store.setKeyframe({ ease: eases[name] ?? store.keyframe.ease }),
    },
  );
  const title = element("h2");
  form.watch(() => setText(title, `Keyframe ${store.index + 1}`));
  return group(
    "",
    title,
    field("At", time),
    form.when(next, field("Next after", span)),
    form.when(next, field("Easing", ease)),
  );
}

function pageGroup(store: Store, form: Form): HTMLElement {
  const sides = (["width", "height"] as const).map((side) => {
    const set = (value: number) => store.set({ drawing: { ...store.drawing, [side]: value } });
    return form.number(
      `Page ${side}`,
      { min: 1, step: 10, digits: 2, get: () => store.drawing[side], set },
      side[0],
    );
  });
  return group("Page", field("Size", ...sides));
}

/** Makes the drawing editor's side panel. */
export function inspector(store: Store, form: Form): HTMLElement {
  const groups = [keyframeGroup, shapeGroup, shapeList, pageGroup].map((make) => make(store, form));
  return element("aside", "inspector", figures(store, form), element("div", "groups", ...groups));
}
