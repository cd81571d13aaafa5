import {
  Box3,
  Group,
  Matrix4,
  type Object3D,
  Quaternion,
  type Ray,
  Raycaster,
  Sphere,
  Vector3,
} from "three";
import { Client, type Frame, type Look, type SceneObject } from "../client/index.ts";
import { faceTowards } from "./billboard.ts";
import { Daylight } from "./daylight.ts";
import { shapes } from "./shapes.ts";
import { Speakers } from "./speakers.ts";
import { isInvisible } from "./surface.ts";
import type { AssetSource, Shared, View, ViewContext, ViewFactory } from "./view.ts";

export interface MirrorOptions {
  /** Views for further shapes, or in place of the built-in ones. */
  shapes?: Readonly<Record<string, ViewFactory>>;
  /**
   * Set it to false if the page has its own lights. By default, a scene without lights gets
   * daylight.
   */
  daylight?: boolean;
  /** The element in which content may put its controls, such as the joystick that moves a limb. */
  controls?: HTMLElement;
}

/** Where a ray met an object, in the scene's space. */
export interface Hit {
  readonly object: SceneObject;
  readonly point: Vector3;
}

interface Entry {
  readonly view: View;
  /** The look that the view was made for. */
  readonly made: Look;
  revision: number;
}

const matrix = new Matrix4();
const place = new Vector3();
const unused = new Vector3();
const sphere = new Sphere();

/**
 * Keeps a three.js group in step with a client's frames. The group may have any parent and pose.
 */
export class Mirror {
  readonly group = new Group();
  readonly speakers = new Speakers();
  /** The camera's pose in the scene's space, as of the last update. */
  readonly eye = { position: new Vector3(), rotation: new Quaternion() };
  /** Error messages about the scene's files, by path. */
  readonly problems = new Map<string, string>();

  private readonly entries = new Map<SceneObject, Entry>();
  private readonly shared = new Map<unknown, Shared>();
  private readonly factories: Map<string, ViewFactory>;
  private readonly daylight = new Daylight();
  private readonly context: ViewContext;
  /** When the content's bounds were last measured, and whether it has changed since. */
  private measured = Number.NEGATIVE_INFINITY;
  private unmeasured = false;

  constructor(assets: AssetSource, options: MirrorOptions = {}) {
    this.factories = new Map(Object.entries({ ...shapes, ...options.shapes }));
    if (options.daylight !== false) this.group.add(this.daylight);
    this.context = {
      assets,
      client: assets instanceof Client ? assets : undefined,
      controls: options.controls ?? document.createElement("div"),
      speakers: this.speakers,
      group: this.group,
      eye: this.eye.position,
      extent: new Sphere(new Vector3(), 1),
      shared: <T extends Shared>(kind: new (context: ViewContext) => T) => {
        if (!this.shared.has(kind)) this.shared.set(kind, new kind(this.context));
        return this.shared.get(kind) as T;
      },
      report: (asset, message) => {
        if (message) this.problems.set(asset, message);
        else this.problems.delete(asset);
      },
    };
  }

  /** Updates the group to show a frame. It returns false if nothing but the camera has changed. */
  update(frame: Frame, camera: Object3D): boolean {
    const moved = this.updateEye(camera);
    const lights = new Set<string>();
    let [changed, shown] = [false, 0];
    // Create new views before disposing of old ones, so that resources they share stay loaded.
    for (const object of frame.objects.values()) {
      const entry =
        object.client && object.client === frame.self ? undefined : this.ensureView(object);
      if (!entry) continue;
      shown++;
      if (object.look.shape === "light" && !object.look.hidden) lights.add(object.look.light);
      if (entry.revision !== object.revision || (moved && object.look.billboard)) {
        this.place(entry, object);
        changed = true;
      }
      const viewChanged = entry.view.update(object, frame.time, frame);
      if (viewChanged) changed = true;
    }
    if (shown < this.entries.size) {
      for (const object of this.entries.keys()) {
        if (frame.objects.get(object.id) !== object) this.removeView(object);
      }
      changed = true;
    }
    const extentChanged = this.fitExtent(changed);
    this.daylight.update(lights, this.context.extent);
    return changed || extentChanged;
  }

  /** Returns the three.js node of an object, or undefined if the object is not drawn. */
  nodeOf(object: SceneObject): Object3D | undefined {
    return this.entries.get(object)?.view.node;
  }

