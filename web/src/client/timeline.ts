import type { WatchResponse } from "../gen/kiseki/v1/scene_pb.ts";
import { Clock } from "./clock.ts";
import { epsilon } from "./curve.ts";
import type { Frame, Message } from "./frame.ts";
import { Grip } from "./grip.ts";
import { CorruptPush } from "./wire/push.ts";
import type { Track } from "./wire/segment.ts";
import { World } from "./world.ts";

/** An event whose scene time has come: a script's message, or the id of a refused grab's object. */
export type Due = { message: Message } | { refused: number };

/**
 * Turns pushes into frames. It does no networking, and its caller supplies the local time in
 * seconds.
 */
export class Timeline {
  readonly grip = new Grip();
  clock: Clock | undefined;
  /** The world being shown. Each full state starts a new world. */
  private current: World | undefined;
  /**
   * The worlds that follow the current one. Each takes over when its full state's time is shown.
   */
  private coming: World[] = [];
  private readonly due: Due[] = [];

  /** The world that pushes go to. */
  get newest(): World | undefined {
    return this.coming.at(-1) ?? this.current;
  }

  /** Applies a push, and returns its tracks. If it throws, the next push must be a full state. */
  receive(now: number, push: WatchResponse): Track[] {
    this.advance(now);
    const last = this.newest;
    const world = push.welcome ? new World(push.welcome, Number(push.step)) : last;
    if (!world) throw new CorruptPush("it comes before the full state");
    const tracks = world.receive(push);
    if (world !== last) this.queueWorld(last, world, now);
    this.clock?.receive(world.latest / world.rate);
    return tracks;
  }

  /** The scene to show at the given local time, or undefined before the first. */
  frame(now: number): Frame | undefined {
    this.advance(now);
    if (!this.current) return undefined;
    const frame = this.current.frame();
    this.grip.apply(this.current.objects, frame.self, now);
    return this.clock?.waiting ? { ...frame, late: true } : frame;
  }

  /** Removes and returns the events that have fallen due since the last call. */
  take(): Due[] {
    return this.due.splice(0);
  }

  /**
   * Queues a new world after the last one. The clock starts again if the scene has restarted, and
   * skips ahead if pushes were lost between the two worlds.
   */
  private queueWorld(last: World | undefined, world: World, now: number): void {
    const interval = world.welcome.interval / world.rate;
    const time = world.start / world.rate;
    if (!this.clock || last?.welcome.epoch !== world.welcome.epoch || world.start < last.latest) {
      this.clock = new Clock(interval, now, time);
      this.coming = [];
    } else if (world.start > last.latest) {
      this.clock.skipTo(time);
      this.coming = [];
    }
    this.clock.interval = interval;
    this.coming.push(world);
  }

  /** Advances the clock, switches to each queued world that is due, and collects the due events. */
  private advance(now: number): void {
    const { clock } = this;
    if (!clock) return;
    let wasWaiting = clock.waiting;
    clock.advance(now);
    if (clock.waiting) return;
    for (let next = this.coming[0]; next; next = this.coming[0]) {
      if (!wasWaiting && next.start > clock.shown * next.rate + epsilon) break;
      if (this.current) this.deliver(this.current, this.current.latest);
      this.current = this.coming.shift();
      wasWaiting = false;
    }
    if (this.current) this.deliver(this.current, clock.shown * this.current.rate);
  }

  private deliver(world: World, step: number): void {
    for (const event of world.advance(step)) {
      const { kind } = event;
      if (kind.case === "refused") {
        this.grip.refused(kind.value);
        this.due.push({ refused: kind.value });
      } else if (kind.case === "message") {
        const { name, data } = kind.value;
        const time = Number(event.step) / world.rate;
        this.due.push({ message: { time, name, data: data ? JSON.parse(data) : undefined } });
      }
    }
  }
}
