import { byteLength, type Input, maxMessageData } from "./input.ts";

/** The most inputs that may wait to be sent. */
const maxWaiting = 256;
/** The most inputs in one request. */
const maxInputs = 64;
/** The least time from one batch to the next, in milliseconds. */
const sendGap = 1000 / 30;
/**
 * The wait after a batch hit the rate limit, in milliseconds. It is long enough for the server's
 * allowance to grow by one batch.
 */
const retryGap = 300;

const sleep = (milliseconds: number) => new Promise((go) => setTimeout(go, milliseconds));

/**
 * For a pose or a drag, returns a key that it shares with the earlier inputs that it supersedes.
 * Other inputs have no key, because each of them must be delivered.
 */
function replacementKey(input: Input): number | "pose" | undefined {
  if (input.case === "drag") return input.value.id;
  return input.case === "pose" ? "pose" : undefined;
}

/** Sends inputs in batches, one at a time so that they keep their order. */
export class Outbox {
  private readonly inputs: Input[] = [];
  private sending: Promise<void> | undefined;

  /**
   * `post` must not reject. A batch that failed may still have taken effect, so it is sent again
   * only if the server answered that it came too soon.
   */
  constructor(private readonly post: (batch: Input[]) => Promise<"too soon" | undefined>) {}

  /**
   * Queues an input, and returns false if the queue is full. A pose or a drag replaces an earlier
   * one, unless an input that could depend on the earlier one, such as a tap, lies between them.
   */
  add(input: Input): boolean {
    const key = replacementKey(input);
    const barrier = this.inputs.findLastIndex((old) => replacementKey(old) === undefined);
    const stale = this.inputs.findIndex((old, i) => i > barrier && replacementKey(old) === key);
    if (stale >= 0) this.inputs.splice(stale, 1);
    if (this.inputs.length >= maxWaiting) return false;
    this.inputs.push(input);
    this.sending ??= this.drain();
    return true;
  }

  /** Resolves when every queued input has been sent. */
  async flushed(): Promise<void> {
    await this.sending;
  }

  clear(): void {
    this.inputs.length = 0;
  }

  private async drain(): Promise<void> {
    await null; // let inputs from the same turn of the event loop join this batch
    while (this.inputs.length > 0) {
      const batch = this.take();
      const gap = sleep(sendGap);
      const outcome = await this.post(batch);
      if (outcome === "too soon") {
        this.inputs.unshift(...batch);
        await sleep(retryGap);
      }
      await gap;
    }
    this.sending = undefined;
  }

  /** Removes the next batch from the queue, within the limits on its count and its message data. */
  private take(): Input[] {
    let size = 0;
    const full = this.inputs.findIndex((input, n) => {
      if (input.case === "message") size += byteLength(input.value.data);
      return n === maxInputs || (n > 0 && size > maxMessageData);
    });
    return this.inputs.splice(0, full < 0 ? this.inputs.length : full);
  }
}
