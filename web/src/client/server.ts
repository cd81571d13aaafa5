import {
  type Client,
  Code,
  ConnectError,
  createClient,
  type Interceptor,
  type Transport,
} from "@connectrpc/connect";
import { createGrpcWebTransport } from "@connectrpc/connect-web";
import { SceneService } from "../gen/kiseki/v1/scene_pb.ts";

/** How to reach a server. */
export interface ServerOptions {
  /**
   * The server's HTTP address, such as http://127.0.0.1:7480, or the addresses of several nodes,
   * which are tried in turn. In a browser the default is the page's origin.
   */
  url?: string | readonly string[] | undefined;
  /** An access token, for a server that asks for one. */
  token?: string | undefined;
}

const noAnswer =
  "no answer: is mrserver running, is this its --http address, and, for a page from another " +
  "origin, was it started with --allow-origin?";

/** Why a call failed. */
export class ServerError extends Error {
  override readonly name = "ServerError";

  constructor(
    readonly reason: "unknown-scene" | "denied" | "refused" | "unreachable",
    message: string,
  ) {
    super(message);
  }

  /**
   * Converts whatever a call has thrown into a ServerError, choosing the reason by its status code.
   */
  static from(thrown: unknown): ServerError {
    const { code, rawMessage, cause } = ConnectError.from(thrown);
    // fetch reports every network failure as a TypeError with no detail, so list the likely causes.
    if (cause instanceof TypeError) return new ServerError("unreachable", noAnswer);
    switch (code) {
      case Code.NotFound:
        return new ServerError("unknown-scene", rawMessage);
      case Code.Unauthenticated:
      case Code.PermissionDenied:
        return new ServerError("denied", rawMessage);
      case Code.InvalidArgument:
      case Code.FailedPrecondition:
      case Code.ResourceExhausted:
        return new ServerError("refused", rawMessage);
      default:
        return new ServerError("unreachable", rawMessage);
    }
  }
}

/** The addresses and the token for calling a server, or the nodes of a cluster. */
export class Server {
  readonly urls: readonly string[];
  /** The headers that every request must carry. */
  readonly headers: Readonly<Record<string, string>>;
  /** Sends each call to the current address, with the token. */
  readonly transport: Transport = {
    unary: (...call) => this.connection().unary(...call),
    stream: (...call) => this.connection().stream(...call),
  };
  readonly service: Client<typeof SceneService> = createClient(SceneService, this.transport);
  private attempt = 0;

  constructor({ url = globalThis.location?.origin, token }: ServerOptions) {
    const urls = [url].flat();
    if (urls.length === 0 || !urls.every((each) => /^https?:\/\/./.test(each))) {
      throw new TypeError("url must be the server's HTTP address, such as http://127.0.0.1:7480");
    }
    // The address that a server prints may hold a token.
    const given = urls.map((each) => new URL(each));
    const secret = token ?? given[0]?.searchParams.get("token");
    this.urls = given.map(({ origin, pathname }) => origin + pathname.replace(/\/+$/, ""));
    this.headers = secret ? { authorization: `Bearer ${secret}` } : {};
  }

  /** The address in use. */
  get url(): string {
    return this.urls[this.attempt % this.urls.length] ?? "";
  }

  /** Moves on to the next address. */
  next(): void {
    this.attempt++;
  }

  private connection(): Transport {
    const authorise: Interceptor = (next) => (request) => {
      for (const [name, value] of Object.entries(this.headers)) request.header.set(name, value);
      return next(request);
    };
    return createGrpcWebTransport({ baseUrl: this.url, interceptors: [authorise] });
  }
}

/** One scene of a server. */
export interface SceneInfo {
  readonly name: string;
  readonly objects: number;
  readonly clients: number;
  /** The script's current error, or "" if there is none. */
  readonly error: string;
}

/** Lists the scenes that a server hosts. It rejects with a ServerError. */
export async function listScenes(options: ServerOptions = {}): Promise<SceneInfo[]> {
  const server = new Server(options);
  for (let left = server.urls.length; ; server.next()) {
    try {
      const { scenes } = await server.service.listScenes({}, { timeoutMs: 10_000 });
      return scenes.map(({ name, objects, clients, error }) => ({ name, objects, clients, error }));
    } catch (thrown) {
      const error = ServerError.from(thrown);
      left--;
      if (left === 0 || error.reason !== "unreachable") throw error;
    }
  }
}
