import { type Quaternion, Vector3 } from "three";
import type { Face } from "./face.ts";
import type { Picture } from "./picture.ts";
import { flipped } from "./pose.ts";
import { type Refined, refine } from "./refine.ts";
import { type LensPrior, solve } from "./solve.ts";

/** Poses that differ by fewer radians than this are the same one. */
const same = 0.03;
/** All costs are negative log likelihoods. This much evidence overturns a choice. */
const decisive = 12;

/**
 * Markers in one plane also fit a second pose, tilted the other way. This returns that pose if it
 * fits about as well.
 */
export function rivalOf(
  fit: Refined,
  picture: Picture,
  faces: readonly Face[],
  prior: LensPrior,
): Refined | undefined {
  const normal = fit.faces[0]?.normal;
  if (!normal || fit.faces.some((face) => face.normal.dot(normal) < 0.98)) return undefined;
  const centre = fit.edges.reduce((sum, { point }) => sum.add(point), new Vector3());
  const pose = flipped(fit.pose, centre.divideScalar(fit.edges.length), normal);
  const distinct = (rotation: Quaternion) => rotation.angleTo(fit.pose.rotation) > same;
  const few = fit.edges.length > 150 ? fit.edges.filter((_, i) => i % 3 === 0) : fit.edges;
  const rough = solve(few, { pose, lens: fit.lens }, prior, 6);
  if (!rough || !distinct(rough.pose.rotation) || rough.spread > 2 * fit.spread) return undefined;
  // Measuring afresh lets it find markers that the first pose turns away.
  const rival = refine(picture, faces, rough, prior);
  return rival && distinct(rival.pose.rotation) ? rival : undefined;
}

/**
 * Chooses between two ambiguous poses. It keeps its choice until several frames speak against it.
 */
export class Referee {
  /** The evidence for the present choice: a cumulative sum, as in Page's test. */
  private lead = 0;

  /** Notes a frame that has only one pose. */
  settle(): void {
    this.lead = 2 * decisive;
  }

  /** `expected` is the rotation that the last frames lead to, and `up` is in the camera's axes. */
  choose(a: Refined, b: Refined, expected: Quaternion | undefined, up: Vector3): Refined {
    const off = ({ pose }: Refined) => expected?.angleTo(pose.rotation) ?? Math.PI;
    const [near, far] = off(a) <= off(b) ? [a, b] : [b, a];
    const evidence = advantage(near, far);
    if (off(near) > 0.6) {
      // With no past to go by, the anchor is likelier to stand as it was meant to, with Y up.
      const lean = ({ pose }: Refined) => 1 - up.clone().applyQuaternion(pose.rotation).y;
      this.lead = 0;
      return evidence + 4 * (lean(far) - lean(near)) >= 0 ? near : far;
    }
    // Errors repeat from frame to frame, so a slight preference must not add up.
    this.lead = Math.min(this.lead + evidence + 2, 2 * decisive);
    if (this.lead > -decisive) return near;
    this.lead = 0;
    return far;
  }
}

/** How much better one pose explains the picture than another. */
export function advantage(a: Refined, b: Refined): number {
  const [perMarker, independentEdges] = [40, 25];
  if (a.faces.length !== b.faces.length) return perMarker * (a.faces.length - b.faces.length);
  return 2 * independentEdges * Math.log(b.spread / a.spread);
}
