// Reads a humanoid's state from Look.data. The Go package script writes it, and
// docs/humanoid-format.md describes it.
import type { Look, Playback } from "../../client/index.ts";
import { clamp } from "./space.ts";

/** The seconds over which control of a limb fades between the motion and a visitor. */
export const limbFade = 0.3;

/** A motion that is playing. From the scene time `start`, it fades into the next over `seconds`. */
export interface Layer {
  readonly asset: string;
  readonly playback: Playback;
  readonly start: number;
  readonly seconds: number;
}

/** A limb that has been handed to a client. */
export interface HandedLimb {
  readonly name: string;
  readonly client: string;
  /** The name of the handle object. Its position minus `origin` is the limb's control. */
  readonly handle: string;
  readonly origin: readonly number[];
  /**
   * The visitor's share was `share` at the scene time `since`. It rises while held, or else falls.
   */
  readonly held: boolean;
  readonly since: number;
  readonly share: number;
}

export interface State {
  readonly skin: string;
  readonly inPlace: boolean;
  /** The layers, oldest first. The last one plays the object's own asset. */
  readonly layers: readonly Layer[];
  readonly limbs: readonly HandedLimb[];
}

interface Data extends Partial<Omit<State, "layers">> {
  fades?: (Omit<Layer, "playback"> & Omit<Playback, "active" | "name">)[];
}

export function readState({ data, asset, playback }: Look): State {
  const parsed: Data = data.length > 0 ? JSON.parse(new TextDecoder().decode(data)) : {};
  const { skin = "", inPlace = false, fades = [], limbs = [] } = parsed;
  const older = fades.map((fade) => ({ ...fade, playback: { ...fade, active: true, name: "" } }));
  const present = { asset, playback, start: Number.POSITIVE_INFINITY, seconds: 1 };
  return { skin, inPlace, layers: [...older, present], limbs };
}

/** The visitor's share of a limb at a scene time, before easing. */
export function shareAt({ held, since, share }: HandedLimb, time: number): number {
  return clamp(share + ((held ? 1 : -1) * (time - since)) / limbFade, 0, 1);
}
