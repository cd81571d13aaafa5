import { button } from "../../ui/button.ts";
import { element, plural, setText } from "../../ui/dom.ts";
import type { Form } from "../../ui/fields.ts";
import { group, remark } from "../../ui/panel.ts";
import { sentence } from "../../ui/request.ts";
import { metres } from "../format.ts";
import { degree, type Settings } from "../model.ts";
import type { Store } from "../store.ts";
import { isVideo } from "../take/files.ts";
import { askHowToRead, withoutFlag } from "../take/reading.ts";

/** The names of the settings whose type is T. */
type SettingOfType<T> = {
  [K in keyof Settings]: Settings[K] extends T ? K : never;
}[keyof Settings];

/** Makes the Tune tab: the fitting method with its sliders, and the facts about the take. */
export function tunePanel(form: Form, store: Store): HTMLElement[] {
  const amount = (name: SettingOfType<number>, unit = 1) => ({
    get: () => store.settings[name] / unit,
    set: (value: number) => store.tune({ [name]: value * unit }),
  });
  const flag = (name: SettingOfType<boolean>) => ({
    get: () => store.settings[name],
    set: (value: boolean) => store.tune({ [name]: value }),
  });
  const method = form.segments(
    "Method",
    { own: "Fewest keys", paper: "The paper's" },
    {
      get: () => (store.settings.paper ? "paper" : "own"),
      set: (name) => {
        const paper = name === "paper";
        if (paper !== store.settings.paper) store.tune({ paper });
      },
    },
  );
  const millimetres = { unit: "mm", step: 0.5, digits: 2, min: 0.01 };
  const tolerance = (label: string) =>
    form.slider(label, { ...amount("tolerance", 1e-3), ...millimetres }, [0.5, 50], true);
  const own = group(
    "",
    tolerance("Tolerance"),
    form.slider(
      "Angle",
      { ...amount("angle", degree), unit: "°", step: 0.5, digits: 2, min: 0.01, max: 360 },
      [0.2, 45],
      true,
    ),
    form.when(
      () => !store.settings.raw,
      form.slider(
        "Smoothing",
        { ...amount("smoothing"), unit: "×", step: 0.25, digits: 2, min: 0.01, max: 1000 },
        [0.25, 16],
        true,
      ),
    ),
    form.check("Fit the raw points, with no cleaning", flag("raw")),
  );
  // A polynomial fit needs more samples than its degree, so changing either may adjust the other.
  const window = (n: number) =>
    store.tune({ window: n, degree: Math.min(store.settings.degree, n - 1) });
  const order = (n: number) =>
    store.tune({ degree: n, window: Math.max(store.settings.window, n + 1) });
  const whole = { step: 1, digits: 0 };
  // The paper's step limit suits slow movement, and drops most samples of a fast take. Warn of
  // that, because the error is measured on the samples that are left and would look misleadingly
  // small.
  const dropsMany = () => {
    const { edit, figures } = store.result ?? {};
    return edit?.settings.paper && figures && figures.dropped > figures.samples / 4;
  };
  const paper = group(
    "",
    form.slider("Step limit R_D", { ...amount("stepLimit", 1e-3), ...millimetres }, [2, 500], true),
    form.when(dropsMany, element("p", "callout", "R_D drops much of this take: raise it.")),
    form.slider(
      "Window",
      { ...amount("window"), set: window, ...whole, unit: "points", min: 2, max: 2001 },
      [3, 201],
    ),
    form.slider("Degree", { ...amount("degree"), set: order, ...whole, min: 1, max: 20 }, [1, 20]),
    form.slider(
      "Key angle R_K",
      { ...amount("keyAngle", degree), ...whole, unit: "°", min: 1, max: 180 },
      [5, 180],
    ),
    remark("This method sets no bound on the error."),
    tolerance("Colour scale"),
  );
  const act = (label: string, change: () => void) =>
    button(label, () => {
      change();
      store.commit();
    });
  const byHand = element(
    "div",
    "callout",
    "The keys are edited by hand. A slider here fits them afresh.",
    act("Refit", () => store.tune({})),
  );
  const marks = element("span", "spacer");
  const corners = element(
    "div",
    "row",
    marks,
    act("Clear", () => store.tune({ corners: [] })),
  );
  form.watch(() => setText(marks, plural(store.settings.corners.length, "marked corner")));
  return [
    group(
      "",
      form.when(() => store.edit.keys, byHand),
      method,
      form.when(() => !store.settings.paper, own),
      form.when(() => store.settings.paper, paper),
      form.when(() => store.settings.corners.length, corners),
    ),
    takeGroup(form, store, form.check("The file has Z up", flag("zUp"))),
  ];
}

function takeGroup(form: Form, store: Store, zUp: HTMLElement): HTMLElement {
  const [summary, notes] = [element("p"), element("ul", "notes")];
  let listed = "";
  form.watch(() => {
    const { draft, result } = store;
    const noise = result?.figures.noise
      ? `, with about ${metres(result.figures.noise)} of noise`
      : "";
    const source =
      { camera: "From the camera", drawing: "Drawn here" }[draft.source] ?? draft.source;
    setText(summary, result ? `${source}: ${result.takeDuration.toFixed(1)} s${noise}.` : source);
    const gaps = result?.gaps.length
      ? [`the take has ${plural(result.gaps.length, "gap")}, where the object waits and then jumps`]
      : [];
    const all = [...(draft.notes ?? []), ...(result?.notes ?? []), ...gaps];
    if (listed === all.join()) return;
    listed = all.join();
    notes.replaceChildren(...all.map((note) => element("li", "", sentence(withoutFlag(note)))));
  });
  const reread = button("Units and columns…", async () => {
    const read = await askHowToRead(store.draft.source, store.edit.read);
    if (read) store.tune({}, { read });
    store.commit();
  });
  const fromFile = () =>
    !["camera", "drawing"].includes(store.draft.source) && !isVideo({ name: store.draft.source });
  const options = element("div", "row wrap", zUp, element("span", "spacer"), reread);
  return group("Take", summary, form.when(fromFile, options), notes);
}