  /** Returns the bounding box of each visible object that passes the test, in the scene's space. */
  boxes(test: (object: SceneObject) => boolean = () => true): Box3[] {
    const boxes: Box3[] = [];
    for (const [object, { view }] of this.entries) {
      if (!view.node.visible || !test(object)) continue;
      // Detach the node while measuring it, so that its world matrix is in the scene's space.
      view.node.parent = null;
      view.node.updateMatrixWorld(true);
      const box = new Box3().setFromObject(view.node);
      if (!box.isEmpty()) boxes.push(box);
      view.node.parent = this.group;
      view.node.matrixWorldNeedsUpdate = true;
    }
    return boxes;
  }

  /** Returns one bounding box around all visible objects that pass the test. */
  bounds(test?: (object: SceneObject) => boolean): Box3 {
    return this.boxes(test).reduce((all, box) => all.union(box), new Box3());
  }

  /** The nearest visible object along a ray, which is given in the scene's space. */
  pick(ray: Ray): Hit | undefined {
    this.group.updateWorldMatrix(true, false);
    this.group.updateMatrixWorld(true);
    const caster = new Raycaster();
    caster.params.Line.threshold = caster.params.Points.threshold = 0.005;
    caster.ray.copy(ray).applyMatrix4(this.group.matrixWorld);
    let nearest: Hit | undefined;
    for (const [object, { view }] of this.entries) {
      if (!view.node.visible || object.client || object.look.material === "shadow") continue;
      const [hit] = caster.intersectObject(view.node);
      if (!hit) continue;
      caster.far = hit.distance;
      nearest = { object, point: this.group.worldToLocal(hit.point) };
    }
    return nearest;
  }

  dispose(): void {
    for (const object of this.entries.keys()) this.removeView(object);
    for (const item of [...this.shared.values(), this.daylight, this.speakers]) item.dispose();
    this.shared.clear();
    this.group.removeFromParent();
  }

  /**
   * Updates the eye and the audio listener from the camera, and returns whether the eye has moved.
   */
  private updateEye(camera: Object3D): boolean {
    const { position, rotation } = this.eye;
    camera.updateWorldMatrix(true, false);
    this.group.updateWorldMatrix(true, false);
    matrix.copy(this.group.matrixWorld).invert().multiply(camera.matrixWorld);
    place.copy(position);
    matrix.decompose(position, rotation, unused);
    this.speakers.listenFrom(position, rotation);
    return !place.equals(position);
  }

  /**
   * Returns an object's entry. It makes a new view if there is none or the object's kind changed.
   */
  private ensureView(object: SceneObject): Entry | undefined {
    const { look } = object;
    let entry = this.entries.get(object);
    if (entry && (entry.made === look || sameKind(entry.made, look))) return entry;
    const view = this.factories.get(look.shape)?.(object, this.context);
    this.removeView(object);
    if (!view) return undefined;
    view.node.name = object.name;
    view.node.matrixAutoUpdate = false;
    this.group.add(view.node);
    entry = { view, made: look, revision: -1 };
    this.entries.set(object, entry);
    return entry;
  }

  private removeView(object: SceneObject): void {
    const view = this.entries.get(object)?.view;
    this.entries.delete(object);
    view?.node.removeFromParent();
    view?.dispose();
  }

  private place(entry: Entry, object: SceneObject): void {
    const { node } = entry.view;
    entry.revision = object.revision;
    node.visible = !object.look.hidden;
    node.position.copy(object.position);
    node.scale.copy(object.scale);
    const { x, y, z, w } = object.rotation;
    if (object.look.billboard) faceTowards(node, this.eye.position);
    else node.quaternion.set(x, y, z, w);
    node.updateMatrix();
  }

  /**
   * Fits the sphere that shadows cover around the content, and returns whether the sphere changed.
   * It changes as seldom as possible, because each change makes shadows shimmer.
   */
  private fitExtent(changed: boolean): boolean {
    this.unmeasured ||= changed;
    if (!this.unmeasured || performance.now() - this.measured < 500) return false;
    this.unmeasured = false;
    const { extent } = this.context;
    const content = this.bounds(({ look, client }) => {
      return !client && look.shape !== "plane" && !isInvisible(look);
    });
    if (content.isEmpty()) return false;
    this.measured = performance.now();
    content.getBoundingSphere(sphere).radius += 0.1;
    const inside = sphere.center.distanceTo(extent.center) + sphere.radius <= extent.radius;
    if (inside && sphere.radius > extent.radius / 5) return false;
    extent.set(sphere.center, 1.4 * sphere.radius);
    return true;
  }
}

function sameKind(a: Look, b: Look): boolean {
  return a.shape === b.shape && a.asset === b.asset && a.light === b.light;
}
