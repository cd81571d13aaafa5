import type { WatchResponse } from "../gen/kiseki/v1/scene_pb.ts";
import { pause } from "./pause.ts";
import { ServerError } from "./server.ts";

// In milliseconds. The wait before joining again doubles from firstRetry to lastRetry.
const firstRetry = 100;
const lastRetry = 2000;
/** A stream is treated as dead if it is silent for this long plus one interval. */
const silenceTimeout = 5000;
/** The timeout for the first push. It is long because a large scene's full state can be slow. */
const joinTimeout = 30_000;

/** The callbacks through which keepWatching opens a stream and reports on it. */
export interface Watcher {
  open(signal: AbortSignal): AsyncIterable<WatchResponse>;
  /** Handles a push, and returns the seconds between pushes. Throwing ends the stream. */
  receive(push: WatchResponse): number;
  lost(error: ServerError): void;
}

/** Keeps a stream open, reconnecting with exponential backoff, until `lifetime` aborts. */
export async function keepWatching(watcher: Watcher, lifetime: AbortSignal): Promise<void> {
  let retry = firstRetry;
  while (!lifetime.aborted) {
    const error = await stream(watcher, lifetime, () => {
      retry = firstRetry;
    });
    if (lifetime.aborted) return;
    watcher.lost(error);
    // The random part keeps the clients of a restarted server from all coming back at once.
    await pause((retry * (1 + Math.random())) / 2, lifetime);
    retry = Math.min(2 * retry, lastRetry);
  }
}

/** Reads one stream to its end, and returns why it ended. */
async function stream(
  watcher: Watcher,
  lifetime: AbortSignal,
  alive: () => void,
): Promise<ServerError> {
  const call = new AbortController();
  const end = () => call.abort();
  let watchdog = setTimeout(end, joinTimeout);
  lifetime.addEventListener("abort", end);
  try {
    for await (const push of watcher.open(call.signal)) {
      if (call.signal.aborted) break;
      const interval = watcher.receive(push);
      clearTimeout(watchdog);
      watchdog = setTimeout(end, silenceTimeout + 1000 * interval);
      alive();
    }
    return new ServerError("unreachable", "the server ended the stream");
  } catch (error) {
    if (!call.signal.aborted) return ServerError.from(error);
    return new ServerError("unreachable", "the server has stopped sending");
  } finally {
    clearTimeout(watchdog);
    lifetime.removeEventListener("abort", end);
    end();
  }
}
