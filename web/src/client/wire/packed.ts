// This folder decodes pushes, in the packed encoding of docs/packed-encoding.md and in the plain
// one. It matches the decoder of the Go package internal/wire. It may import gen/ and the client's
// motion.ts and frame.ts. Start with this file, then predictor.ts.

import type { WatchResponse, Welcome } from "../../gen/kiseki/v1/scene_pb.ts";
import type { Quat, Vec3 } from "../motion.ts";
import { BitReader, expect } from "./bits.ts";
import { type Grid, Predictor } from "./predictor.ts";
import { removedBy } from "./push.ts";
import { position, rotation, scaling, type Track } from "./segment.ts";

const scaleTolerance = 1e-4;

type Predictors = readonly [Predictor<Vec3>, Predictor<Quat>, Predictor<Vec3>];

/** Decodes the packed motion of a stream of pushes. The first push must be a full state. */
export class PackedDecoder {
  private readonly grids: readonly [Grid<Vec3>, Grid<Quat>, Grid<Vec3>];
  private readonly objects = new Map<number, Predictors>();

  constructor({ interval, tolerance, angle }: Welcome) {
    const fine = interval + 2;
    this.grids = [
      { channel: position, quantum: tolerance / 2, fine },
      { channel: rotation, quantum: angle / 8, fine },
      { channel: scaling, quantum: scaleTolerance / 2, fine },
    ];
  }

  /**
   * Returns the tracks of the objects that appear or move in a push. Call checkPush on it first.
   */
  decode(push: WatchResponse): Track[] {
    const { steps } = push;
    const from = Number(push.step) - steps;
    const tracks = new Map<number, Track>();
    const advance = (id: number, [p, q, s]: Predictors, entry?: BitReader) =>
      tracks.set(id, {
        id,
        position: p.advance(entry, from, steps),
        rotation: q.advance(entry, from, steps),
        scale: s.advance(entry, from, steps),
      });

    const r = new BitReader(push.packed);
    for (let id = 0; !r.done; ) {
      id += r.number(0) + 1;
      expect(id < 2 ** 32);
      advance(id, this.objects.get(id) ?? this.addObject(id, r), r);
    }
    // A moving object that has no entry in this push continues as predicted.
    for (const [id, predictors] of this.objects) {
      if (predictors.some((p) => p.moving) && !tracks.has(id)) advance(id, predictors);
    }
    for (const id of removedBy(push.changes)) this.objects.delete(id);
    return [...tracks.values()];
  }

  /** Reads the initial state of an object that the stream has not mentioned before. */
  private addObject(id: number, r: BitReader): Predictors {
    const [p, q, s] = this.grids;
    const predictors = [new Predictor(p, r), new Predictor(q, r), new Predictor(s, r)] as const;
    this.objects.set(id, predictors);
    return predictors;
  }
}
