import { Vector3 } from "three";
import type { Face } from "./face.ts";
import { quantile } from "./matrix.ts";
import type { Picture } from "./picture.ts";
import { matrixOf } from "./pose.ts";
import { Probe, project } from "./probe.ts";
import { type Estimate, type Fit, type LensPrior, type Observation, solve } from "./solve.ts";

/** A pose that has been fitted to the edges of the markers, with the evidence for it. */
export interface Refined extends Fit {
  readonly edges: readonly Observation[];
  /** The markers whose pattern is where the pose puts it. */
  readonly faces: readonly Face[];
  /** So much of the patterns is there that nothing else could look like this. */
  readonly certain: boolean;
}

/** The cosine of 82°, past which a marker is too oblique to use. */
const leastFacing = 0.14;
/** In grey levels. */
const leastContrast = 8;
const leastEdges = 16;
/** More markers than this cost time and add little. */
const mostFaces = 12;

/** Moves a pose that is within about a cell of the truth onto the edges, if they bear it out. */
export function refine(
  picture: Picture,
  faces: readonly Face[],
  start: Estimate,
  prior: LensPrior,
): Refined | undefined {
  const near = aim(picture, faces, start).flatMap(({ probes }) => roughEdges(probes));
  let estimate = near.length >= leastEdges ? solve(near, start, prior, 5) : undefined;
  // Measuring again finds the markers that the first fit has brought into place.
  for (let round = 0; estimate; round++) {
    const aimed = aim(picture, faces, estimate);
    const found = aimed.map(exactEdges).filter(({ edges }) => edges.length > 0);
    const edges = found.flatMap((each) => each.edges);
    const fit = edges.length >= leastEdges ? solve(edges, estimate, prior) : undefined;
    if (!fit) return undefined;
    if (round > 0 || (found.length === aimed.length && fit.spread < 0.15)) {
      const cell = Math.max(...found.map((each) => each.cell));
      if (fit.spread > Math.max(0.12 * cell, 0.35)) return undefined;
      const shares = found.map(({ edges, face }) => edges.length / face.edges.length);
      const certain = Math.max(...shares) > 0.85 || shares.reduce((a, b) => a + b) > 1.5;
      return { ...fit, edges, faces: found.map(({ face }) => face), certain };
    }
    estimate = fit;
  }
  return undefined;
}

interface Aimed {
  readonly face: Face;
  readonly probes: readonly Probe[];
}

/** Probes for the largest of the markers that an estimate puts in view. */
function aim(picture: Picture, faces: readonly Face[], { pose, lens }: Estimate): Aimed[] {
  const view = matrixOf(pose).invert();
  const pixel = new Vector3();
  const shows = (corner: Vector3) => {
    const { x, y, z } = project(corner, view, lens, pixel);
    return z > 0 && x > 0 && y > 0 && x < picture.width && y < picture.height;
  };
  const size = (face: Face) =>
    (face.facing(pose.position) * face.up.lengthSq()) /
    face.centre.distanceToSquared(pose.position);
  return faces
    .filter((face) => face.facing(pose.position) > leastFacing)
    .filter((face) => shows(face.centre) || face.marker.corners.some(shows))
    .sort((a, b) => size(b) - size(a))
    .slice(0, mostFaces)
    .map((face) => {
      const probes = face.edges.map((edge) => new Probe(edge, picture, view, lens));
      return { face, probes: probes.filter((probe) => probe.usable) };
    })
    .filter(({ probes }) => probes.length >= leastEdges);
}

function roughEdges(probes: readonly Probe[]): Observation[] {
  const rises = probes.map((probe) => probe.search());
  const typical = quantile(rises, 0.8);
  if (typical < leastContrast / 2) return [];
  // A marker that is covered has only faint edges, which must not outvote the others.
  const weight = Math.min(typical / 40, 1) ** 2;
  return probes.filter((_, i) => (rises[i] ?? 0) > 0.3 * typical).map((p) => p.observation(weight));
}

/** A finger only takes edges away, while a wrong pose also finds some that run the wrong way. */
function exactEdges({ face, probes }: Aimed): { face: Face; cell: number; edges: Observation[] } {
  const steps = probes.map((probe) => probe.step());
  const contrast = quantile(steps.map(Math.abs), 0.8);
  const inFavour = steps.filter((step) => step > 0.25 * contrast).length;
  const against = steps.filter((step) => step < -0.25 * contrast).length;
  const enough = inFavour >= Math.max(0.6 * probes.length, 0.3 * face.edges.length);
  const edges: Observation[] = [];
  if (contrast >= leastContrast && enough && 12 * against <= inFavour) {
    for (const [i, probe] of probes.entries()) {
      const strength = Math.min((steps[i] ?? 0) / contrast, 1);
      const resolved = Math.min(probe.cell / 5, 1) ** 2;
      const placed = strength > 0.25 && probe.polish();
      if (placed) edges.push(probe.observation(strength * resolved));
    }
  }
  const cell = probes.reduce((sum, probe) => sum + probe.cell, 0) / probes.length;
  return { face, cell, edges };
}
