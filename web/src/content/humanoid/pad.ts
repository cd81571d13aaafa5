import type { Vec3 } from "../../client/motion.ts";
import { element } from "../../ui/dom.ts";
import { keysOf } from "./input.ts";
import { clamp } from "./space.ts";

// Styles are set inline, because a style sheet would not reach pages that use the npm package.
const size = "clamp(72px, 18vw, 116px)";
/** Each pad's position in the row: left limbs on the left, and hands outermost. */
const places: Readonly<Record<string, string>> = {
  l_arm: "order: -2",
  l_leg: "order: -1; margin-right: auto",
  r_leg: "order: 1",
  r_arm: "order: 2",
};

function styled(css: string, ...children: (Node | string)[]): HTMLElement {
  const made = element("div", "", ...children);
  made.style.cssText = css;
  return made;
}

/** An on-screen joystick that springs back to its centre. A narrow one moves only up and down. */
class Stick {
  readonly root =
    styled(`position: relative; display: grid; place-items: center; touch-action: none;
    width: ${size}; height: ${size}; border: 1px solid #fff3; border-radius: ${size};
    background: #181c24b0; cursor: grab`);
  /** The deflection to the right and upwards, from -1 to 1. It is undefined unless touched. */
  push: { x: number; y: number } | undefined;
  private readonly knob = styled(`width: calc(0.33 * ${size}); aspect-ratio: 1; border-radius: 50%;
    background: var(--accent, orange)`);

  constructor(label: string, keys: string, narrow: boolean) {
    const { root } = this;
    if (narrow) root.style.width = `calc(0.4 * ${size})`;
    Object.assign(root, { role: "application", ariaLabel: label, title: label });
    const hint = matchMedia("(pointer: coarse)").matches ? "" : keys;
    root.append(this.knob, styled("position: absolute; bottom: 10%; font: 11px monospace", hint));
    const move = ({ clientX, clientY }: PointerEvent) => {
      const { left, top, width, height } = root.getBoundingClientRect();
      const part = (at: number, size: number) => clamp((at / size - 0.5) * 2.6, -1, 1);
      this.set({ x: narrow ? 0 : part(clientX - left, width), y: -part(clientY - top, height) });
    };
    root.onpointerdown = (event) => {
      root.setPointerCapture(event.pointerId);
      move(event);
    };
    root.onpointermove = (event) => {
      if (this.push) move(event);
    };
    root.onlostpointercapture = () => this.set(undefined);
  }

  private set(push: Stick["push"]): void {
    this.push = push;
    this.knob.style.translate = `${(push?.x ?? 0) * 90}% ${(push?.y ?? 0) * -90}%`;
  }
}

/** The on-screen controls of one limb, for a finger or a mouse. They also show the limb's keys. */
export class Pad {
  readonly root = element("div", "limb-pad");
  private readonly plane: Stick | undefined;
  private readonly depth: Stick;

  constructor(limb: string) {
    const isArm = limb.endsWith("arm");
    const name = `${limb.startsWith("l") ? "Left" : "Right"} ${isArm ? "hand" : "leg"}`;
    const [across, up] = [keysOf(limb, 0), keysOf(limb, 1)];
    const keys = `${up[1]}${across[0]}${up[0]}${across[1]}`;
    this.plane = isArm ? new Stick(`${name}: sideways, up and down`, keys, false) : undefined;
    this.depth = new Stick(`${name}: forward and back`, keysOf(limb, 2), true);
    const sticks = [this.plane?.root ?? [], this.depth.root].flat();
    this.root.append(styled("display: flex; justify-content: center; gap: 4px", ...sticks), name);
    this.root.style.cssText = `${places[limb]}; color: var(--muted, gray); font-size: 12px;
      text-align: center; user-select: none; -webkit-user-select: none`;
  }

  /** The input to the right, up and forward, or undefined if the pad is not touched. */
  get push(): Vec3 | undefined {
    const [plane, depth] = [this.plane?.push, this.depth.push];
    return (plane ?? depth) && { x: plane?.x ?? 0, y: plane?.y ?? 0, z: depth?.y ?? 0 };
  }
}
