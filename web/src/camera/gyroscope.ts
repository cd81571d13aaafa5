import { Euler, MathUtils, Quaternion, type QuaternionTuple, Vector3 } from "three";
import type { Hud } from "../ui/hud.ts";

/** How many readings are kept, at about 60 a second. */
const kept = 60;

/** Tracks the device's rotation from deviceorientation events. */
export class Gyroscope {
  private readonly readings: { time: number; device: Quaternion }[] = [];
  private readonly listening = new AbortController();
  private button: HTMLElement | undefined;

  constructor(private readonly hud: Hud) {
    const { signal } = this.listening;
    addEventListener("deviceorientation", (event) => this.read(event), { signal });
    void this.ask();
  }

  /**
   * Returns the camera's rotation at a time in seconds, in a frame with Y up, if there are
   * readings.
   */
  at(time: number, facesUser: boolean): QuaternionTuple | undefined {
    const next = this.readings.findIndex((reading) => reading.time >= time);
    const after = this.readings.at(next);
    if (!after) return undefined;
    const before = this.readings[next - 1] ?? after;
    const share = before === after ? 0 : (time - before.time) / (after.time - before.time);
    return about(1, 0, 0, -Math.PI / 2)
      .multiply(before.device.clone().slerp(after.device, share))
      .multiply(about(0, 0, 1, -screenAngle()))
      .multiply(about(0, 1, 0, facesUser ? Math.PI : 0))
      .toArray();
  }

  dispose(): void {
    this.listening.abort();
    this.button?.remove();
  }

  private read({ alpha, beta, gamma, timeStamp }: DeviceOrientationEvent): void {
    if (alpha === null || beta === null || gamma === null) return;
    const [x = 0, y = 0, z = 0] = [beta, gamma, alpha].map(MathUtils.degToRad);
    const device = new Quaternion().setFromEuler(new Euler(x, y, z, "ZXY"));
    this.readings.push({ time: timeStamp / 1000, device });
    if (this.readings.length > kept) this.readings.shift();
  }

  /**
   * Requests permission to use the sensors. Safari rejects the request unless it follows a touch,
   * so a rejection shows a button that requests it again.
   */
  private async ask(): Promise<void> {
    const sensor: object | undefined = window.DeviceOrientationEvent;
    const guarded = sensor as { requestPermission?(): Promise<string> } | undefined;
    const answer = await guarded?.requestPermission?.().catch(() => "prompt");
    this.button?.remove();
    if (answer !== "prompt" || this.listening.signal.aborted) return;
    this.button = this.hud.button("Allow motion", undefined, () => void this.ask());
    this.button.classList.add("primary");
    this.hud.controls.append(this.button);
  }
}

/** The angle by which the screen is turned from portrait, in radians. */
export function screenAngle(): number {
  // Prefer window.orientation: on an iPad, screen.orientation is measured from landscape, but the
  // sensors measure from portrait.
  return MathUtils.degToRad(window.orientation ?? screen.orientation?.angle ?? 0);
}

function about(x: number, y: number, z: number, angle: number): Quaternion {
  return new Quaternion().setFromAxisAngle(new Vector3(x, y, z), angle);
}
