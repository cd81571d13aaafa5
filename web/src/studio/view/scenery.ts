import {
  AxesHelper,
  BufferGeometry,
  type Camera,
  DoubleSide,
  Float32BufferAttribute,
  Group,
  Mesh,
  MeshBasicMaterial,
  Vector3,
} from "three";
import type { Look, SceneObject } from "../../client/index.ts";
import { identity, one, type Pose, type Vec3, zero } from "../../client/motion.ts";
import { Mirror } from "../../three/index.ts";
import { Latest } from "../../ui/latest.ts";
import { call, sentence } from "../../ui/request.ts";
import { fromBase64 } from "../../ui/values.ts";
import type { Look as ActorLook } from "../model.ts";

interface Marker {
  corners: [Vec3, Vec3, Vec3, Vec3];
  cells: boolean[][];
}

interface Family {
  /** The names of the object and its ancestors. */
  family: string[];
}

/** The server's snapshot of the scene, taken just after its script has started. */
interface Snapshot {
  error: string;
  objects: (Pose & Family & { scale: Vec3; look: Omit<Look, "data"> & { data: string } })[];
  anchor: Marker[];
  models: string[];
}

const defaultLook: Look = {
  shape: "group",
  size: one,
  color: 0xffffff,
  opacity: 1,
  hidden: false,
  material: "",
  text: "",
  billboard: false,
  asset: "",
  light: "",
  intensity: 1,
  playback: { active: false, name: "", since: 0, offset: 0, speed: 0, loop: false },
  grabbable: false,
  data: new Uint8Array(),
};

/** The scene's objects are translucent, so that they neither hide the path nor distract from it. */
const sceneryOpacity = 0.3;

const resting = { position: zero, rotation: identity, scale: one, look: defaultLook };
const unowned = { id: 0, name: "", parent: 0, client: "", holder: "", revision: 0 };

/**
 * What the 3D view shows around the path: the scene's objects and anchor, for reference, and the
 * actor, which is the object that previews the clip.
 */
export class Scenery {
  readonly group = new Group();
  /** The glTF files in the folder. */
  models: readonly string[] = [];
  shown = true;
  readonly loading = new Latest(() => this.load());
  /** Called when `models` or `problem` may have changed. */
  onChange = (): void => {};

  private readonly mirror = new Mirror({
    assetUrl: (path) => `/api/assets/${path.split("/").map(encodeURIComponent).join("/")}`,
    headers: {},
  });
  private readonly anchor = new Mesh(
    new BufferGeometry(),
    new MeshBasicMaterial({ color: 0x8b94a4, side: DoubleSide, depthWrite: false }),
  );
  private readonly actor = { ...unowned, ...resting };
  private readonly frame = {
    time: 0,
    objects: new Map<number, SceneObject>(),
    self: "",
    late: false,
  };
  private objects: (SceneObject & Family)[] = [];
  private actorLook: ActorLook | undefined;
  private error = "";
  private reported = "";

  constructor(private readonly invalidate: () => void) {
    this.anchor.renderOrder = 1;
    this.group.add(this.mirror.group, this.anchor.add(new AxesHelper(0.05)));
    addEventListener("focus", () => this.loading.request());
    this.loading.request();
  }

  /** Why the scene, or one of its files, is not shown. */
  get problem(): string {
    const [file] = this.mirror.problems;
    return this.error || (file ? sentence(file.join(": ")) : "");
  }

  /**
   * Poses the actor, and hides the scene's own object of the same name, with its descendants.
   * Without a role, hides the actor.
   */
  poseActor(role?: { name: string; look: ActorLook; pose: Pose }): void {
    const { actor } = this;
    if (role && role.look !== this.actorLook) {
      const { shape, size, color, asset } = role.look;
      const tint = shape === "model" ? { asset } : { color: Number.parseInt(color.slice(1), 16) };
      actor.look = { ...defaultLook, shape, size: { x: size, y: size, z: size }, ...tint };
      this.actorLook = role.look;
    }
    Object.assign(actor, role?.pose, { revision: actor.revision + 1 });
    const others = this.objects.filter(
      ({ family }) => this.shown && !(role && family.includes(role.name)),
    );
    this.frame.objects = new Map([...others, ...(role ? [actor] : [])].map((o) => [o.id, o]));
    this.anchor.visible = this.shown;
  }

  /**
   * Updates the objects. Returns whether the picture has changed, as it does when a model loads.
   */
  update(camera: Camera): boolean {
    const changed = this.mirror.update(this.frame, camera);
    if (this.problem !== this.reported) {
      this.reported = this.problem;
      this.onChange();
    }
    return changed;
  }

  /** Returns the positions of the scene's objects, other than groups. */
  positions(): Vector3[] {
    const seen = this.objects.filter(({ look }) => look.shape !== "group");
    return seen.map(({ position }) => new Vector3().copy(position));
  }

  private async load(): Promise<void> {
    // Ignore a failure: if the server is gone, the page's other requests report it.
    const snapshot = await call<Snapshot>("POST", "scene").catch(() => undefined);
    if (!snapshot) return;
    this.error = snapshot.error && `The scene is not shown. ${sentence(snapshot.error)}`;
    this.models = snapshot.models;
    // Leave out sounds and lights. The default light then shows the path even in a dark scene.
    const visual = snapshot.objects.filter(({ look }) => !["light", "sound"].includes(look.shape));
    this.objects = visual.map((object, i) => {
      const data = fromBase64(object.look.data ?? "");
      const look = {
        ...defaultLook,
        ...object.look,
        data,
        opacity: sceneryOpacity * object.look.opacity,
      };
      return { ...unowned, ...object, id: i + 1, look };
    });
    this.anchor.geometry.dispose();
    this.anchor.geometry = whiteCells(snapshot.anchor);
    this.invalidate();
    this.onChange();
  }
}

/** Builds triangles for the markers' white cells, and for a white margin one cell wide. */
function whiteCells(markers: Marker[]): BufferGeometry {
  const points = markers.flatMap(({ corners: [first, second, , fourth], cells }) => {
    const right = new Vector3().subVectors(second, first).divideScalar(cells.length);
    const down = new Vector3().subVectors(fourth, first).divideScalar(cells.length);
    const at = (x: number, y: number) =>
      new Vector3().copy(first).addScaledVector(right, x).addScaledVector(down, y).toArray();
    const places = Array.from({ length: cells.length + 2 }, (_, i) => i - 1);
    return places.flatMap((y) =>
      places
        .filter((x) => cells[y]?.[x] !== false)
        .flatMap((x) => [
          at(x, y),
          at(x + 1, y),
          at(x, y + 1),
          at(x + 1, y),
          at(x + 1, y + 1),
          at(x, y + 1),
        ]),
    );
  });
  return new BufferGeometry().setAttribute(
    "position",
    new Float32BufferAttribute(points.flat(), 3),
  );
}
