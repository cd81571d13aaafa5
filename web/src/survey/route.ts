import { Refusal } from "../ui/request.ts";

/** What the server says of a scene's anchor. mrserver/anchor.go writes it. */
export interface AnchorState {
  /** Whether this page's token may change the anchor. */
  readonly administer: boolean;
  /** Why the server can save no anchor for the scene, and what to do instead. */
  readonly obstacle?: string;
  /** The anchor's file in the scene's folder, and that of the anchor before it. */
  readonly file?: string;
  readonly previous?: string;
  /** A change that names an earlier version is refused with the status `changedMeanwhile`. */
  readonly version?: string;
}

export const changedMeanwhile = 412;

/** How long to wait for an answer, in milliseconds. */
const timeout = 20_000;

/** The server's routes for one scene's anchor. Each method fails with a Refusal. */
export class AnchorRoute {
  private readonly url: string;

  constructor(scene: string, origin = location.origin) {
    this.url = `${origin}/scenes/${encodeURIComponent(scene)}/anchor`;
  }

  state(): Promise<AnchorState> {
    return this.call("GET", "");
  }

  /** Makes a target file the anchor. With no version, it replaces whatever is there. */
  save(text: string, version?: string): Promise<AnchorState> {
    return this.call("PUT", "", version, text);
  }

  /** Brings back the anchor that was replaced last. */
  restore(version?: string): Promise<AnchorState> {
    return this.call("POST", "/restore", version);
  }

  private async call(method: string, path: string, version?: string, body?: string) {
    const headers: Record<string, string> = version ? { "If-Match": version } : {};
    const signal = AbortSignal.timeout(timeout);
    const unanswered = () => {
      throw new Refusal({ error: "the server does not answer" }, 0);
    };
    const response = await fetch(this.url + path, { method, headers, body, signal }).catch(
      unanswered,
    );
    if (response.ok) return (await response.json().catch(unanswered)) as AnchorState;
    // The server refuses in plain text. Anything else is a page from a proxy.
    const plain = response.headers.get("Content-Type")?.startsWith("text/plain");
    const reason = plain ? (await response.text().catch(unanswered)).trim() : "";
    const { status } = response;
    throw new Refusal({ error: reason || `the server answered with status ${status}` }, status);
  }
}
