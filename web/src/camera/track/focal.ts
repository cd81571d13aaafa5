import { entry } from "./matrix.ts";
import type { Fit } from "./solve.ts";

/** What is known of a camera beforehand. Focal lengths are multiples of the long side. */
export interface FocalHints {
  /** The horizontal field of view, in degrees. */
  readonly fov?: number | undefined;
  readonly remembered?: number | undefined;
}

/** An estimate: the logarithm of a focal length, and the inverse of its variance. */
interface Opinion {
  readonly value: number;
  readonly weight: number;
}

const fromFov = (degrees: number) => 0.5 / Math.tan((degrees * Math.PI) / 360);
/** Tablets' main cameras see about 60° to 70° along the long side. */
const typical: Opinion = { value: Math.log(fromFov(65)), weight: 0.25 ** -2 };
const rememberedSigma = 0.03;
/**
 * The least standard deviation of any view's estimate, because no lens or sheet of paper is
 * perfect.
 */
const minSigma = 0.005;
const mostViews = 200;

/**
 * The camera's focal length: given, or the weighted mean of what views of the anchor say. Frames
 * from one place share their errors, so they count as one view.
 */
export class Focal {
  private readonly views = new Map<string, Opinion & { frames: number }>();
  private given: number[] | undefined;

  constructor(private readonly hints: FocalHints) {}

  /** In pixels. Turning the device swaps width and height, and leaves this as it is. */
  pixels(width: number, height: number): number {
    const long = Math.max(width, height);
    const { fov } = this.hints;
    const { value, weight } = this.belief();
    if (fov === undefined) return long * Math.exp(value);
    // Of an upright picture, "horizontal" may mean its width or the sensor's. The views tell which.
    this.given ??= [(fromFov(fov) * width) / long, fromFov(fov)];
    const [across = 1, along = 1] = this.given;
    const off = (focal: number) => weight * (Math.log(focal) - value) ** 2;
    return long * (off(across) - off(along) > 9 ? along : across);
  }

  /** The estimate, once it is good enough to be remembered. */
  get settled(): number | undefined {
    const { value, weight } = this.belief();
    return weight > 0.02 ** -2 ? Math.exp(value) : undefined;
  }

  /** Takes in a fit in which the focal length was free. One seen head on says nothing. */
  learn({ pose, lens, covariance }: Fit, long: number): void {
    const variance = entry(covariance, 6);
    if (!(variance < 0.1 ** 2)) return;
    const { x, y, z, w } = pose.rotation;
    const place = pose.position.toArray().map((metres) => Math.round(metres / 0.15));
    const key = [...place, ...[x, y, z].map((part) => Math.round(8 * part * Math.sign(w)))].join();
    const old = this.views.get(key) ?? { value: 0, weight: 0, frames: 0 };
    const frames = Math.min(old.frames + 1, 30);
    const fresh = 1 / (variance + minSigma ** 2) / frames;
    const weight = old.weight * (1 - 1 / frames) + fresh;
    const value = old.value + (fresh / weight) * (Math.log(lens.fx / long) - old.value);
    this.views.delete(key);
    this.views.set(key, { value, weight, frames });
    const [oldest = key] = this.views.keys();
    if (this.views.size > mostViews) this.views.delete(oldest);
  }

  private belief(): Opinion {
    const seen = mean([typical, ...this.views.values()]);
    if (!this.hints.remembered) return seen;
    const kept = { value: Math.log(this.hints.remembered), weight: rememberedSigma ** -2 };
    // What the views contradict was another lens, or another zoom.
    const conflict = (kept.value - seen.value) ** 2 / (1 / kept.weight + 1 / seen.weight);
    return conflict > 4 && this.views.size > 0 ? seen : mean([seen, kept]);
  }
}

function mean(opinions: readonly Opinion[]): Opinion {
  const weight = opinions.reduce((sum, each) => sum + each.weight, 0);
  return { value: opinions.reduce((sum, o) => sum + o.value * o.weight, 0) / weight, weight };
}
