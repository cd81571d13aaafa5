/** The assumed age of a picture if the browser gives no capture time, in milliseconds. */
const usualLatency = 50;
/** A clock that is this many milliseconds from where it was expected has jumped, or is another. */
const jump = 500;
/** How fast the video's clock may fall behind the page's, as a share of the time that passes. */
const drift = 0.0002;

/** What requestVideoFrameCallback says about a picture's time. */
type Stamps = Partial<Pick<VideoFrameCallbackMetadata, "captureTime" | "mediaTime">>;

/**
 * Says when a camera's pictures were taken, on the page's clock. The odometry finds a constant
 * offset from the motion sensors by itself, but any jitter is error.
 *
 * `captureTime` is on the right clock, but may be stamped only when the picture arrives.
 * `mediaTime` may be the sensor's own stamp, on another clock, or may stand still. This takes
 * whichever has the more even steps.
 */
export class FrameClock {
  private readonly arrival = new Steps();
  private readonly media = new Steps();
  /** What puts `mediaTime` on the page's clock, in milliseconds. */
  private offset = Number.POSITIVE_INFINITY;
  private last = Number.NEGATIVE_INFINITY;

  /** Takes the arguments of a picture's callback, and returns seconds, which always rise. */
  time(now: number, { captureTime = Number.NaN, mediaTime = 0 }: Stamps = {}): number {
    const arrived = Math.abs(now - captureTime) < jump ? captureTime : now - usualLatency;
    const played = 1000 * mediaTime;
    this.arrival.add(arrived);
    const step = this.media.add(played);
    // Delays only ever add, so the least difference between the clocks is the truest.
    const difference = arrived - played;
    const continues = step > 0 && difference - this.offset < jump;
    this.offset = continues ? Math.min(difference, this.offset + drift * step) : difference;
    const best = this.media.jitter < this.arrival.jitter ? played + this.offset : arrived;
    this.last = Math.max(best, this.last + 1);
    return this.last / 1000;
  }
}

/**
 * Measures how evenly a clock steps from picture to picture. A skipped one costs every clock alike.
 */
class Steps {
  /** The running mean of how much a step differs from the one before. */
  jitter = 0;
  private time = Number.NaN;
  private step = Number.NaN;

  /** Returns the step to this time, which is NaN for the first and where the clock starts again. */
  add(time: number): number {
    const step = time >= this.time ? time - this.time : Number.NaN;
    const change = Math.min(Math.abs(step - this.step), jump);
    if (!Number.isNaN(change)) this.jitter += (change - this.jitter) / 64;
    [this.time, this.step] = [time, step];
    return step;
  }
}
