// The side panel's controls for shapes.
import { type Color, type Paint, painted, type Shape, solid } from "../content/vector/drawing.ts";
import { button, iconButton } from "../ui/button.ts";
import { toast } from "../ui/dialog.ts";
import { element, plural, setText } from "../ui/dom.ts";
import { type Form, field } from "../ui/fields.ts";
import { icons } from "../ui/icons.ts";
import { group } from "../ui/panel.ts";
import { clamp } from "../ui/values.ts";
import {
  copyToNext,
  duplicate,
  hasId,
  remove,
  restack,
  roundVertex,
  splitAfterVertex,
} from "./actions.ts";
import { transformSelected } from "./select.ts";
import type { Store } from "./store.ts";

/**
 * The shape whose properties the panel shows: the first selected one, or the style for new ones.
 */
const shown = (store: Store): Shape => store.selected[0] ?? store.style;

/** Applies a change to the selected shapes, and to the style for new shapes. */
function restyle(store: Store, change: (shape: Shape) => Partial<Shape>): void {
  store.style = { ...store.style, ...change(store.style) };
  store.edit(change);
  store.changed();
}

const colorOf = ({ color, gradient }: Paint): Color => gradient?.stops[0]?.color ?? color;

function paintField(store: Store, form: Form, label: string, name: "fill" | "stroke"): HTMLElement {
  // Switching a paint off only zeroes its alpha, so switching it on again restores its colour.
  const on = form.check(label, {
    get: () => painted(shown(store)[name]),
    set: (value) =>
      restyle(store, (s) => ({
        [name]: solid(colorOf(s[name]).with(3, value ? 255 : 0) as Color),
      })),
  });
  const get = () =>
    `#${colorOf(shown(store)[name])
      .slice(0, 3)
      .map((v) => v.toString(16).padStart(2, "0"))
      .join("")}`;
  const set = (hex: string) => {
    const [r = 0, g = 0, b = 0] = [1, 3, 5].map((i) => Number.parseInt(hex.slice(i, i + 2), 16));
    restyle(store, (s) => ({ [name]: solid([r, g, b, s[name].color[3] || 255]) }));
  };
  return element(
    "div",
    "field",
    on,
    element("div", "row", form.text(`${label} colour`, { get, set }, "color")),
  );
}

/** Makes the box that renames the selected shape in every keyframe. */
function nameField(store: Store, form: Form): HTMLElement {
  const input = Object.assign(element("input"), {
    type: "text",
    ariaLabel: "Shape id",
    maxLength: 50,
  });
  let old = "";
  form.watch(() => {
    if (document.activeElement !== input) input.value = old = store.soleSelected?.id ?? "";
  });
  input.addEventListener("change", () => {
    const id = input.value.trim();
    const clash = store.drawing.keyframes.findIndex(({ shapes }) =>
      [id, old].every((one) => shapes.some((s) => s.id === one)),
    );
    if (id === old) return;
    if (!id || clash >= 0) {
      toast(id ? `Keyframe ${clash + 1} has both "${old}" and "${id}".` : "A shape needs an id.");
      input.value = old;
      return;
    }
    if (hasId(store.drawing, id))
      toast(`It is now the same shape as "${id}" in the other keyframes.`);
    store.editEverywhere(old, () => ({ id }));
    store.selection = store.selection.map((one) => (one === old ? id : one));
    old = id;
    store.commit();
  });
  return field("Id", input);
}

function placeFields(store: Store, form: Form): HTMLElement[] {
  const transform = () => shown(store).transform;
  const angle = form.number("Rotation", {
    ...{ unit: "°", step: 5, digits: 1 },
    get: () => (transform().angle / Math.PI) * 180,
    set: (degrees) => transformSelected(store, { angle: (degrees / 180) * Math.PI }),
  });
  const scales = ([0, 1] as const).map((axis) => {
    const set = (value: number) =>
      transformSelected(store, {
        scale: axis ? [transform().scale[0], value] : [value, transform().scale[1]],
      });
    const name = axis ? "y" : "x";
    return form.number(
      `Scale ${name}`,
      { step: 0.1, digits: 3, get: () => transform().scale[axis], set },
      name,
    );
  });
  return [field("Rotation", angle), field("Scale", ...scales)];
}

/**
 * Makes the controls for the selected shapes, or for the style of new shapes if none is selected.
 */
export function shapeGroup(store: Store, form: Form): HTMLElement {
  const title = element("h2");
  form.watch(() => {
    const count = store.selected.length;
    setText(title, count > 1 ? plural(count, "shape") : count > 0 ? "Shape" : "New shapes");
  });
  const width = form.number("Stroke width", {
    ...{ min: 0, step: 0.5, digits: 2 },
    get: () => shown(store).pen.width,
    set: (value) => restyle(store, ({ pen }) => ({ pen: { ...pen, width: value } })),
  });
  const opacity = form.number("Opacity", {
    ...{ unit: "%", min: 0, max: 100, step: 10, digits: 0 },
    get: () => 100 * shown(store).opacity,
    set: (value) => store.edit(() => ({ opacity: value / 100 })),
  });
  const actions = element(
    "div",
    "row actions",
    button("Copy to next", () => copyToNext(store), icons.next),
    element("span", "spacer"),
    iconButton(
      "Bring to the front",
      () => restack(store, true),
      "M12 20V9M7 13l5-5 5 5M5 4h14",
      "]",
    ),
    iconButton(
      "Send to the back",
      () => restack(store, false),
      "M12 4v11M7 11l5 5 5-5M5 20h14",
      "[",
    ),
    iconButton("Duplicate", () => duplicate(store), icons.copy, "Ctrl+D"),
    iconButton("Delete", () => remove(store), icons.trash, "Delete"),
  );
  const paints = [
    paintField(store, form, "Fill", "fill"),
    paintField(store, form, "Stroke", "stroke"),
    field("Width", width),
  ];
  const vertex = field(
    "Vertex",
    button("Round", () => roundVertex(store)),
    button("Add after", () => splitAfterVertex(store)),
  );
  const any = () => store.selected.length > 0;
  return group(
    "",
    title,
    form.when(() => store.soleSelected, nameField(store, form)),
    ...paints.map((one) => form.when(() => !any() || shown(store).path.length > 0, one)),
    form.when(any, field("Opacity", opacity)),
    ...placeFields(store, form).map((one) => form.when(() => store.soleSelected, one)),
    form.when(() => store.tool === "points" && store.vertex && store.soleSelected, vertex),
    form.when(any, actions),
  );
}

/**
 * Lists the keyframe's shapes from front to back. The list lets the author select a shape that is
 * covered, or select by keyboard.
 */
export function shapeList(store: Store, form: Form): HTMLElement {
  const list = Object.assign(element("select", "shapes"), { multiple: true, ariaLabel: "Shapes" });
  let listed = "";
  list.addEventListener("change", () =>
    store.select([...list.selectedOptions].map(({ value }) => value)),
  );
  form.watch(() => {
    const ids = store.keyframe.shapes.map(({ id }) => id).reverse();
    if (listed !== ids.join("\n")) list.replaceChildren(...ids.map((id) => new Option(id, id)));
    listed = ids.join("\n");
    list.size = clamp(ids.length, 2, 6);
    for (const option of list.options) option.selected = store.selection.includes(option.value);
  });
  return form.when(() => store.keyframe.shapes.length > 0, group("Shapes", list));
}
