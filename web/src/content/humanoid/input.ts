// Reads the keyboard and gamepads as a direction of movement for each limb.
import type { Vec3 } from "../../client/motion.ts";
import { clamp, vec } from "./space.ts";

/** For each of right, up and forward: a pair of keys, and a stick axis or a pair of buttons. */
type Binding = readonly { keys: string; axis?: [number, number]; buttons?: [number, number] }[];

/**
 * Buttons and axes are numbered as on the standard gamepad. Keys are positions on a US keyboard.
 */
const bindings: Readonly<Record<string, Binding>> = {
  l_arm: [
    { keys: "AD", axis: [0, 1] },
    { keys: "SW", axis: [1, -1] },
    { keys: "QE", buttons: [4, 6] },
  ],
  r_arm: [
    { keys: "JL", axis: [2, 1] },
    { keys: "KI", axis: [3, -1] },
    { keys: "UO", buttons: [5, 7] },
  ],
  l_leg: [{ keys: "" }, { keys: "" }, { keys: "FR", buttons: [13, 12] }],
  r_leg: [{ keys: "" }, { keys: "" }, { keys: "HY", buttons: [0, 3] }],
};

/** A stick at rest can be this far off centre. */
const deadZone = 0.15;

/** The keys that move a limb along an axis, for a label. */
export const keysOf = (limb: string, axis: number): string => bindings[limb]?.[axis]?.keys ?? "";

export class Input {
  private readonly down = new Set<string>();
  private readonly lifetime = new AbortController();

  constructor() {
    const { signal } = this.lifetime;
    const press = (event: KeyboardEvent) => {
      const typing = event.target instanceof Element && event.target.matches("input, textarea");
      if (!typing && !event.ctrlKey && !event.metaKey && !event.altKey) this.down.add(event.code);
    };
    addEventListener("keydown", press, { signal });
    addEventListener("keyup", (event) => this.down.delete(event.code), { signal });
    addEventListener("blur", () => this.down.clear(), { signal });
  }

  /** Returns a limb's input, from -1 to 1 along each axis, or undefined if nothing is pressed. */
  push(limb: string): Vec3 | undefined {
    // Some browsers offer gamepads only over HTTPS.
    const pads = (navigator.getGamepads?.() ?? []).filter((pad) => pad !== null);
    let pressed = false;
    const felt = (value: number) => {
      const beyond = Math.max(Math.abs(value) - deadZone, 0) / (1 - deadZone);
      pressed ||= beyond > 0;
      return Math.sign(value) * beyond;
    };
    const push = (bindings[limb] ?? []).map(({ keys, axis, buttons }) => {
      const key = (i: number) => felt(Number(this.down.has(`Key${keys[i]}`)));
      let sum = key(1) - key(0);
      for (const pad of pads) {
        const button = (i: number) => felt(pad.buttons[i]?.value ?? 0);
        if (axis) sum += axis[1] * felt(pad.axes[axis[0]] ?? 0);
        if (buttons) sum += button(buttons[1]) - button(buttons[0]);
      }
      return clamp(sum, -1, 1);
    });
    return pressed ? vec(push) : undefined;
  }

  dispose(): void {
    this.lifetime.abort();
  }
}
