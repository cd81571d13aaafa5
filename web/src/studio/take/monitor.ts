import { button } from "../../ui/button.ts";
import { stroke } from "../../ui/canvas.ts";
import { element, plural, setText } from "../../ui/dom.ts";
import type { Form } from "../../ui/fields.ts";
import type { RecordScreen } from "./record-screen.ts";

/**
 * If the tracker is further behind the live picture than this, in seconds, its lines are hidden.
 */
const maxLag = 0.5;

/** The live picture, with what the tracker sees drawn on it, the countdown and the shutter. */
export function monitor(
  form: Form,
  recordScreen: RecordScreen,
  video: HTMLVideoElement,
): HTMLElement {
  const overlay = element("canvas");
  const [target, anchor] = [element("span", "light"), element("span", "light")];
  const [count, advice, reason] = [element("p", "count"), element("p", "tray hint"), element("p")];
  const shutter = element("button", "shutter");
  const clock = element("span", "light recording");
  count.role = "timer";
  target.role = "status";
  const recording = () => recordScreen.step === "record";
  const behind = () =>
    recordScreen.phase === "recording" &&
    recordScreen.time - (recordScreen.tracked?.t ?? 0) > maxLag;
  const notice = () => {
    if (recordScreen.phase === "finishing") return "Tracking the last frames…";
    return behind()
      ? "Go on: the tracker is behind, and will catch up."
      : (recordScreen.tracked?.advice ?? "");
  };
  const hud = element(
    "div",
    "hud",
    element(
      "div",
      "row",
      target,
      form.when(recording, anchor),
      element("span", "spacer"),
      form.when(() => recordScreen.phase === "recording", clock),
    ),
    count,
    form.when(notice, advice),
    form.when(recording, shutter),
  );
  const picture = element("div", "picture", video, overlay, hud);
  // A click on the shutter bubbles up to this listener too.
  picture.addEventListener("click", () => recordScreen.trigger());
  const retry = button("Try again", () => recordScreen.go(recordScreen.step));
  const failure = element(
    "div",
    "failure",
    element("h2", "", "The camera cannot be used"),
    reason,
    retry,
  );
  failure.role = "alert";

  form.watch(() => {
    const { tracked, phase } = recordScreen;
    const thing = recording() ? "Cube" : "Board";
    const markers = tracked?.markers ? `: ${plural(tracked.markers, "marker")}` : " seen";
    setText(
      target,
      !tracked ? "Waiting for the camera…" : tracked.found ? thing + markers : `${thing} not seen`,
    );
    setText(anchor, tracked?.anchored ? "Anchor seen" : "No anchor");
    target.classList.toggle("on", !!tracked?.found);
    anchor.classList.toggle("on", !!tracked?.anchored);
    setText(clock, `${recordScreen.time.toFixed(1)} s`);
    setText(count, phase === "counting" ? String(recordScreen.count) : "");
    setText(advice, notice());
    shutter.disabled = phase === "finishing";
    setText(reason, recordScreen.problem);
    shutter.ariaLabel = shutter.title = phase === "idle" ? "Start recording" : "Stop recording";
    picture.dataset.phase = phase;
    const { videoWidth: width, videoHeight: height } = video;
    if (overlay.width !== width || overlay.height !== height)
      Object.assign(overlay, { width, height });
    const pen = overlay.getContext("2d") as CanvasRenderingContext2D;
    pen.clearRect(0, 0, width, height);
    if (behind() || phase === "finishing") return;
    for (const { from, to, color } of tracked?.lines ?? []) {
      stroke(
        pen,
        color,
        overlay.width / 320,
        [from, to].map(([x, y]) => ({ x: x + 0.5, y: y + 0.5 })),
      );
    }
  });
  return element(
    "div",
    "monitor",
    form.when(() => !recordScreen.problem, picture),
    form.when(() => recordScreen.problem, failure),
  );
}

let audio: AudioContext | undefined;

/** A short tone, for an author who is looking at the cube and not at the screen. */
export function beep(hertz: number): void {
  audio ??= new AudioContext();
  const [tone, volume] = [
    new OscillatorNode(audio, { frequency: hertz }),
    new GainNode(audio, { gain: 0.12 }),
  ];
  volume.gain.setTargetAtTime(0, audio.currentTime + 0.08, 0.02);
  tone.connect(volume).connect(audio.destination);
  tone.start();
  tone.stop(audio.currentTime + 0.25);
}
