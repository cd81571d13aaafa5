import { Curve, type Moment } from "./curve.ts";
import type { SceneObject } from "./frame.ts";
import { identity, one, type Vec3, zero } from "./motion.ts";
import { blank, type Properties } from "./wire/object.ts";
import { position, rotation, scaling, type Track } from "./wire/segment.ts";

/** A SceneObject with writable fields, for use inside the client. */
export type MutableObject = { -readonly [Field in keyof SceneObject]: SceneObject[Field] };

const same = (a: Vec3, b: Vec3) => a === b || (a.x === b.x && a.y === b.y && a.z === b.z);

/** An object with its curves. It lives from the push that spawns it until its removal is shown. */
export class Entity {
  readonly object: MutableObject;
  readonly curves = [new Curve(position), new Curve(rotation), new Curve(scaling)] as const;

  constructor(id: number) {
    this.object = { id, ...blank, position: zero, rotation: identity, scale: one, revision: 0 };
  }

  extend(track: Track, first: boolean): void {
    this.curves[0].extend(track.position, first);
    this.curves[1].extend(track.rotation, first);
    this.curves[2].extend(track.scale, first);
  }

  assign(properties: Properties): void {
    Object.assign(this.object, properties);
    this.object.revision++;
  }

  /** Sets the object's pose and scale for a moment, and increases its revision if they changed. */
  draw(moment: Moment): void {
    const { object, curves } = this;
    const [p, q, s] = [curves[0].at(moment), curves[1].at(moment), curves[2].at(moment)];
    const turned = !same(q, object.rotation) || q.w !== object.rotation.w;
    if (!turned && same(p, object.position) && same(s, object.scale)) return;
    object.position = p;
    object.rotation = q;
    object.scale = s;
    object.revision++;
  }
}
