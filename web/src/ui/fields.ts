import { element } from "./dom.ts";
import { clamp } from "./values.ts";

/** A value that a control shows and changes. */
export interface Binding<T> {
  get(): T;
  set(value: T): void;
}

/** A number that a control edits. Its value and limits are in the unit that the control shows. */
export interface Quantity extends Binding<number> {
  unit?: string;
  min?: number;
  max?: number;
  /** How much the up and down arrow keys change the value. */
  step: number;
  /** The most decimals to show. With 0, the value itself is rounded to a whole number. */
  digits: number;
}

/** The number of steps along a logarithmic slider. */
const logSteps = 100;

/**
 * Makes labelled controls that are bound to values. A control writes its value when the user
 * changes it, and reads the value again at each `refresh`.
 */
export class Form {
  private readonly refreshers: (() => void)[] = [];

  /**
   * `commit` is called at the end of each gesture, after one or more calls of a binding's `set`.
   */
  constructor(private readonly commit: () => void = () => {}) {}

  /** Makes every control show its current value. */
  refresh(): void {
    for (const refresh of this.refreshers) refresh();
  }

  /**
   * Registers a function to run at each refresh. The functions run in the order of registration.
   */
  watch(refresh: () => void): void {
    this.refreshers.push(refresh);
  }

  /** Returns `target`, and hides it at each refresh at which `shown` returns a falsy value. */
  when<T extends HTMLElement>(shown: () => unknown, target: T): T {
    this.watch(() => (target.hidden = !shown()));
    return target;
  }

  /**
   * Makes a box for a number. It accepts a decimal comma. If the typed text is not a number, the
   * box shows the current value again.
   */
  number(label: string, q: Quantity, prefix = ""): HTMLElement {
    const input = element("input", "digits");
    // A tablet's decimal keypad has no minus sign, so a value that can be negative needs "text".
    input.inputMode = (q.min ?? -1) >= 0 ? "decimal" : "text";
    input.ariaLabel = q.unit ? `${label} in ${q.unit}` : label;
    let shown = "";
    const show = (force: boolean) => {
      const text = String(Number(q.get().toFixed(q.digits)));
      if (force || text !== shown) input.value = shown = text;
    };
    const enter = (value: number) => {
      if (Number.isFinite(value)) this.finish(q, limit(q, value));
      show(true);
    };
    const typed = () => Number(input.value.trim().replace(",", ".") || Number.NaN);
    input.addEventListener("change", () => enter(typed()));
    input.addEventListener("focus", () => input.select());
    input.addEventListener("keydown", (event) => {
      const sign = { ArrowUp: 1, ArrowDown: -1 }[event.key];
      if (event.key === "Escape") show(true);
      if (!sign) return;
      event.preventDefault();
      enter(typed() + sign * q.step * (event.shiftKey ? 10 : 1));
    });
    this.watch(() => show(false));
    return element("label", "number", prefix, input, q.unit ?? "");
  }

  /**
   * Makes a slider from `low` to `high`, with a number box that also accepts values outside that
   * range. `log` makes the scale logarithmic.
   */
  slider(label: string, q: Quantity, [low, high]: [number, number], log = false): HTMLElement {
    const range = element("input", "track");
    const [first, last] = log ? [0, logSteps] : [low, high];
    Object.assign(range, { type: "range", min: first, max: last, step: log ? 1 : q.step });
    range.ariaLabel = label;
    const valueAt = (position: number) =>
      limit(
        q,
        log ? Number((low * (high / low) ** (position / logSteps)).toPrecision(2)) : position,
      );
    range.addEventListener("input", () => q.set(valueAt(range.valueAsNumber)));
    for (const end of ["change", "pointerup"]) range.addEventListener(end, () => this.commit());
    this.watch(() => {
      const value = q.get();
      // Several positions can round to the same value. Move the thumb only if it stands for another
      // value, or it would snap back while it is dragged across those positions.
      if (Math.abs(valueAt(range.valueAsNumber) / value - 1) > 1e-9) {
        range.value = String(
          log ? (logSteps * Math.log(value / low)) / Math.log(high / low) : value,
        );
      }
      range.ariaValueText = `${Number(value.toFixed(q.digits))} ${q.unit ?? ""}`.trim();
      const filled = (range.valueAsNumber - first) / (last - first);
      range.style.setProperty("--filled", `${100 * filled}%`);
    });
    return element("div", "field slider", element("span", "", label), this.number(label, q), range);
  }

  /** Makes a checkbox. */
  check(label: string, binding: Binding<boolean>): HTMLElement {
    const box = Object.assign(element("input", "box"), { type: "checkbox" });
    box.addEventListener("change", () => this.finish(binding, box.checked));
    this.watch(() => (box.checked = binding.get()));
    return element("label", "check", box, label);
  }

  /** Makes a row of buttons, of which one is pressed. `choices` maps each value to its label. */
  segments<T extends string>(label: string, choices: Record<T, string>, binding: Binding<T>) {
    const buttons = (Object.keys(choices) as T[]).map((value) => {
      const made = Object.assign(element("button", "", choices[value]), { type: "button" });
      made.addEventListener("click", () => this.finish(binding, value));
      this.watch(() => (made.ariaPressed = String(binding.get() === value)));
      return made;
    });
    const group = element("div", "segments", ...buttons);
    return Object.assign(group, { role: "group", ariaLabel: label });
  }

  /**
   * Makes a drop-down menu. `choices` is called at each refresh, and returns [value, label] pairs.
   * A value without a label is its own label.
   */
  select(label: string, choices: () => string[][], binding: Binding<string>): HTMLElement {
    const menu = Object.assign(element("select"), { ariaLabel: label });
    let listed = "";
    menu.addEventListener("change", () => this.finish(binding, menu.value));
    this.watch(() => {
      const pairs = choices();
      if (listed !== pairs.join("\n")) {
        listed = pairs.join("\n");
        menu.replaceChildren(...pairs.map(([value, text]) => new Option(text ?? value, value)));
      }
      menu.value = binding.get();
    });
    return menu;
  }

  /** Makes a text box, or another type of input such as "color". */
  text(label: string, binding: Binding<string>, type = "text"): HTMLInputElement {
    const input = Object.assign(element("input"), { type, ariaLabel: label, spellcheck: false });
    input.autocapitalize = "off";
    input.addEventListener("input", () => binding.set(input.value));
    input.addEventListener("change", () => this.commit());
    this.watch(() => {
      // Assign only a different text, because assigning moves the caret.
      if (input.value !== binding.get()) input.value = binding.get();
    });
    return input;
  }

  private finish<T>(binding: Binding<T>, value: T): void {
    binding.set(value);
    this.commit();
  }
}

/** Lays out controls in a row, after a label. */
export function field(label: string, ...controls: Node[]): HTMLElement {
  return element("div", "field", element("span", "", label), element("div", "row", ...controls));
}

/** Clamps a value to a quantity's range, and rounds it if the quantity is a whole number. */
function limit({ min = -1e6, max = 1e6, digits }: Quantity, value: number): number {
  return clamp(digits === 0 ? Math.round(value) : value, min, max);
}
