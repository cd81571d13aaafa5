import { Euler, Quaternion } from "three";
import type { Quat, Vec3 } from "../../client/motion.ts";
import { type Binding, type Form, field } from "../../ui/fields.ts";
import { degree } from "../model.ts";

/** Makes three number boxes for a vector. */
export function vectorField(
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

/** Makes three number boxes for a rotation, in degrees about Y, the new X and then the new Z. */
export function rotationField(form: Form, label: string, { get, set }: Binding<Quat>): HTMLElement {
  const quaternion = ({ x, y, z }: Vec3) =>
    new Quaternion().setFromEuler(new Euler(x * degree, y * degree, z * degree, "YXZ"));
  // Many sets of angles give the same rotation. Keep showing the typed ones while they match it.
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
  return vectorField(form, label, "°", binding, { step: 5, digits: 1 });
}
