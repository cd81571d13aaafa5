import { type Quaternion, Vector3 } from "three";

const gestures = ["pointerup", "keydown"];
const forward = new Vector3();
const up = new Vector3();

/**
 * A mirror's audio output. It opens on first use, so a silent scene needs no permission to play.
 */
export class Speakers {
  private audio: AudioContext | undefined;
  private opened = 0;

  get context(): AudioContext {
    if (!this.audio) {
      this.audio = new AudioContext();
      this.opened = performance.now();
      for (const gesture of gestures) addEventListener(gesture, this.resume, true);
    }
    return this.audio;
  }

  /**
   * Whether the browser's autoplay policy is blocking the scene's sound until the user interacts.
   */
  get blocked(): boolean {
    // Wait half a second before saying so, because even an allowed output takes a moment to start.
    return !!this.audio && this.audio.state !== "running" && performance.now() - this.opened > 500;
  }

  /** The seconds from starting a sound to hearing it. */
  get latency(): number {
    return (this.audio?.baseLatency ?? 0) + (this.audio?.outputLatency || 0);
  }

  /** Starts the output. Any touch, click or key in the page does this. */
  readonly resume = (): void => {
    if (this.audio && this.audio.state !== "running") this.audio.resume().catch(() => {});
  };

  /** Puts the listener's ears at a pose in the scene's space. */
  listenFrom(position: Vector3, rotation: Quaternion): void {
    forward.set(0, 0, -1).applyQuaternion(rotation);
    up.set(0, 1, 0).applyQuaternion(rotation);
    // Firefox supports only these deprecated methods, and not the listener's AudioParams.
    this.audio?.listener.setPosition(position.x, position.y, position.z);
    this.audio?.listener.setOrientation(forward.x, forward.y, forward.z, up.x, up.y, up.z);
  }

  dispose(): void {
    for (const gesture of gestures) removeEventListener(gesture, this.resume, true);
    void this.audio?.close();
    this.audio = undefined;
  }
}
