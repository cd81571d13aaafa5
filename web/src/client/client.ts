import { toBinary } from "@bufbuild/protobuf";
import { Code, ConnectError, type Transport } from "@connectrpc/connect";
import { Encoding, type WatchResponse, WatchResponseSchema } from "../gen/kiseki/v1/scene_pb.ts";
import { Emitter } from "./emitter.ts";
import type { Frame, Message } from "./frame.ts";
import { checkedId, checkedMessage, checkedPoint, checkedPose, type Input } from "./input.ts";
import type { Pose, Vec3 } from "./motion.ts";
import { Outbox } from "./outbox.ts";
import { pause } from "./pause.ts";
import { Server, ServerError, type ServerOptions } from "./server.ts";
import { type Stroke, strokesOf } from "./stroke.ts";
import { Timeline } from "./timeline.ts";
import { keepWatching } from "./watch.ts";

/** Which scene to join, and how. */
export interface ClientOptions extends ServerOptions {
  scene: string;
  /** The name that other clients see. */
  name?: string | undefined;
  /** Asks for the plain encoding, which is many times larger. */
  plain?: boolean | undefined;
  /**
   * Asks only for the objects inside a sphere. Once the client has set a pose, the sphere follows
   * it.
   */
  near?: { center: Vec3; radius: number } | undefined;
}

/** The state of a client's connection and of its scene. */
export interface Status {
  readonly state: "connecting" | "connected" | "reconnecting" | "closed";
  /** Why the connection is down, or why the server last refused input. */
  readonly error: ServerError | undefined;
  /** The script's current error, with its file and line, or "" if there is none. */
  readonly scriptError: string;
  /**
   * Whether the script has stopped. If it has not, scriptError is about an edit that failed to
   * load, and the previous version is still running.
   */
  readonly stopped: boolean;
  /** The server has refused input, because the token allows only watching. */
  readonly watchOnly: boolean;
}

/** The settings that a scene has chosen. They arrive with every full state. */
export interface Settings {
  /** The error bound for positions, in metres. */
  readonly tolerance: number;
  /** The error bound for rotations, in radians. */
  readonly angle: number;
  /** The seconds between pushes. */
  readonly interval: number;
  /** The JSON of the target that fixes the shared space. "" means the default sheet. */
  readonly anchor: string;
}

/** The events that a client emits, each with the value that its listeners receive. */
export interface ClientEvents {
  status: Status;
  settings: Settings;
  /** A message from the script. It is emitted when the scene time at which it was sent is shown. */
  message: Message;
  /** The server has refused this client's grab. The value is the object's id. */
  refused: number;
  /** A push or a full state has arrived. The value has its payload size and its position curves. */
  push: { readonly full: boolean; readonly bytes: number; readonly strokes: readonly Stroke[] };
}

/** The timeout for sending one batch of inputs, in milliseconds. */
const sendTimeout = 5000;
/** How long close waits for the remaining inputs to be sent, in milliseconds. */
const flushTimeout = 1000;

const now = () => performance.now() / 1000;

/**
 * A connection to one scene. It starts joining at once, keeps track of scene time, and reconnects
 * by itself until it is closed.
 *
 * Methods that send input return false if they cannot: the connection is down, the token allows
 * only watching, or too many inputs are waiting.
 */
export class Client extends Emitter<ClientEvents> {
  readonly scene: string;
  status: Status = {
    state: "connecting",
    error: undefined,
    scriptError: "",
    stopped: false,
    watchOnly: false,
  };
  settings: Settings | undefined;
  /** The result of the last call to frame(). */
  shown: Frame | undefined;

  private readonly server: Server;
  /** A random key by which the server recognises this client's inputs and reconnections. */
  private readonly key = crypto.getRandomValues(new Uint32Array(4)).join("-").padEnd(16, "-");
  private readonly timeline = new Timeline();
  private readonly outbox = new Outbox((batch) => this.post(batch));
  private readonly lifetime = new AbortController();
  /**
   * The last pose that was set. It is sent again with each full state, in case the server lost it.
   */
  private pose: Input | undefined;

  constructor(options: ClientOptions) {
    super();
    const { scene, name = "", near } = options;
    const encoding = options.plain ? Encoding.PLAIN : Encoding.PACKED;
    const request = { scene, name, encoding, key: this.key, ...(near && { near }) };
    this.scene = scene;
    this.server = new Server(options);
    void keepWatching(
      {
        open: (signal) => this.server.service.watch(request, { signal }),
        receive: (push) => this.receive(push),
        lost: (error) => {
          this.outbox.clear();
          this.server.next();
          this.updateStatus({ state: this.settings ? "reconnecting" : "connecting", error });
        },
      },
      this.lifetime.signal,
    );
  }

  /** The headers that a request for one of the scene's files must carry. */
  get headers(): Readonly<Record<string, string>> {
    return this.server.headers;
  }

  /** A transport for calling the server's other services. It adds the token to each call. */
  get transport(): Transport {
    return this.server.transport;
  }

  /** How many seconds the time shown is behind the server, not counting the network's latency. */
  get delay(): number {
    return this.timeline.clock?.delay ?? 0;
  }

  /** The address of a file in the scene's folder. */
  assetUrl(path: string): string {
    const parts = [this.scene, ...path.split("/")].map(encodeURIComponent);
    return `${this.server.url}/assets/${parts.join("/")}`;
  }

