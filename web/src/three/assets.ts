import { messageOf } from "../client/message-of.ts";
import { statusMessage, Unreachable, unreachable } from "./fetch-errors.ts";
import type { ViewContext } from "./view.ts";

/** How long a file is kept after its last user has released it, in milliseconds. */
const keepUnused = 5000;
/** The least time between two checks of a file for edits, in milliseconds. */
const recheck = 1000;

/** A handle on a cached file. Its value is set once it has loaded, and replaced after an edit. */
export interface Asset<T> {
  readonly value: T | undefined;
  readonly failed: boolean;
  release(): void;
}

interface Entry<T> {
  value: T | undefined;
  failed: boolean;
  users: number;
  /** The file's version according to the response headers, and when it was last checked. */
  version: string;
  checked: number;
  busy: boolean;
  expiry?: ReturnType<typeof setTimeout>;
}

/**
 * Loads each of a scene's files once, however many objects show it. A file is kept for a few
 * seconds after its last use, so that a reloaded scene can show it at once while the cache checks
 * for a newer version.
 */
export abstract class AssetCache<T> {
  private readonly entries = new Map<string, Entry<T>>();

  constructor(protected readonly context: ViewContext) {}

  protected abstract decode(data: ArrayBuffer, url: string): Promise<T>;
  protected abstract free(value: T): void;

  acquire(path: string): Asset<T> {
    const entry = this.entries.get(path) ?? {
      value: undefined,
      failed: false,
      users: 0,
      version: "",
      checked: Number.NEGATIVE_INFINITY,
      busy: false,
    };
    this.entries.set(path, entry);
    entry.users++;
    clearTimeout(entry.expiry);
    if (!entry.busy && performance.now() - entry.checked > recheck) void this.refresh(path, entry);
    return {
      get value() {
        return entry.value;
      },
      get failed() {
        return entry.failed;
      },
      release: () => {
        entry.users--;
        if (entry.users > 0) return;
        this.context.report(path);
        entry.expiry = setTimeout(
          () => this.drop(path),
          entry.value === undefined ? 0 : keepUnused,
        );
      },
    };
  }

  dispose(): void {
    for (const path of this.entries.keys()) this.drop(path);
  }

  private drop(path: string): void {
    const entry = this.entries.get(path);
    this.entries.delete(path);
    clearTimeout(entry?.expiry);
    if (entry?.value !== undefined) this.free(entry.value);
  }

  private async refresh(path: string, entry: Entry<T>): Promise<void> {
    const wanted = () => this.entries.get(path) === entry;
    entry.busy = true;
    try {
      const value = await this.load(path, entry);
      if (value === undefined) return;
      const stale = wanted() ? entry.value : value;
      entry.value = value;
      entry.failed = false;
      if (stale !== undefined) this.free(stale);
      this.context.report(path);
    } catch (error) {
      entry.failed = true;
      if (entry.users === 0) return;
      this.context.report(path, messageOf(error));
      // Retry only after a network failure. A bad file is tried again when the scene next reloads.
      if (error instanceof Unreachable) {
        setTimeout(() => {
          if (wanted() && !entry.busy) void this.refresh(path, entry);
        }, 2 * recheck);
      }
    } finally {
      entry.busy = false;
      entry.checked = performance.now();
    }
  }

  /** Fetches and decodes a file. It returns undefined if the entry already has this version. */
  private async load(path: string, entry: Entry<T>): Promise<T | undefined> {
    const url = this.context.assets.assetUrl(path);
    const { headers } = this.context.assets;
    const response = await fetch(url, { headers, cache: "no-cache" }).catch(unreachable);
    if (!response.ok) throw new Error(statusMessage(response.status));
    const version = ["etag", "last-modified", "content-length"]
      .map((name) => response.headers.get(name))
      .join();
    if (version === entry.version && !entry.failed) {
      await response.body?.cancel();
      return undefined;
    }
    const value = await this.decode(await response.arrayBuffer().catch(unreachable), url);
    entry.version = version;
    return value;
  }
}
