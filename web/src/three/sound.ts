import { Group } from "three";
import type { SceneObject } from "../client/index.ts";
import { type Asset, AssetCache } from "./assets.ts";
import type { View, ViewContext } from "./view.ts";
import { Voice } from "./voice.ts";

class Sounds extends AssetCache<AudioBuffer> {
  protected decode(data: ArrayBuffer): Promise<AudioBuffer> {
    return this.context.speakers.context.decodeAudioData(data).catch(() => {
      throw new Error("this browser cannot play it; WAV and MP3 work everywhere");
    });
  }

  protected free(): void {}
}

/** Plays a sound from its object's position. It is at full volume within two metres. */
export class SoundView implements View {
  readonly node = new Group();
  private readonly asset: Asset<AudioBuffer>;
  private readonly volume: GainNode;
  private readonly panner: PannerNode;
  private readonly voice: Voice;

  constructor(
    object: SceneObject,
    private readonly context: ViewContext,
  ) {
    const audio = context.speakers.context;
    this.asset = context.shared(Sounds).acquire(object.look.asset);
    this.volume = new GainNode(audio);
    this.panner = new PannerNode(audio, { refDistance: 2 });
    this.volume.connect(this.panner).connect(audio.destination);
    this.voice = new Voice(this.volume);
  }

  update({ look, position }: SceneObject, time: number): boolean {
    const { speakers } = this.context;
    this.volume.gain.value = look.intensity;
    this.panner.positionX.value = position.x;
    this.panner.positionY.value = position.y;
    this.panner.positionZ.value = position.z;
    if (this.asset.value && !look.hidden && speakers.context.state === "running") {
      this.voice.follow(this.asset.value, look.playback, time + speakers.latency);
    } else {
      this.voice.stop();
    }
    return false;
  }

  dispose(): void {
    this.voice.stop();
    this.panner.disconnect();
    this.asset.release();
  }
}
