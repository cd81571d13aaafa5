import { Euler, MathUtils, Quaternion } from "three";
import type { Quat, Vec3 } from "../client/motion.ts";
import { iconButton } from "./button.ts";
import { toast } from "./dialog.ts";
import { element } from "./dom.ts";
import { type Binding, type Form, field } from "./fields.ts";
import { icons } from "./icons.ts";

const degree = MathUtils.DEG2RAD;

/** Groups related controls under a heading. An empty title gives no heading. */
export function group(title: string, ...content: Node[]): HTMLElement {
  return element("div", "group", ...(title ? [element("h2", "", title)] : []), ...content);
}

/** Makes a paragraph of small, muted text. */
export const remark = (text: string): HTMLElement => element("p", "remark", text);

/** Three boxes for a vector. */
export function triple(
  form: Form,
  label: string,
  unit: string,
  { get, set }: Binding<Vec3>,
  precision = { step: 0.01, digits: 3 },
): HTMLElement {
  const boxes = (["x", "y", "z"] as const).map((axis) =>
    form.number(
      `${label} ${axis} in ${unit}`,
      { ...precision, get: () => get()[axis], set: (value) => set({ ...get(), [axis]: value }) },
      axis,
    ),
  );
  const made = field(`${label} (${unit})`, ...boxes);
  made.classList.add("triple");
  return made;
}

/** Three boxes for a rotation: about Y, then the new X, then the new Z, in degrees. */
export function angles(form: Form, label: string, { get, set }: Binding<Quat>): HTMLElement {
  const quaternion = ({ x, y, z }: Vec3) =>
    new Quaternion().setFromEuler(new Euler(x * degree, y * degree, z * degree, "YXZ"));
  // Many angles give one rotation, so those that were typed stay for as long as they are right.
  let typed: Vec3 = { x: 0, y: 0, z: 0 };
  const binding: Binding<Vec3> = {
    get() {
      const now = new Quaternion().copy(get()).normalize();
      if (now.angleTo(quaternion(typed)) < 1e-4) return typed;
      const { x, y, z } = new Euler().setFromQuaternion(now, "YXZ");
      return { x: x / degree, y: y / degree, z: z / degree };
    },
    set(value) {
      typed = value;
      const { x, y, z, w } = quaternion(value);
      set({ x, y, z, w });
    },
  };
  return triple(form, label, "°", binding, { step: 5, digits: 1 });
}

/**
 * Makes a box for code, with a button that copies the code. If the box shows only an excerpt,
 * `fullText` supplies the text to copy.
 */
export function codeBox(
  label: string,
  fullText?: () => string,
): { root: HTMLElement; code: HTMLElement } {
  const code = Object.assign(element("pre"), { tabIndex: 0, role: "group", ariaLabel: label });
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(fullText?.() ?? code.textContent ?? "");
      toast("Copied.");
    } catch {
      getSelection()?.selectAllChildren(code);
      toast("The browser would not copy it. It is selected: press Ctrl+C.");
    }
  };
  const copier = iconButton(`Copy: ${label}`, copy, icons.copy);
  return { root: element("div", "code", code, copier), code };
}
