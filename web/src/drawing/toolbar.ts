import { iconButton } from "../ui/button.ts";
import { element, setText } from "../ui/dom.ts";
import type { Form } from "../ui/fields.ts";
import { icons } from "../ui/icons.ts";
import type { Stage } from "./stage.ts";
import type { Store, ToolName } from "./store.ts";

/** Each tool's label, key, icon, and the hint that is shown while it is in use. */
export const tools: Record<ToolName, [label: string, key: string, iconPath: string, hint: string]> =
  {
    select: [
      "Move shapes",
      "v",
      "M6 3l13 9-6 1.5L10 20z",
      "Drag a shape to move it, a corner to scale it, the knob to turn it. Alt-drag its centre to move the pivot.",
    ],
    points: [
      "Move vertices",
      "a",
      "M3 16h5v5H3zM16 3h5v5h-5zM6 16C6 9 9 6 16 6",
      "Drag a vertex or a handle. Double-click the outline to add a vertex, or a vertex to round it.",
    ],
    pen: [
      "Pen",
      "p",
      "M4 20L7 7l11-3 2 2-3 11zM4 20l7-7",
      "Click for corners and drag for curves. Click the first point to close the shape, or press Enter.",
    ],
    pencil: ["Pencil", "b", icons.pen, "Draw freely. End where you began to close the shape."],
    line: ["Line", "l", "M5 19L19 5", "Drag to draw a line."],
    rect: ["Rectangle", "r", "M4 6h16v12H4z", "Drag to draw a rectangle. Shift makes it square."],
    ellipse: [
      "Ellipse",
      "e",
      "M3 12a9 7 0 1018 0 9 7 0 10-18 0",
      "Drag to draw an ellipse. Shift makes it round.",
    ],
    hand: ["Move the view", "h", icons.move, "Drag to move the view."],
  };

export function toggleOnionSkin(store: Store): void {
  store.onionSkin = !store.onionSkin;
  store.changed();
}

/** Wraps the stage's canvas with the toolbars and the hint that float over it. */
export function stageWithTools(stage: Stage, form: Form): HTMLElement {
  const { store } = stage;
  const buttons = (Object.keys(tools) as ToolName[]).map((name) => {
    const [label, key, iconPath] = tools[name];
    const made = iconButton(label, () => stage.use(name), iconPath, key.toUpperCase());
    form.watch(() => (made.ariaPressed = String(store.tool === name)));
    return made;
  });
  const onion = iconButton("Onion skin", () => toggleOnionSkin(store), icons.layers, "O");
  const hint = element("p", "hint");
  form.watch(() => {
    onion.ariaPressed = String(store.onionSkin);
    const preview = `Preview. Click the page to edit keyframe ${store.index + 1}.`;
    setText(hint, store.previewed === undefined ? tools[store.tool][3] : preview);
  });
  const view = [
    iconButton("Zoom out", () => stage.zoomBy(1 / 1.5), icons.minus, "-"),
    iconButton("Zoom in", () => stage.zoomBy(1.5), icons.plus, "+"),
    iconButton("Fit the page", () => stage.fit(), icons.fit, "F"),
  ];
  const floating = (label: string, ...content: Node[]) =>
    Object.assign(element("div", "panel", ...content), { role: "group", ariaLabel: label });
  const top = element(
    "div",
    "tools",
    floating("Tools", ...buttons),
    floating("View", onion, ...view),
  );
  return element("section", "stage", stage.canvas, top, hint);
}
