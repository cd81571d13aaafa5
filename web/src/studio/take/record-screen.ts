import { button } from "../../ui/button.ts";
import { showError } from "../../ui/dialog.ts";
import { element } from "../../ui/dom.ts";
import { type Binding, Form } from "../../ui/fields.ts";
import { icons } from "../../ui/icons.ts";
import { sentence } from "../../ui/request.ts";
import { runShortcut } from "../../ui/shortcuts.ts";
import type { Draft } from "../model.ts";
import { Capture, type FrameResult, type Purpose } from "./capture.ts";
import { CameraFeed } from "./feed.ts";
import { calibrateFromVideo, isVideo } from "./files.ts";
import {
  type Calibration,
  type CameraState,
  cameraState,
  offerCalibration,
  saveCamera,
} from "./lens.ts";
import { beep, monitor } from "./monitor.ts";
import { calibrateStep, printSheets, printStep, recordStep } from "./steps.ts";

const steps = { print: "1 Print", calibrate: "2 Calibrate", record: "3 Record" };
type Step = keyof typeof steps;

/** How long the cube must be hidden to end a recording, in seconds. */
const hiddenLimit = 2;
const optionsKey = "kiseki-studio-camera";

/** The recording screen. On first use it leads the author through printing and calibration. */
export class RecordScreen {
  readonly root = element("section", "record-screen");
  /** The author's choices, which are kept in localStorage. */
  readonly options = {
    paper: (/-(US|CA|MX)$/.test(navigator.language) ? "letter" : "a4") as "a4" | "letter",
    countdown: "3" as "0" | "3" | "10",
    stopHidden: true,
    mirror: false,
    calibrated: true,
    /** Whether the author has reached the recording step before. */
    introduced: false,
  };
  step: Step = "print";
  phase: "idle" | "counting" | "recording" | "finishing" = "idle";
  /** The seconds left in the countdown. */
  count = 0;
  state: CameraState = { lens: null, error: "", unavailable: "" };
  /** The tracker's result for the latest frame that it has finished. */
  tracked: FrameResult | undefined;
  /** Why the camera cannot be used, or "" if it can. */
  problem = "";
  devices: MediaDeviceInfo[] = [];
  readonly device: Binding<string> = {
    get: () => this.feed.device,
    set: (id) => this.switchTo(id),
  };

  private readonly form = new Form();
  private readonly feed = new CameraFeed(
    (read) => this.capture?.offer(read),
    () => this.fail(new Error("The camera was disconnected. Connect it, and try again.")),
  );
  /** The id of the camera that the author chose, or "" for the default. */
  private chosen = "";
  private capture: Capture | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;
  /** The time of the last frame that showed the cube. It is infinite until there is one. */
  private lastSeen = Number.POSITIVE_INFINITY;

  constructor(
    private readonly done: (draft: Draft) => void,
    leave: () => void,
  ) {
    const { form } = this;
    Object.assign(this.options, JSON.parse(localStorage.getItem(optionsKey) ?? "{}"));
    const during = (step: Step, part: HTMLElement) => form.when(() => this.step === step, part);
    const back = button("Takes", leave, icons.back);
    back.classList.add("quiet", "back");
    const chooser = form.segments("Step", steps, {
      get: () => this.step,
      set: (step) => this.go(step),
    });
    const panels = [
      during("print", printStep(form, this)),
      during("calibrate", calibrateStep(form, this)),
      during("record", recordStep(form, this)),
    ];
    const side = element(
      "aside",
      "inspector",
      element("div", "summary", back, chooser),
      element("div", "groups", ...panels),
    );
    form.watch(() => (side.inert = this.phase !== "idle"));
    const picture = form.when(() => this.step !== "print", monitor(form, this, this.feed.video));
    this.root.append(
      during("print", element("div", "sheets", printSheets(form, this))),
      picture,
      side,
    );
    const trigger = () => this.trigger();
    const stop = () => {
      if (this.phase !== "idle") trigger();
    };
    const keys = [
      { help: "", keys: { " ": trigger, PageDown: trigger, PageUp: trigger, Escape: stop } },
    ];
    addEventListener("keydown", (event) => {
      if (this.root.isConnected && this.step === "record" && !event.repeat)
        runShortcut(event, keys);
    });
  }

  /** How long the recording has run. */
  get time(): number {
    return this.capture?.time ?? 0;
  }

  /** Chooses the first step that is still to be done. */
  async open(): Promise<void> {
    this.state = await cameraState();
    this.step = this.state.lens || this.options.introduced ? "record" : "print";
  }

  /** Releases the camera. A recording in progress is kept as an unsaved take. */
  close(): void {
    clearTimeout(this.timer);
    this.phase = "idle";
    this.feed.stop();
    this.begin(undefined);
  }

