import { clamp } from "./space.ts";

/** The bytes per second to request before anything is measured. It is enough for a coarse start. */
const firstRate = 500;
/**
 * The seconds to wait after a failed probe, so that the sound does not keep switching on and off.
 */
const probeBackoff = 10;

/** Estimates a connection's bandwidth from the answers so far, and chooses the rate to request. */
export class BandwidthEstimator {
  /** Bytes per second, as a running harmonic mean, which falls fast and rises slowly. */
  private throughput: number | undefined;
  /**
   * An answer's time includes the round trip, so small answers underestimate the bandwidth. This
   * factor probes for more. It grows while answers arrive early, and applies only when the buffer
   * is full enough to absorb a slow answer.
   */
  private probeFactor = 1;
  private nextProbe = 0;
  private took = 0;

  /** How many blocks to request at once: two if answers are slow, to save a round trip. */
  get batch(): number {
    return this.took > 0.4 ? 2 : 1;
  }

  /** Records an answer that took `took` seconds to arrive and takes `lasts` seconds to play. */
  record(bytes: number, took: number, lasts: number, now: number): void {
    const measured = bytes / Math.max(took, 1e-3);
    this.throughput = 1 / (0.6 / measured + 0.4 / (this.throughput ?? measured));
    this.took = took;
    if (took > 0.9 * lasts && this.probeFactor > 1) {
      this.probeFactor = 1;
      this.nextProbe = now + probeBackoff;
    }
    if (took < 0.7 * lasts && now > this.nextProbe) {
      this.probeFactor = Math.min(1.3 * this.probeFactor, 2);
    }
  }

  /** The bytes to request per second of motion, when `buffered` seconds are in the buffer. */
  rate(buffered: number, speed: number): number {
    if (!this.throughput) return firstRate;
    const share = clamp(0.4 + 0.15 * buffered, 0, 0.8) * (buffered > 2 ? this.probeFactor : 1);
    return clamp(Math.round((this.throughput * share) / Math.max(speed, 1)), 1, 1e9);
  }
}
