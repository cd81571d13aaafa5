import type { Vec3 } from "../../client/index.ts";
import type { Speakers } from "../../three/speakers.ts";
import { AudioQueue } from "./audio-queue.ts";
import type { Playing } from "./body.ts";
import type { Feed } from "./feed.ts";

/** Plays the sound of a humanoid's motions from its position, and cross-fades it as they do. */
export class Soundtrack {
  private readonly queues = new Map<Feed, AudioQueue>();
  private panner: PannerNode | undefined;

  constructor(private readonly speakers: Speakers) {}

  /** Whether the audio output is running. Audio is not requested from the server until it is. */
  get open(): boolean {
    return this.panner?.context.state === "running";
  }

  follow(playing: readonly Playing[], time: number, volume: number, place: Vec3): void {
    const sounding = playing.filter(({ feed }) => volume > 0 && feed.motion?.sampleRate);
    for (const [feed, queue] of this.queues) {
      if (this.open && sounding.some((p) => p.feed === feed)) continue;
      queue.dispose();
      this.queues.delete(feed);
    }
    if (sounding.length === 0) return;
    if (!this.panner) {
      this.panner = new PannerNode(this.speakers.context, { refDistance: 4 });
      this.panner.connect(this.speakers.context.destination);
    }
    this.panner.positionX.value = place.x;
    this.panner.positionY.value = place.y;
    this.panner.positionZ.value = place.z;
    for (const { feed, layer, share } of this.open ? sounding : []) {
      const queue = this.queues.get(feed) ?? new AudioQueue(this.panner);
      this.queues.set(feed, queue);
      queue.follow(feed, layer.playback, time + this.speakers.latency, volume * share);
    }
  }

  dispose(): void {
    for (const queue of this.queues.values()) queue.dispose();
    this.panner?.disconnect();
  }
}