  /** Returns a binding for one of the options, which stores it whenever it is set. */
  option<K extends keyof RecordScreen["options"]>(name: K): Binding<RecordScreen["options"][K]> {
    const set = (value: RecordScreen["options"][K]) => {
      this.options[name] = value;
      localStorage.setItem(optionsKey, JSON.stringify(this.options));
      if (name === "mirror" || name === "calibrated") void this.go(this.step);
      this.form.refresh();
    };
    return { get: () => this.options[name], set };
  }

  /** Shows a step, and starts or stops the camera to suit it. */
  async go(step: Step): Promise<void> {
    [this.step, this.problem] = [step, ""];
    this.begin(undefined);
    if (step === "print") return this.feed.stop();
    if (step === "record") {
      this.option("introduced").set(true);
      this.root.querySelector<HTMLElement>(".shutter")?.focus();
    }
    try {
      if (!this.feed.running) await this.feed.start(this.chosen, this.state.lens);
      const devices = await navigator.mediaDevices.enumerateDevices();
      this.devices = devices.filter(({ kind }) => kind === "videoinput");
      const wanted = this.feed.running && this.step === step && this.phase === "idle";
      if (wanted) this.begin(step === "record" ? "look" : "calibrate");
    } catch (error) {
      this.fail(error);
    }
  }

  /**
   * Starts the countdown, cancels it, or ends the recording. One control does all three, because
   * the author's other hand holds the cube.
   */
  trigger(): void {
    if (this.step !== "record" || this.problem || !this.feed.running) return;
    if (this.phase === "idle") this.countDown(Number(this.options.countdown));
    else if (this.phase === "recording") void this.stop();
    else if (this.phase === "counting") {
      clearTimeout(this.timer);
      this.phase = "idle";
    }
    this.form.refresh();
  }

  calibrate(): Promise<void> {
    const { capture } = this;
    this.capture = undefined;
    return this.adoptCalibration(
      async () => !!capture && offerCalibration(await capture.finish<Calibration>("solve")),
    );
  }

  calibrateFrom(file: File): Promise<void> {
    return this.adoptCalibration(() =>
      isVideo(file) ? calibrateFromVideo(file) : saveCamera(file),
    );
  }

  /** Runs calibrate, and moves on to the recording step if that saved a calibration. */
  private async adoptCalibration(calibrate: () => Promise<boolean>): Promise<void> {
    try {
      const saved = await calibrate();
      if (!saved) return await this.go(this.step);
      this.state = await cameraState();
      this.options.calibrated = true;
      this.feed.stop();
      await this.go("record");
    } catch (error) {
      await showError("The camera is not calibrated", error);
      await this.go(this.step);
    }
  }

  private switchTo(device: string): void {
    this.chosen = device;
    this.feed.stop();
    void this.go(this.step);
  }

  private countDown(count: number): void {
    [this.count, this.phase] = [count, count > 0 ? "counting" : "recording"];
    beep(count > 0 ? 660 : 990);
    if (count > 0) this.timer = setTimeout(() => this.countDown(count - 1), 1000);
    else this.begin("record");
    this.form.refresh();
  }

  /** Ends the current capture, and starts a new one if a purpose is given. */
  private begin(purpose: Purpose | undefined): void {
    // A capture that has failed has already reported its error.
    this.capture?.finish().catch(() => {});
    const { mirror, calibrated } = this.options;
    const flags = [mirror ? "mirror" : "", calibrated && this.state.lens ? "calibrated" : ""];
    const fail = (error: unknown) => this.fail(error);
    this.capture =
      purpose && new Capture(purpose, flags, (tracked) => this.showResult(tracked), fail);
    [this.tracked, this.lastSeen] = [undefined, Number.POSITIVE_INFINITY];
    this.form.refresh();
  }

  private showResult(tracked: FrameResult): void {
    this.tracked = { ...tracked, advice: tracked.advice && sentence(tracked.advice) };
    if (tracked.found) this.lastSeen = tracked.t;
    const hidden = this.options.stopHidden && tracked.t - this.lastSeen > hiddenLimit;
    if (this.phase === "recording" && hidden) void this.stop();
    this.form.refresh();
  }

  private async stop(): Promise<void> {
    const { capture } = this;
    [this.capture, this.phase] = [undefined, "finishing"];
    this.form.refresh();
    beep(440);
    try {
      if (capture) this.done(await capture.finish<Draft>());
    } catch (error) {
      this.phase = "idle";
      await Promise.all([showError("There is no take", error), this.go("record")]);
    }
  }

  /** Handles a failure of the camera or the tracker. A recording keeps its frames so far. */
  private fail(error: unknown): void {
    if (this.phase === "recording") {
      this.feed.stop();
      void this.stop();
      return;
    }
    this.close();
    this.problem = sentence(error);
    this.form.refresh();
  }
}