  /**
   * Returns the scene as it should be drawn now. The result is undefined until about one interval
   * after joining, and stops moving while the connection is down.
   */
  frame(): Frame | undefined {
    this.shown = this.timeline.frame(now());
    this.deliver();
    return this.shown;
  }

  /**
   * Reports this client's pose, which looks along -Z. It may be called on every frame, and also
   * while the connection is down.
   */
  setPose(pose: Pose): void {
    this.pose = { case: "pose", value: checkedPose(pose) };
    this.queue(this.pose);
  }

  /** Tells the script that an object was touched at a point in world space. */
  tap(id: number, point: Vec3): boolean {
    return this.queue({ case: "tap", value: { id: checkedId(id), point: checkedPoint(point) } });
  }

  /**
   * Asks to hold an object. Drags may follow without waiting for the answer. If the server refuses,
   * the object returns to the server's pose.
   */
  grab(id: number): boolean {
    const sent = this.queue({ case: "grab", value: checkedId(id) });
    if (sent) this.timeline.grip.grab(id, now());
    return sent;
  }

  /**
   * Moves a grabbed object. This client's own frames show the move at once. It also returns false
   * if the object is not held.
   */
  drag(id: number, to: Pose): boolean {
    const pose = checkedPose(to);
    if (this.status.state !== "connected") return false;
    const held = this.timeline.grip.drag(id, pose);
    if (!held) return false;
    return this.queue({ case: "drag", value: { id, pose } });
  }

  /** Lets go of a grabbed object. */
  release(id: number): boolean {
    this.timeline.grip.release(id, now());
    return this.queue({ case: "release", value: checkedId(id) });
  }

  /** Sends a message to the script. The data is encoded as JSON. */
  send(name: string, data?: unknown): boolean {
    return this.queue({ case: "message", value: checkedMessage(name, data) });
  }

  /** Leaves the scene, after waiting up to a second for unsent input to go out. */
  async close(): Promise<void> {
    this.updateStatus({ state: "closed", error: undefined });
    await Promise.race([this.outbox.flushed(), pause(flushTimeout, this.lifetime.signal)]);
    this.outbox.clear();
    this.lifetime.abort();
  }

  /** Handles a push, and returns the seconds between pushes. */
  private receive(push: WatchResponse): number {
    const tracks = this.timeline.receive(now(), push);
    const interval = this.timeline.clock?.interval ?? 0;
    const { welcome, status } = push;
    if (welcome) {
      const { tolerance, angle, anchor } = welcome;
      this.settings = { tolerance, angle, interval, anchor };
      this.emit("settings", this.settings);
    }
    this.updateStatus({
      ...(welcome && { state: "connected", error: undefined, watchOnly: false }),
      ...(status && { scriptError: status.error, stopped: status.stopped }),
    });
    if (welcome && this.pose) this.queue(this.pose);
    if (this.heard("push")) {
      const strokes = strokesOf(tracks, this.timeline.newest?.rate ?? 1);
      const bytes = toBinary(WatchResponseSchema, push).length;
      this.emit("push", { full: !!welcome, bytes, strokes });
    }
    this.deliver();
    return interval;
  }

  /**
   * Emits the messages and refusals whose scene time has come. It also runs on every push, so that
   * they do not pile up in a client that never asks for frames.
   */
  private deliver(): void {
    for (const due of this.timeline.take()) {
      if ("message" in due) this.emit("message", due.message);
      else this.emit("refused", due.refused);
    }
  }

  /** Updates the status, and emits it if it has changed. */
  private updateStatus(change: Partial<Status>): void {
    const fields = Object.keys(change) as (keyof Status)[];
    if (this.status.state === "closed" || fields.every((f) => change[f] === this.status[f])) return;
    this.status = { ...this.status, ...change };
    this.emit("status", this.status);
  }

  private queue(input: Input): boolean {
    const { state, watchOnly } = this.status;
    return state === "connected" && !watchOnly && this.outbox.add(input);
  }

  /** Sends one batch of inputs. It returns "too soon" if the batch hit the server's rate limit. */
  private async post(batch: Input[]): Promise<"too soon" | undefined> {
    const request = { scene: this.scene, key: this.key, inputs: batch.map((kind) => ({ kind })) };
    const failure = await this.server.service
      .send(request, { signal: this.lifetime.signal, timeoutMs: sendTimeout })
      .then(() => undefined, ConnectError.from);
    const error = failure && ServerError.from(failure);
    const { state } = this.status;
    if (state === "connected") this.updateStatus({ error, watchOnly: error?.reason === "denied" });
    const tooSoon = failure?.code === Code.ResourceExhausted && state !== "reconnecting";
    return tooSoon && !this.lifetime.signal.aborted ? "too soon" : undefined;
  }
}

/** Joins a scene, and resolves once the full state has arrived. It rejects with a ServerError. */
export function connect(options: ClientOptions): Promise<Client> {
  const client = new Client(options);
  let untried = [options.url].flat().length;
  return new Promise((resolve, reject) => {
    const stop = client.on("status", ({ error }) => {
      if (error?.reason === "unreachable") {
        untried--;
        if (untried > 0) return;
      }
      stop();
      if (error) void client.close().then(() => reject(error));
      else resolve(client);
    });
  });
}
