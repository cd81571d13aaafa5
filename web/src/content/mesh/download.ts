import { messageOf } from "../../client/message-of.ts";
import { statusMessage, Unreachable, unreachable } from "../../three/fetch-errors.ts";
import type { AssetSource } from "../../three/view.ts";
import { Frames } from "./frames.ts";
import { type Chunk, indexEnd, readLayout } from "./layout.ts";
import { damaged } from "./range.ts";

/** Chunks are fetched in pages of this many bytes, so that small ones share a request. */
const pageSize = 64 << 10;
/** The most requests at once. A browser has only six connections to a plain HTTP host. */
const maxRequests = 3;
/** The wait after a failure, and the least time between checks for edits, in milliseconds. */
const pause = 1000;

/** One version of the file, with the pages of it that have arrived. */
interface PartialFile {
  readonly version: string;
  readonly data: Uint8Array;
  readonly pages: ("asked" | "here" | undefined)[];
}

/** Fetches the parts of a packed mesh as they are needed, with HTTP range requests. */
export class Download {
  private current: Frames | undefined;
  private copy: PartialFile | undefined;
  private readonly aborter = new AbortController();
  private requests = 0;
  private checked = Number.NEGATIVE_INFINITY;
  /** No request is made before this time. */
  private resume = 0;
  /** Whether the index must be fetched, because it is missing or the file may have been edited. */
  private stale = true;

  /**
   * `report` is called with a message when something is wrong, and without one when it is fixed.
   */
  constructor(
    private readonly source: AssetSource,
    private readonly path: string,
    private readonly report: (message?: string) => void,
  ) {}

  /** The frames, once the index has arrived. They are replaced when the file has been edited. */
  frames(): Frames | undefined {
    if (this.stale && this.requests === 0 && performance.now() >= this.resume)
      void this.attempt(() => this.open());
    return this.current;
  }

  /** Asks for the file to be checked for edits, for example after the scene has reloaded. */
  recheck(): void {
    if (performance.now() - this.checked < pause) return;
    this.stale = true;
    this.resume = 0;
  }

  /** Reports an error. A network failure is retried; any other stops the download until recheck. */
  fail(error: unknown): void {
    this.report(messageOf(error));
    if (error instanceof Unreachable) {
      this.resume = performance.now() + pause;
    } else {
      this.resume = Number.POSITIVE_INFINITY;
      this.current = this.copy = undefined;
    }
  }

  dispose(): void {
    this.aborter.abort();
  }

  private async attempt(task: () => Promise<void>): Promise<void> {
    this.requests++;
    try {
      await task();
      if (this.current) this.report();
    } catch (error) {
      if (!this.aborter.signal.aborted) this.fail(error);
    } finally {
      this.requests--;
    }
  }

  /** Fetches the index, and starts again with a new copy if the file's version has changed. */
  private async open(): Promise<void> {
    this.checked = performance.now();
    let head = await this.fetch(0, pageSize);
    const end = indexEnd(head.data);
    if (end > head.data.length) head = await this.fetch(0, Math.ceil(end / pageSize) * pageSize);
    this.stale = false;
    if (head.version === this.copy?.version) return;
    const layout = readLayout(head.data);
    const size = layout.blocks.at(-1)?.end ?? 0;
    if (size > head.total) throw damaged();
    const copy = { version: head.version, data: new Uint8Array(size), pages: [] };
    store(copy, 0, head.data);
    this.copy = copy;
    this.current = new Frames(layout, (chunk) => this.bytes(copy, chunk));
  }

  /** Returns a chunk's bytes if all have arrived. Otherwise it requests the missing pages. */
  private bytes(copy: PartialFile, { start, end }: Chunk): Uint8Array | undefined {
    const { pages } = copy;
    let [first, last] = [Math.floor(start / pageSize), Math.ceil(end / pageSize)];
    while (first < last && pages[first] === "here") first++;
    if (first === last) return copy.data.subarray(start, end);
    while (first < last && pages[first]) first++;
    while (first < last && pages[last - 1]) last--;
    if (
      first < last &&
      !this.stale &&
      this.requests < maxRequests &&
      performance.now() >= this.resume
    ) {
      void this.attempt(() => this.load(copy, first, last));
    }
    return undefined;
  }

  private async load(copy: PartialFile, first: number, last: number): Promise<void> {
    const { pages } = copy;
    for (let page = first; page < last; page++) pages[page] ??= "asked";
    try {
      const part = await this.fetch(first * pageSize, Math.min(last * pageSize, copy.data.length));
      if (part.version === copy.version) store(copy, part.start, part.data);
      else this.stale = true;
    } finally {
      for (let page = first; page < last; page++)
        if (pages[page] === "asked") pages[page] = undefined;
    }
  }

  /**
   * Fetches a range of bytes. If the server ignores ranges and sends the whole file, that works
   * too.
   */
  private async fetch(start: number, end: number) {
    const response = await fetch(this.source.assetUrl(this.path), {
      headers: { ...this.source.headers, Range: `bytes=${start}-${end - 1}` },
      cache: "no-store", // with caching, Chromium runs the requests for one file one at a time
      signal: this.aborter.signal,
    }).catch(unreachable);
    const { status, headers } = response;
    // The range is past the end, so the file must have been edited and is now shorter.
    if (status === 416) return { start, data: new Uint8Array(), total: 0, version: "" };
    if (status >= 500 || status === 429) throw new Unreachable(statusMessage(status));
    if (!response.ok) throw new Error(statusMessage(status));
    const data = new Uint8Array(await response.arrayBuffer().catch(unreachable));
    const partial = status === 206;
    // CORS may hide Content-Range. The size is then unknown, and only the checksums detect
    // truncation.
    const total = partial
      ? Number(headers.get("content-range")?.split("/")[1] ?? 2 ** 31)
      : data.length;
    const version = [headers.get("etag"), headers.get("last-modified"), total].join();
    return { start: partial ? start : 0, data, total, version };
  }
}

function store({ data, pages }: PartialFile, start: number, part: Uint8Array): void {
  data.set(part.subarray(0, data.length - start), start);
  const end = start + part.length;
  const last = end >= data.length ? Math.ceil(data.length / pageSize) : Math.floor(end / pageSize);
  for (let page = start / pageSize; page < last; page++) pages[page] = "here";
}
