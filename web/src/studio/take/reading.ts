import { ask } from "../../ui/dialog.ts";
import { element } from "../../ui/dom.ts";
import { Form, field } from "../../ui/fields.ts";
import { type Refusal, sentence } from "../../ui/request.ts";
import type { ReadOptions } from "../model.ts";

/** For each of the ReadOptions, its label and either its choices or an example of its text. */
const options = {
  unit: ["Lengths", ["m", "cm", "mm", "um", "km", "in", "ft"]],
  timeUnit: ["Times", ["s", "ms", "us", "ns", "min"]],
  angleUnit: ["Angles", ["deg", "rad"]],
  quaternion: ["Quaternion", ["xyzw", "wxyz"]],
  euler: ["Euler order", ["zyx", "zxy", "yxz", "yzx", "xyz", "xzy"]],
  decimal: ["Decimal mark", ["point", "comma"]],
  body: ["Body", "right_hand"],
  rate: ["Rows a second", "60"],
  columns: ["Columns", "t,x,y,z,qx,qy,qz,qw"],
} as const;

/** The flag of mrrecord fit for an option. It is shown beside the field, as messages name it. */
const flagOf = (name: string): string => `--${name.replace(/[A-Z]/, "-$&").toLowerCase()}`;

/**
 * Removes "(--unit changes that)" and the like from a note, since the page has a button for that.
 * Notes are plain strings in the recorder's public API, so this is the one place that reads their
 * text. Nothing else depends on it: a note that does not match is shown whole.
 */
export const withoutFlag = (note: string): string =>
  note.replace(/--[\w-]+ changes that(; )?/, "").replace(" ()", "");

/**
 * Asks the author how to read a file. If the server has refused the file, the dialog shows why, and
 * marks the options that would settle it. It resolves with undefined if the author cancels.
 */
export async function askHowToRead(
  file: string,
  before: ReadOptions,
  refusal?: Refusal,
): Promise<ReadOptions | undefined> {
  const form = new Form();
  const { leftHanded: wasLeft = false, ...rest } = before;
  const texts = new Map(Object.entries(rest).map(([name, value]) => [name, String(value)]));
  let leftHanded = wasLeft;
  const rows = Object.entries(options).map(([name, [label, values]]) => {
    const binding = {
      get: () => texts.get(name) ?? "",
      set: (text: string) => texts.set(name, text),
    };
    const control =
      typeof values === "string"
        ? Object.assign(form.text(label, binding), { placeholder: `such as ${values}` })
        : form.select(label, () => [["", "As the file says"], ...values.map((v) => [v])], binding);
    const made = field(label, control, element("code", "muted", flagOf(name)));
    made.classList.toggle("wanted", !!refusal?.options.includes(name));
    return made;
  });
  const mirrored = form.check("Left-handed axes, as in Unity", {
    get: () => leftHanded,
    set: (on) => (leftHanded = on),
  });
  form.refresh();
  const content = [
    refusal
      ? element("p", "callout", sentence(refusal))
      : element("p", "muted", "Set only what the file does not say."),
    element("div", "group reading", ...rows, mirrored),
  ];
  const answer = ask(`How to read ${file}`, content, "Cancel", "Read");
  for (const row of rows.toReversed()) {
    if (row.matches(".wanted")) row.querySelector<HTMLElement>("input, select")?.focus();
    row.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !(event.target instanceof HTMLInputElement)) return;
      event.preventDefault();
      row.closest("dialog")?.close("Read");
    });
  }
  if ((await answer) !== "Read") return undefined;
  const given = [...texts].flatMap(([name, text]) =>
    text.trim() ? [[name, parse(name, text.trim())]] : [],
  );
  return { ...Object.fromEntries(given), ...(leftHanded && { leftHanded }) };
}

function parse(name: string, text: string): unknown {
  if (name === "columns") return text.split(/[\s,;]+/);
  // A rate that is not a number is sent as -1, so that the recorder refuses it and says why.
  return name === "rate" ? Number(text.replace(",", ".")) || -1 : text;
}
