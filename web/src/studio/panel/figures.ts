import { element, plural, setText } from "../../ui/dom.ts";
import type { Form } from "../../ui/fields.ts";
import { bytes, count, degrees, metres } from "../format.ts";
import type { Result } from "../result.ts";
import type { Store } from "../store.ts";

const columns: Record<string, (result: Result) => string> = {
  Keys: ({ keys }) => count(keys.length),
  "Largest error": ({ figures }) => metres(figures.maxError),
  Size: ({ figures }) => bytes(figures.bytes),
};

/** Shows the number of keys, the error and the size, each with its value before the last change. */
export function figures(form: Form, store: Store): HTMLElement {
  const cells = Object.entries(columns).map(([label, read]) => {
    const [now, before] = [element("output"), element("span", "was")];
    now.ariaLabel = label;
    now.ariaLive = label === "Keys" ? "polite" : "off";
    form.watch(() => {
      const { result, previous } = store;
      setText(now, result ? read(result) : "–");
      setText(before, previous ? `was ${read(previous)}` : "");
      // Allow 0.1% for rounding, so that an error at the tolerance is not marked as over it.
      const over = !!result && result.figures.maxError > 1.001 * result.edit.settings.tolerance;
      now.classList.toggle("over", label === "Largest error" && over);
    });
    return element("div", "", element("span", "muted", label), now, before);
  });
  const details = element("p", "remark");
  const root = element("div", "figures", ...cells, details);
  form.watch(() => {
    root.ariaBusy = String(store.waiting);
    const f = store.result?.figures;
    const parts = f && [
      `${plural(f.samples, "sample")}, ${count(f.dropped)} dropped.`,
      `Mean error ${metres(f.meanError)}${f.maxAngle > 1e-4 ? `, angle up to ${degrees(f.maxAngle)}` : ""}.`,
    ];
    setText(details, parts?.join("\n") ?? (store.problem ? "" : "Fitting…"));
  });
  return root;
}
