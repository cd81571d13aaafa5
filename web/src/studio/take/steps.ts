// The recording screen's side panels, one for each step: printing, calibrating and recording.
import { button } from "../../ui/button.ts";
import { element, icon, setText } from "../../ui/dom.ts";
import { type Form, field } from "../../ui/fields.ts";
import { icons } from "../../ui/icons.ts";
import { group, remark } from "../../ui/panel.ts";
import { sentence } from "../../ui/request.ts";
import { chooseFile } from "./files.ts";
import { describe } from "./lens.ts";
import type { RecordScreen } from "./record-screen.ts";

/** How many views of the board make a good calibration, and the fewest that make one at all. */
const views = { good: 15, least: 3 };

/** For each printout, its title, its description and the SVG path of its icon. */
const sheets = {
  cube: [
    "The cube",
    "Cut it out, fold it and glue it. This is what you move.",
    "M12 3l8 4.5v9L12 21l-8-4.5v-9zM4 7.5l8 4.5 8-4.5M12 12v9",
  ],
  anchor: [
    "The anchor",
    "Lay it on the table. With it in view, a path keeps its place in the room.",
    "M3 15l5-8h13l-5 8zM12 11V3",
  ],
  board: [
    "The board",
    "Stick it to something flat. It is only for calibrating.",
    "M4 4h16v16H4zM4 9.3h16M4 14.7h16M9.3 4v16M14.7 4v16",
  ],
} as const;

function primary(label: string, act: () => unknown): HTMLButtonElement {
  const made = button(label, act);
  made.classList.add("primary");
  return made;
}

/** The links to the printouts. In the printing step they replace the camera's picture. */
export function printSheets(form: Form, recordScreen: RecordScreen): HTMLElement {
  const cards = Object.entries(sheets).map(([kind, [title, text, outline]]) => {
    const get = element("span", "row get", icon(icons.download), "PDF");
    const link = element(
      "a",
      "card",
      icon(outline),
      element("strong", "", title),
      element("span", "muted", text),
      get,
    );
    link.download = "";
    form.watch(() => (link.href = `/api/print/${kind}?paper=${recordScreen.options.paper}`));
    return link;
  });
  return element("div", "cards", ...cards);
}

export function printStep(form: Form, recordScreen: RecordScreen): HTMLElement {
  return group(
    "Print three sheets",
    element(
      "p",
      "",
      "Print at 100%, not “fit to page”, and check the ruler on each sheet. Matt card works best.",
    ),
    field(
      "Paper",
      form.segments("Paper", { a4: "A4", letter: "Letter" }, recordScreen.option("paper")),
    ),
    primary("Next: calibrate", () => recordScreen.go("calibrate")),
  );
}

export function calibrateStep(form: Form, recordScreen: RecordScreen): HTMLElement {
  const meter = Object.assign(element("progress"), {
    max: views.good,
    ariaLabel: "Views of the board",
  });
  const [counted, present] = [element("p", "muted"), element("p", "callout")];
  const solve = primary("Calibrate", () => recordScreen.calibrate());
  form.watch(() => {
    const { lens, error } = recordScreen.state;
    meter.value = recordScreen.tracked?.views ?? 0;
    solve.disabled = (recordScreen.tracked?.views ?? 0) < views.least;
    setText(
      counted,
      `Views so far: ${recordScreen.tracked?.views ?? 0}. About ${views.good} are enough.`,
    );
    setText(
      present,
      lens ? `This folder has a calibration: ${describe(lens)}.` : error && sentence(error),
    );
  });
  return group(
    "Calibrate the camera",
    form.when(() => recordScreen.state.lens || recordScreen.state.error, present),
    element(
      "p",
      "",
      "Show the board near and far, in each corner of the picture, and tilted every way. Hold it still for a moment each time.",
    ),
    cameraMenu(form, recordScreen),
    meter,
    counted,
    solve,
    button("Use a video or a camera file…", () =>
      chooseFile((file) => recordScreen.calibrateFrom(file)),
    ),
    button("Skip", () => recordScreen.go("record")),
    remark("Without a calibration, distances may be a fifth off."),
  );
}

export function recordStep(form: Form, recordScreen: RecordScreen): HTMLElement {
  const countdown = form.segments(
    "Countdown",
    { 0: "None", 3: "3 s", 10: "10 s" },
    recordScreen.option("countdown"),
  );
  const uncalibrated = element(
    "p",
    "callout",
    "The camera is not calibrated, so distances may be a fifth off.",
  );
  return group(
    "Record",
    element(
      "p",
      "",
      "To start and to stop, press Space or a presenter's button, or tap anywhere on the picture.",
    ),
    cameraMenu(form, recordScreen),
    field("Countdown", countdown),
    form.check("Stop when the cube is hidden for 2 s", recordScreen.option("stopHidden")),
    form.check("Mirrored: the camera swaps left and right", recordScreen.option("mirror")),
    form.when(
      () => recordScreen.state.lens,
      form.check("Use the calibration in camera.yml", recordScreen.option("calibrated")),
    ),
    form.when(() => !recordScreen.state.lens, uncalibrated),
  );
}

function cameraMenu(form: Form, recordScreen: RecordScreen): HTMLElement {
  const choices = () =>
    recordScreen.devices.map(({ deviceId, label }, i) => [deviceId, label || `Camera ${i + 1}`]);
  return form.when(
    () => recordScreen.devices.length > 1,
    field("Camera", form.select("Camera", choices, recordScreen.device)),
  );
}
