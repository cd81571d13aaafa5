import { type Frame, find, type Look, type SceneObject } from "../../client/index.ts";
import { sub, type Vec3 } from "../../client/motion.ts";
import type { Feed, Sample } from "./feed.ts";
import { Limb } from "./limb.ts";
import type { Skeleton, Stance } from "./skeleton.ts";
import { ease, vec } from "./space.ts";
import { type HandedLimb, type Layer, readState, type State, shareAt } from "./state.ts";

/** A layer with its feed and its current weight in the blend. */
export interface Playing {
  readonly layer: Layer;
  readonly feed: Feed;
  share: number;
  sample?: Sample | undefined;
}

/** A visitor's control of a limb: its weight against the motion, and where it puts the limb. */
export interface LimbOverride {
  readonly share: number;
  readonly control: Vec3;
}

/** Returns the override for a limb that this client controls, and undefined for any other limb. */
export type LocalOverride = (
  handed: HandedLimb,
  handle: SceneObject,
  limb: Limb,
) => LimbOverride | undefined;

/**
 * Computes a humanoid's stance from its motions and its limbs' handles, without drawing it. It
 * takes the same steps as the Go package script, so that scripts and clients agree on the pose.
 */
export class Body {
  state: State | undefined;
  playing: Playing[] = [];
  /**
   * Both are undefined until the first block has arrived. The stance is replaced when it changes.
   */
  skeleton: Skeleton | undefined;
  stance: Stance | undefined;

  private look: Look | undefined;
  private readonly limbs = new Map<string, { limb: Limb; handle: SceneObject | undefined }>();
  /** The values that the stance was computed from. If they have not changed, it is reused. */
  private inputs: unknown[] = [];
  /** The scene time of the last call to pose. */
  private posed = 0;

  constructor(private readonly open: (asset: string) => Feed) {}

  /** Applies a look, keeps its motions streaming, and samples each at the given time. */
  follow(look: Look, time: number, mute: boolean): State {
    if (look !== this.look || !this.state) {
      [this.look, this.state] = [look, readState(look)];
      this.match(this.state.layers);
    }
    let left = 1;
    for (const [i, playing] of [...this.playing.entries()].reverse()) {
      const { layer, feed } = playing;
      playing.share = left * this.fadeIn(i, time);
      left -= playing.share;
      if (!look.hidden) feed.follow(layer.playback, time, mute);
      playing.sample = feed.sample(layer.playback, time);
    }
    return this.state;
  }

  /**
   * Computes the stance for a skin's skeleton or, without a skin, for the motion's own skeleton.
   */
  pose(frame: Frame, skin?: Skeleton, localOverride?: LocalOverride): void {
    const { time } = frame;
    const body = skin ?? this.playing.findLast((p) => p.sample)?.sample?.motion.skeleton;
    const elapsed = Math.max(time - this.posed, 0);
    this.posed = time;
    if (!body || !this.state) return;
    const overrides = this.state.limbs.map((handed) =>
      this.overrideOf(handed, frame, localOverride),
    );
    const moving = overrides.some(({ override }) => override) && time;
    const inputs = [body, this.state, moving, ...this.playing.flatMap((p) => [p.sample, p.share])];
    if (moving === false && inputs.every((input, i) => input === this.inputs[i])) return;
    this.inputs = inputs;

    let stance: Stance | undefined;
    for (const [i, { sample }] of this.playing.entries()) {
      if (!sample) continue;
      const from = sample.motion.skeleton;
      let next = this.state.inPlace ? from.centre(sample.stance) : sample.stance;
      if (skin) next = skin.retarget(from, next);
      else if (from !== body) next = body.stretch(from, next);
      stance = stance ? body.blend(stance, next, this.fadeIn(i, time)) : next;
    }
    if (!stance) return;
    for (const { limb, override } of overrides) {
      if (!override || !body.humanoid) continue;
      stance = body.blend(
        stance,
        limb.pose(body, stance, override.control, elapsed),
        ease(override.share),
      );
    }
    [this.skeleton, this.stance] = [body, stance];
  }

  dispose(): void {
    this.match([]);
  }

  /** How far a layer has faded in over the layers before it, from 0 to 1. */
  private fadeIn(index: number, time: number): number {
    const before = this.playing[index - 1]?.layer;
    return before ? ease((time - before.start) / before.seconds) : 1;
  }

  /**
   * Assigns a feed to each layer: its previous one, another of the same motion, or else a new one.
   */
  private match(layers: readonly Layer[]): void {
    const old = new Set(this.playing);
    const take = (layer: Layer, exactly: boolean) => {
      const found = [...old].find(({ layer: { asset, playback } }) => {
        const same = playback.since === layer.playback.since;
        return asset === layer.asset && (same || !exactly);
      });
      if (found) old.delete(found);
      return found?.feed;
    };
    const kept = layers.map((layer) => take(layer, true));
    this.playing = layers.map((layer, i) => {
      return { layer, share: 0, feed: kept[i] ?? take(layer, false) ?? this.open(layer.asset) };
    });
    for (const { feed } of old) feed.dispose();
  }

  /** Returns a limb, with its override if a visitor currently has any share of it. */
  private overrideOf(handed: HandedLimb, frame: Frame, localOverride?: LocalOverride) {
    const known = this.limbs.get(handed.name) ?? { limb: new Limb(handed.name), handle: undefined };
    this.limbs.set(handed.name, known);
    if (
      known.handle?.name !== handed.handle ||
      frame.objects.get(known.handle.id) !== known.handle
    ) {
      known.handle = find(frame, handed.handle);
    }
    const { limb, handle } = known;
    const override =
      handle &&
      (localOverride?.(handed, handle, limb) ?? {
        share: shareAt(handed, frame.time),
        control: sub(handle.position, vec(handed.origin)),
      });
    if (override && override.share > 0) return { limb, override };
    limb.rest();
    return { limb };
  }
}
