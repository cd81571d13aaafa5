import type { Change, Event, WatchResponse, Welcome } from "../gen/kiseki/v1/scene_pb.ts";
import { overrun } from "./clock.ts";
import { epsilon, type Moment } from "./curve.ts";
import { Entity, type MutableObject } from "./entity.ts";
import type { Frame } from "./frame.ts";
import { blank, updated } from "./wire/object.ts";
import { PackedDecoder } from "./wire/packed.ts";
import { decodePlain } from "./wire/plain.ts";
import { CorruptPush, checkPush, removedBy } from "./wire/push.ts";
import type { Track } from "./wire/segment.ts";

/** How long an extrapolation error takes to fade out, in seconds. */
const fadeTime = 0.25;

/** The state of a scene, built from one full state and the pushes after it. Times are in steps. */
export class World {
  readonly rate: number;
  /** The step of the last push. */
  latest: number;
  /** The objects that exist at the step shown. */
  readonly objects = new Map<number, MutableObject>();

  private readonly decoder: PackedDecoder;
  /** The entities that exist at the latest push, and those that exist at the step shown. */
  private readonly known = new Map<number, Entity>();
  private readonly shown = new Set<Entity>();
  private readonly changes: { step: bigint; kind: Change["kind"]; entity: Entity }[] = [];
  private readonly events: Event[] = [];
  private step: number;
  /** The step of the last frame. */
  private drawn = 0;
  /** The step at which the extrapolation errors began to fade. */
  private fadeStart = Number.NEGATIVE_INFINITY;

  constructor(
    readonly welcome: Welcome,
    readonly start: number,
  ) {
    this.rate = welcome.stepRate;
    this.step = this.latest = start;
    this.decoder = new PackedDecoder(welcome);
  }

  /** Applies a push, and returns its tracks. The first push must be this world's full state. */
  receive(push: WatchResponse): Track[] {
    checkPush(push, this.latest);
    const tracks =
      push.tracks.length > 0 ? decodePlain(push, this.rate) : this.decoder.decode(push);
    // If the last frame was extrapolated, the next one must continue from what that frame showed.
    const extrapolated = this.drawn > this.latest;
    const before = this.moment();
    const curves = extrapolated ? [...this.shown].flatMap((entity) => [...entity.curves]) : [];
    const corrections = curves.map((curve) => curve.captureExtrapolation(before));
    this.queue(push, tracks);
    this.latest = Number(push.step);
    if (corrections.length > 0) this.fadeStart = this.step;
    const after = this.moment();
    for (const correct of corrections) correct(after);
    return tracks;
  }

  /** Moves on to the given step, and returns the events that fell due. */
  advance(step: number): Event[] {
    this.step = Math.max(this.step, step);
    for (const { kind, entity } of this.due(this.changes)) this.apply(kind, entity);
    for (const { curves } of this.shown) {
      for (const curve of curves) curve.drop(this.step);
    }
    return this.due(this.events);
  }

  /** Evaluates every object at the current step, and returns the frame. */
  frame(): Frame {
    const moment = this.moment();
    this.drawn = this.step;
    for (const entity of this.shown) entity.draw(moment);
    return {
      time: this.step / this.rate,
      objects: this.objects,
      self: this.welcome.client,
      late: this.step > this.latest + epsilon || moment.fade > 0,
    };
  }

  private moment(): Moment {
    const { step, latest, rate } = this;
    const u = Math.min((step - this.fadeStart) / (fadeTime * rate), 1);
    return { step, latest, maxExtrapolation: overrun * rate, fade: 1 - u * u * (3 - 2 * u) };
  }

  /** Removes and returns the items of a queue whose step has been reached. */
  private due<T extends { step: bigint }>(queue: T[]): T[] {
    const waiting = queue.findIndex((item) => Number(item.step) > this.step + epsilon);
    return queue.splice(0, waiting < 0 ? queue.length : waiting);
  }

  /** Queues a push's changes and events, and appends its segments to their entities' curves. */
  private queue(push: WatchResponse, tracks: Track[]): void {
    const spawned = new Set<number>();
    for (const { id, step, kind } of push.changes) {
      if (kind.case === "spawn" && !this.known.has(id)) {
        this.known.set(id, new Entity(id));
        spawned.add(id);
      }
      const entity = this.known.get(id);
      if (!entity || step > push.step)
        throw new CorruptPush(`it has a stray change to object ${id}`);
      this.changes.push({ step, kind, entity });
    }
    for (const track of tracks) {
      const entity = this.known.get(track.id);
      if (!entity) throw new CorruptPush(`it moves the unknown object ${track.id}`);
      entity.extend(track, spawned.has(track.id));
    }
    for (const id of removedBy(push.changes)) this.known.delete(id);
    for (const event of push.events) this.events.push(event);
  }

  private apply(kind: Change["kind"], entity: Entity): void {
    const { object } = entity;
    if (kind.case === "spawn") {
      entity.assign(updated(blank, kind.value));
      this.shown.add(entity);
      this.objects.set(object.id, object);
    } else if (kind.case === "update") {
      entity.assign(updated(object, kind.value));
    } else if (kind.case === "remove" && kind.value && this.shown.has(entity)) {
      this.shown.delete(entity);
      this.objects.delete(object.id);
    }
  }
}
