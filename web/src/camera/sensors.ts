import { MathUtils } from "three";
import type { Hud } from "../ui/hud.ts";
import { faultyMotionNotice, refusedMotionNotice } from "./advice.ts";
import { Imu } from "./imu.ts";
import type { Moment } from "./tracker.ts";

/** The tracker may doubt sound sensors for a moment, so a fault must last this many seconds. */
const lastingFault = 5;

/** Listens to the device's motion sensors, and asks for them where the browser wants that. */
export class Sensors {
  private readonly imu = new Imu();
  private readonly listening = new AbortController();
  private button: HTMLElement | undefined;
  private faultySince: number | undefined;
  private toldOfFault = false;

  constructor(private readonly hud: Hud) {
    const { signal } = this.listening;
    const { imu } = this;
    addEventListener("deviceorientation", (event) => imu.addOrientation(event), { signal });
    addEventListener("devicemotion", (event) => imu.addMotion(event, screenAngle()), { signal });
    void this.ask();
  }

  /**
   * Returns what the sensors say about a picture, which was taken at a time in seconds and with
   * the screen at an angle. Each reading is given only once, so the tracker must get the result.
   */
  moment(time: number, facesUser: boolean, angle = screenAngle()): Moment {
    const mounting = { screenAngle: angle, facesUser };
    return {
      time,
      attitude: this.imu.attitude(time, mounting)?.toArray(),
      // A front camera looks the other way, so its picture turns the other way.
      screenAngle: facesUser ? -angle : angle,
      imu: this.imu.take(mounting),
    };
  }

  /**
   * Takes the tracker's verdict on the sensors at a time. If a fault lasts, the visitor is told,
   * once.
   */
  judge(faulty: boolean, time: number): void {
    this.faultySince = faulty ? (this.faultySince ?? time) : undefined;
    if (this.toldOfFault || time - (this.faultySince ?? time) < lastingFault) return;
    this.toldOfFault = true;
    this.hud.notify("motion", faultyMotionNotice);
  }

  dispose(): void {
    this.listening.abort();
    this.button?.remove();
    this.hud.notify("motion");
  }

  /**
   * Requests permission to use the sensors. One answer covers both kinds of event. Safari rejects
   * the request unless it follows a touch, so a rejection shows a button that requests it again.
   */
  private async ask(): Promise<void> {
    const sensor: object | undefined = window.DeviceMotionEvent;
    const guarded = sensor as { requestPermission?(): Promise<string> } | undefined;
    const answer = await guarded?.requestPermission?.().catch(() => "prompt");
    this.button?.remove();
    if (this.listening.signal.aborted) return;
    if (answer === "denied") this.hud.notify("motion", refusedMotionNotice);
    if (answer !== "prompt") return;
    this.button = this.hud.button("Allow motion", undefined, () => void this.ask());
    this.button.classList.add("primary");
    this.hud.controls.append(this.button);
  }
}

/** The angle by which the screen is turned from where the sensors' Y is up, in radians. */
export function screenAngle(): number {
  // Prefer window.orientation: on an iPad, screen.orientation is measured from landscape, but the
  // sensors measure from portrait.
  return MathUtils.degToRad(window.orientation ?? screen.orientation?.angle ?? 0);
}
