import { Vector3 } from "three";
import { apply, entry, invert, type Matrix, quantile, square } from "./matrix.ts";
import { type Lens, matrixOf, moved, type Pose } from "./pose.ts";

/** Says that a point of the anchor shows on the line nx·x + ny·y = offset. */
export interface Observation {
  readonly point: Vector3;
  readonly nx: number;
  readonly ny: number;
  readonly offset: number;
  readonly weight: number;
  /** It is an edge with white towards (nx, ny). Glare and ink move all such edges alike. */
  readonly bleeds: boolean;
}

export interface Estimate {
  readonly pose: Pose;
  readonly lens: Lens;
}

export interface Fit extends Estimate {
  /** The typical residual, in pixels. */
  readonly spread: number;
  /** The covariance of the turn, the shift, the log focal length, the distortion and the bleed. */
  readonly covariance: Matrix;
}

/** What the focal length is believed to be, and the standard deviation of its logarithm. */
export interface LensPrior {
  readonly focal: number;
  readonly sigma: number;
  /** The standard deviation of the distortion around zero. */
  readonly distortionSigma: number;
}

const unknowns = 9;
/** No edge is placed better than this, in pixels. */
const leastSpread = 0.02;
/** Neighbouring edges err together, so this many count as one. */
const correlated = 4;

/** Fits a pose and the lens by Gauss-Newton, with Cauchy weights against stray edges. */
export function solve(
  seen: readonly Observation[],
  start: Estimate,
  prior: LensPrior,
  rounds = 12,
): Fit | undefined {
  let { pose, lens } = start;
  let bleed = 0;
  for (let round = 1; ; round++) {
    const sums = normalEquations(seen, { pose, lens }, bleed);
    if (!sums) return undefined;
    const { information, gradient, spread } = sums;
    const firmness = [0, 0, 0, 0, 0, 0, prior.sigma ** -2, prior.distortionSigma ** -2, 1];
    const offPrior = [0, 0, 0, 0, 0, 0, Math.log(lens.fx / prior.focal), lens.distortion, bleed];
    const held = (i: number) => firmness[i] ?? 0;
    const covariance = invert(
      square(unknowns, (i, j) => entry(information, i, j) + (i === j ? held(i) + 1e-3 : 0)),
    );
    if (!covariance) return undefined;
    const downhill = gradient.map((g, i) => -g - held(i) * (offPrior[i] ?? 0));
    const full = apply(covariance, downhill);
    const turn = Math.hypot(...full.slice(0, 3));
    const shorten = Math.max(1, turn / 0.3, Math.abs(full[6] ?? 0) / 0.2);
    const step = full.map((x) => x / shorten);
    const zoom = Math.exp(step[6] ?? 0);
    pose = moved(pose, step);
    lens = {
      ...lens,
      fx: lens.fx * zoom,
      fy: lens.fy * zoom,
      distortion: lens.distortion + (step[7] ?? 0),
    };
    bleed += step[8] ?? 0;
    const gain = full.reduce((sum, x, i) => sum + x * (downhill[i] ?? 0), 0);
    if (gain < 0.05 || round >= rounds) return { pose, lens, spread, covariance };
  }
}

function normalEquations(seen: readonly Observation[], { pose, lens }: Estimate, bleed: number) {
  const view = matrixOf(pose).invert();
  const p = new Vector3();
  const slopes = new Float64Array(seen.length * unknowns);
  const residuals = new Float64Array(seen.length);
  for (const [i, { point, nx, ny, offset, bleeds }] of seen.entries()) {
    const { x, y, z } = p.copy(point).applyMatrix4(view);
    if (!(z < 0)) return undefined;
    const pinhole = (ny * lens.fy * y - nx * lens.fx * x) / z;
    const radius2 = (x * x + y * y) / (z * z);
    const stretch = 1 + lens.distortion * radius2;
    const outwards = (2 * pinhole * lens.distortion) / (z * z);
    const gx = outwards * x - (stretch * nx * lens.fx) / z;
    const gy = outwards * y + (stretch * ny * lens.fy) / z;
    const gz = -(gx * x + gy * y) / z;
    const b = bleeds ? 1 : 0;
    residuals[i] = stretch * pinhole + nx * lens.cx + ny * lens.cy - offset + b * bleed;
    const [tx, ty, tz] = [z * gy - y * gz, x * gz - z * gx, y * gx - x * gy];
    const row = [tx, ty, tz, -gx, -gy, -gz, stretch * pinhole, radius2 * pinhole, b];
    slopes.set(row, i * unknowns);
  }
  const scale = Math.max(1.48 * quantile(residuals.map(Math.abs), 0.5), leastSpread);
  const sums = new Float64Array(unknowns * unknowns);
  const gradient = new Array<number>(unknowns).fill(0);
  let [squares, total] = [0, 0];
  for (const [i, { weight }] of seen.entries()) {
    const residual = residuals[i] ?? 0;
    const trust = weight / (1 + (residual / (3 * scale)) ** 2);
    squares += trust * residual * residual;
    total += trust;
    for (let a = 0; a < unknowns; a++) {
      const slope = (trust / (correlated * scale * scale)) * (slopes[i * unknowns + a] ?? 0);
      gradient[a] = (gradient[a] ?? 0) + slope * residual;
      for (let b = 0; b <= a; b++) {
        const at = a * unknowns + b;
        sums[at] = (sums[at] ?? 0) + slope * (slopes[i * unknowns + b] ?? 0);
      }
    }
  }
  const information = square(
    unknowns,
    (a, b) => sums[Math.max(a, b) * unknowns + Math.min(a, b)] ?? 0,
  );
  return { information, gradient, spread: Math.max(Math.sqrt(squares / total), leastSpread) };
}
