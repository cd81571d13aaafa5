import { plural, setText } from "../../ui/dom.ts";
import { type Form, field } from "../../ui/fields.ts";
import { codeBox, group, remark } from "../../ui/panel.ts";
import type { Store } from "../store.ts";
import type { Scenery } from "../view/scenery.ts";

const shapes = ["cone", "box", "sphere", "cylinder", "plane"];
/** The most lines of Lua to show. Laying out all of a longer clip would stall the page. */
const maxLines = 400;

/** Makes the Preview tab: the object that plays the clip, and the Lua that will be saved. */
export function previewPanel(form: Form, store: Store, scenery: Scenery): HTMLElement[] {
  const look = () => store.edit.look;
  const choices = () => [
    ...shapes.map((shape) => [shape, shape.charAt(0).toUpperCase() + shape.slice(1)]),
    ...[...new Set([...scenery.models, look().asset])].filter(Boolean).map((asset) => [asset]),
  ];
  const shape = form.select("Shape", choices, {
    get: () => (look().shape === "model" ? look().asset : look().shape),
    set: (name) =>
      store.setLook(
        shapes.includes(name) ? { shape: name, asset: "" } : { shape: "model", asset: name },
      ),
  });
  const color = form.text(
    "Colour",
    { get: () => look().color, set: (color) => store.setLook({ color }) },
    "color",
  );
  const size = form.number("Size", {
    get: () => look().size,
    set: (size) => store.setLook({ size }),
    ...{ unit: "m", step: 0.01, digits: 3, min: 0.001, max: 1000 },
  });
  const line = codeBox("The line that plays it");
  const clip = codeBox("The clip's Lua", () => store.result?.lua ?? "");
  line.root.classList.add("wrapped");
  clip.root.classList.add("long");
  form.watch(() => {
    if (!clip.root.offsetParent) return;
    setText(
      line.code,
      store.result?.line || "-- Give the clip a name of letters, digits, - and _.",
    );
    const lines = (store.result?.lua ?? "").split("\n");
    const cut = lines.length - maxLines;
    if (cut > 0)
      lines.splice(
        maxLines - 100,
        cut,
        `    -- and ${plural(cut, "more line")}, which Copy and Save include`,
      );
    setText(clip.code, lines.join("\n"));
  });
  return [
    group(
      "Object",
      field("Shape", shape),
      field(
        "Size",
        size,
        form.when(() => look().shape !== "model", color),
      ),
      form.check("Face the way it travels", {
        get: () => look().face,
        set: (face) => store.setLook({ face }),
      }),
      remark("Drop a .glb file on the page to use a model."),
    ),
    group("The line that plays it", line.root),
    group("The clip", clip.root),
  ];
}
