/** Keeps the screen on until the signal is aborted. */
export function stayAwake(signal: AbortSignal): void {
  let lock: WakeLockSentinel | undefined;
  let asking = false;

  async function ask(): Promise<void> {
    if (asking || lock?.released === false || document.hidden) return;
    asking = true;
    // A browser may refuse, for example on a low battery. The view works without the lock.
    lock = await navigator.wakeLock?.request("screen").catch(() => undefined);
    asking = false;
    if (signal.aborted) void lock?.release();
  }

  void ask();
  // A hidden page loses its lock, and Safari may grant one only after a touch.
  document.addEventListener("visibilitychange", ask, { signal });
  document.addEventListener("pointerup", ask, { signal });
  signal.addEventListener("abort", () => void lock?.release());
}
