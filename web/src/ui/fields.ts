import { element } from "./dom.ts";

/** A value that a control shows and changes. */
export interface Binding<T> {
  get(): T;
  set(value: T): void;
}

/** A number, in the unit that is shown. */
export interface Quantity extends Binding<number> {
  unit?: string;
  min?: number;
  max?: number;
  /** What an arrow key adds. */
  step: number;
  /** The most decimals that are shown. With 0 the value is a whole number. */
  digits: number;
}

/** The places on a slider whose scale is logarithmic. */
const notches = 100;

/** Makes labelled controls that follow their values. */
export class Form {
  private readonly refreshers: (() => void)[] = [];

  /** commit is called at the end of each gesture, after one or many calls of set. */
  constructor(private readonly commit: () => void = () => {}) {}

  /** Shows every value as it is now. */
  refresh(): void {
    for (const refresh of this.refreshers) refresh();
  }

  /** Runs a function at each refresh. */
  watch(refresh: () => void): void {
    this.refreshers.push(refresh);
  }

  /** Hides an element while a condition does not hold. */
  when<T extends HTMLElement>(shown: () => unknown, target: T): T {
    this.watch(() => (target.hidden = !shown()));
    return target;
  }

  /** A box for a number. It takes a decimal comma, and puts back the value for what is no number. */
  number(label: string, q: Quantity, prefix = ""): HTMLElement {
    const input = element("input", "digits");
    // A tablet's keypad for decimals has no minus sign.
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

  /** A slider from low to high, with a box that may go beyond them. */
  slider(label: string, q: Quantity, [low, high]: [number, number], log = false): HTMLElement {
    const range = element("input", "track");
    const [first, last] = log ? [0, notches] : [low, high];
    Object.assign(range, { type: "range", min: first, max: last, step: log ? 1 : q.step });
    range.ariaLabel = label;
    const valueAt = (place: number) =>
      limit(q, log ? Number((low * (high / low) ** (place / notches)).toPrecision(2)) : place);
    range.addEventListener("input", () => q.set(valueAt(range.valueAsNumber)));
    for (const end of ["change", "pointerup"]) range.addEventListener(end, () => this.commit());
    this.watch(() => {
      const value = q.get();
      // Several places can round to one value, and the thumb must be free to cross them.
      if (Math.abs(valueAt(range.valueAsNumber) / value - 1) > 1e-9) {
        range.value = String(
          log ? (notches * Math.log(value / low)) / Math.log(high / low) : value,
        );
      }
      range.ariaValueText = `${Number(value.toFixed(q.digits))} ${q.unit ?? ""}`.trim();
      const filled = (range.valueAsNumber - first) / (last - first);
      range.style.setProperty("--filled", `${100 * filled}%`);
    });
    return element("div", "field slider", element("span", "", label), this.number(label, q), range);
  }

  check(label: string, binding: Binding<boolean>): HTMLElement {
    const box = Object.assign(element("input", "box"), { type: "checkbox" });
    box.addEventListener("change", () => this.finish(binding, box.checked));
    this.watch(() => (box.checked = binding.get()));
    return element("label", "check", box, label);
  }

  /** A row of buttons, of which one is pressed. The choices are labels by value. */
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

  /** A menu. Its choices are pairs of a value and a label, and may change. */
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

  /** A box for text, or for a colour. */
  text(label: string, binding: Binding<string>, type = "text"): HTMLInputElement {
    const input = Object.assign(element("input"), { type, ariaLabel: label, spellcheck: false });
    input.autocapitalize = "off";
    input.addEventListener("input", () => binding.set(input.value));
    input.addEventListener("change", () => this.commit());
    this.watch(() => {
      if (input.value !== binding.get()) input.value = binding.get(); // or the caret would jump
    });
    return input;
  }

  private finish<T>(binding: Binding<T>, value: T): void {
    binding.set(value);
    this.commit();
  }
}

/** Controls in a row, with a label before them. */
export function field(label: string, ...controls: Node[]): HTMLElement {
  return element("div", "field", element("span", "", label), element("div", "row", ...controls));
}

function limit({ min = -1e6, max = 1e6, digits }: Quantity, value: number): number {
  return Math.min(Math.max(digits === 0 ? Math.round(value) : value, min), max);
}
