// The clock's settings, in seconds. docs/timing.md explains them.

/** How long a push's arrival time is used in choosing the delay. */
const window = 5;
/** The delay includes a reserve: baseReserve, plus a quarter of the jitter up to jitterReserve. */
const baseReserve = 0.025;
const jitterReserve = 0.05;
/**
 * An error in the time shown decays with the time constant settleTime. While it does, the clock
 * runs at between slowest and fastest times its normal rate.
 */
const settleTime = 0.5;
const slowest = 0.9;
const fastest = 1.25;
/** If the time shown falls further behind than this, it skips ahead instead of catching up. */
const skipAfter = 0.75;
/** A push that is later than this counts as the end of a stall, and not as jitter. */
const stallAfter = 0.3;
/** How far the time shown may run past the last push. It slows to a halt as it nears this limit. */
export const overrun = 0.1;

/** Limits the list of arrivals, in case pushes come faster than they should. */
const maxArrivals = 512;

/**
 * Chooses the scene time to show. It estimates the server's clock from the arrival times of pushes,
 * because a client can only show what has reached it.
 */
export class Clock {
  /** The scene time that is shown. */
  shown: number;
  /** Whether shown is held at a full state's time, until that time is due. */
  waiting = true;

  /** The scene time of the last push. */
  private latest: number;
  /**
   * An offset added to each reading of the local clock, so that local time never goes backwards.
   */
  private skew = 0;
  /** When each recent push arrived, and the local time minus its scene time at that moment. */
  private arrivals: { at: number; offset: number }[] = [];
  /** Local time minus the scene time that should be shown. */
  private lag = 0;
  /**
   * Whether the pushes that a stall held up are still arriving in a burst. A full state counts as a
   * stall, because it can be slow to arrive or can wait for a page that is starting up.
   */
  private draining = true;
  /** Whether the stall was too long to catch up with, so that the time shown skips ahead. */
  private skipping = true;

  constructor(
    public interval: number,
    private now: number,
    start: number,
  ) {
    this.shown = this.latest = start;
  }

  /** How far the time shown is behind the server, as measured by the fastest recent push. */
  get delay(): number {
    return Math.max(this.now - Math.min(...this.arrivals.map((a) => a.offset)) - this.shown, 0);
  }

  /** Advances the time shown, given a reading of the local clock. */
  advance(reading: number): void {
    this.skew = Math.max(this.skew, this.now - reading);
    const dt = Math.max(reading + this.skew - this.now, 0);
    this.now += dt;
    const target = this.now - this.lag;
    if (this.arrivals.length === 0 || (this.waiting && target < this.shown)) return;
    let next = this.shown + dt;
    if (this.waiting || Math.min(target, this.latest) - next > skipAfter) {
      this.waiting = false;
      next = target;
    } else {
      const correction = (target - next) * (1 - Math.exp(-dt / settleTime));
      next += Math.min(Math.max(correction, (slowest - 1) * dt), (fastest - 1) * dt);
    }
    const edge = Math.max(this.shown, this.latest);
    // Past the last push, time slows exponentially, so it never exceeds the overrun.
    if (next > edge) {
      const room = this.latest + overrun - edge;
      next = edge + room * (1 - Math.exp(-(next - edge) / overrun));
    }
    this.shown = next;
  }

  /** Notes that the push for the given scene time has just arrived. */
  receive(time: number): void {
    const { now, interval } = this;
    this.noteStall();
    const oldest = now - Math.max(window, 10 * interval);
    this.arrivals = this.arrivals.filter((a) => a.at >= oldest).slice(1 - maxArrivals);
    this.arrivals.push({ at: now, offset: now - time });
    const offsets = this.arrivals.map((a) => a.offset);
    const [early, late] = [Math.min(...offsets), Math.max(...offsets)];
    // The next push is needed as soon as the end of this one is shown. Allow for it to be as late
    // as the latest of the recent pushes.
    this.lag = late + interval + baseReserve + Math.min((late - early) / 4, jitterReserve);
    this.latest = time;
    if (this.skipping) this.shown = Math.max(this.shown, now - this.lag);
  }

  /**
   * Holds the clock at the time of a full state that follows lost pushes. The client may be on a
   * different connection now, so the measured arrival times are discarded.
   */
  skipTo(time: number): void {
    this.shown = Math.max(this.shown, time);
    this.waiting = true;
    this.arrivals = [];
    this.draining = this.skipping = true;
  }

  /**
   * Detects the start and the end of a stall. Of the burst that follows a stall only the last
   * arrival is kept, so that the stall does not inflate the delay.
   */
  private noteStall(): void {
    const last = this.arrivals.at(-1);
    if (!last) return;
    const gap = this.now - last.at;
    if (gap > this.interval + stallAfter) {
      this.draining = true;
      this.skipping = gap > this.interval + skipAfter;
    } else if (this.draining && gap < this.interval / 2) {
      this.arrivals.pop();
    } else {
      this.draining = this.skipping = false;
    }
  }
}
