// The tablets' marker tracker. It may import three.js and ../target.ts. Start with Tracker.track.

import { Quaternion, type QuaternionTuple, Vector3, type Vector3Tuple } from "three";
import type { Target } from "../target.ts";
import { advantage, Referee, rivalOf } from "./ambiguity.ts";
import { Detector, type OpenCV } from "./detector.ts";
import { Face } from "./face.ts";
import { PoseFilter } from "./filter.ts";
import { Focal, type FocalHints } from "./focal.ts";
import { entry } from "./matrix.ts";
import type { Picture } from "./picture.ts";
import { carried, centredLens, type Lens } from "./pose.ts";
import { type Refined, refine } from "./refine.ts";
import { seeds } from "./seed.ts";
import { type LensPrior, solve } from "./solve.ts";

/** What is known about a picture apart from its pixels. */
export interface Moment {
  /** In seconds. */
  readonly time: number;
  /** The camera's rotation by the device's own sensors, in any frame that has Y up. */
  readonly attitude?: QuaternionTuple | undefined;
  /** The lens, where the device knows it. */
  readonly lens?: Lens | undefined;
}

/** What a picture says. It can be posted from a worker. */
export interface Finding {
  /** The camera in the anchor's frame, if the anchor shows. */
  readonly seen?: {
    readonly position: Vector3Tuple;
    readonly rotation: QuaternionTuple;
    /** The standard deviation of the position in this picture alone, in metres. */
    readonly sigma: number;
  };
  /** In pixels. */
  readonly focal: number;
  /** The focal length to remember. */
  readonly settled: number | undefined;
  /** The ids of markers that were read but are not the anchor's. */
  readonly otherIds: readonly number[];
}

/** Markers are first looked for in a copy of about this many pixels along its long side. */
const searchSize = 640;
/** The seconds for which a rotation tells the next one, where no gyroscope carries it on. */
const memory = 1.5;
const fixed = { sigma: 1e-6, distortionSigma: 1e-6 };
/** Distortion is not drawn, but it is fitted, or it would be taken for another focal length. */
const free = { sigma: 0.25, distortionSigma: 0.1 };

/**
 * Turns a camera's pictures into its poses. It follows the markers' edges from frame to frame, and
 * runs the detector only when it has lost them.
 */
export class Tracker {
  private readonly detector: Detector;
  private readonly faces: Face[];
  private readonly focal: Focal;
  private readonly referee = new Referee();
  private readonly filter = new PoseFilter();
  private last: (Moment & { fit: Refined }) | undefined;
  private misses = 0;
  private otherIds: number[] = [];

  constructor(cv: OpenCV, target: Target, hints: FocalHints = {}) {
    this.detector = new Detector(cv, target.dictionary);
    this.faces = target.markers.map((marker) => new Face(marker, this.detector.cells(marker.id)));
    this.focal = new Focal(hints);
  }

  track(picture: Picture, moment: Moment): Finding {
    const { width, height } = picture;
    const lensNow = () =>
      moment.lens ?? centredLens(this.focal.pixels(width, height), width, height);
    // Edges are found with the focal length free, so that a wrong one cannot hide them.
    const prior = { focal: lensNow().fx, ...(moment.lens ? fixed : free) };
    const first = this.follow(picture, lensNow(), prior) ?? this.search(picture, lensNow(), prior);
    const fit = first && this.disambiguate(first, picture, moment, prior);
    const lens = lensNow();
    const final = fit && solve(fit.edges, { ...fit, lens }, { focal: lens.fx, ...fixed });
    const known = { focal: lens.fx, settled: this.focal.settled, otherIds: this.otherIds };
    if (!fit || !final) {
      this.misses++;
      return known;
    }
    this.misses = 0;
    this.last = { ...moment, fit };
    const { position, rotation } = this.filter.update(final.pose, final.covariance, moment.time);
    const sigma = Math.sqrt([3, 4, 5].reduce((sum, i) => sum + entry(final.covariance, i), 0));
    const seen = { position: position.toArray(), rotation: rotation.toArray(), sigma };
    return { ...known, seen };
  }

  dispose(): void {
    this.detector.dispose();
  }

  private follow(picture: Picture, lens: Lens, prior: LensPrior): Refined | undefined {
    const before = this.last?.fit;
    if (!before || this.misses > 3 || before.lens.cx !== lens.cx) return undefined;
    const fit = refine(picture, this.faces, before, prior);
    // Where markers have gone missing, the rest may be holding on to a wrong pose.
    return fit?.certain && 2 * fit.faces.length > before.faces.length ? fit : undefined;
  }

  private search(picture: Picture, lens: Lens, prior: LensPrior): Refined | undefined {
    const by = Math.round(Math.max(picture.width, picture.height, searchSize) / searchSize);
    // The full picture shows distant markers but is slow, so a long search takes it only at times.
    for (const scale of by > 1 && this.misses % 4 === 0 ? [by, 1] : [by]) {
      const found = this.detector.detect(picture, scale);
      const sighted = found.flatMap(({ id, corners }) => {
        const face = this.faces.find(({ marker }) => marker.id === id);
        return face ? [{ face, corners }] : [];
      });
      this.otherIds = sighted.length > 0 ? [] : found.map(({ id }) => id).sort((a, b) => a - b);
      for (const seed of seeds(sighted, lens, prior).slice(0, 4)) {
        const fit = refine(picture, this.faces, seed, prior);
        if (fit) return fit;
      }
    }
    return undefined;
  }

  private disambiguate(fit: Refined, picture: Picture, moment: Moment, prior: LensPrior): Refined {
    const rival = rivalOf(fit, picture, this.faces, prior);
    let chosen = fit;
    if (rival) {
      const attitude = new Quaternion().fromArray(moment.attitude ?? [0, 0, 0, 1]);
      const up = new Vector3(0, 1, 0).applyQuaternion(attitude.invert());
      chosen = this.referee.choose(fit, rival, this.expected(moment), up);
    } else {
      this.referee.settle();
    }
    const clear = !rival || advantage(chosen, chosen === fit ? rival : fit) > 15;
    if (clear && !moment.lens) this.focal.learn(chosen, Math.max(picture.width, picture.height));
    return chosen;
  }

  private expected({ time, attitude }: Moment): Quaternion | undefined {
    const { last } = this;
    if (!last) return undefined;
    const { rotation } = last.fit.pose;
    if (attitude && last.attitude) return carried(rotation, last.attitude, attitude);
    return this.misses === 0 || time - last.time < memory ? rotation : undefined;
  }
}
