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
import type { Look as ActorLook } from "../model.ts";

interface Marker {
  corners: [Vec3, Vec3, Vec3, Vec3];
  cells: boolean[][];
}

/** The names of an object and its ancestors. */
interface Family {
  family: string[];
}

/** What the server says of the scene's script at its start. */
interface Snapshot {
  error: string;
  objects: (Pose & Family & { scale: Vec3; look: Omit<Look, "data"> & { data: string } })[];
  anchor: Marker[];
  models: string[];
}

const plain: Look = {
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

/** The scene's objects are faint, so that they neither hide a path nor outshine it. */
const faintness = 0.3;

const resting = { position: zero, rotation: identity, scale: one, look: plain };
const unowned = { id: 0, name: "", parent: 0, client: "", holder: "", revision: 0 };

/** The scene's objects and its anchor, for reference, and the actor that previews the clip. */
export class Scenery {
  readonly group = new Group();
  /** The glTF files in the folder. */
  models: readonly string[] = [];
  shown = true;
  readonly loading = new Latest(() => this.load());
  /** Is called when models or problem may have changed. */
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
  private dressed: ActorLook | undefined;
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

  /** Poses the actor, which stands in for the scene's own object of its name. With none it is hidden. */
  act(role?: { name: string; look: ActorLook; pose: Pose }): void {
    const { actor } = this;
    if (role && role.look !== this.dressed) {
      const { shape, size, color, asset } = role.look;
      const tint = shape === "model" ? { asset } : { color: Number.parseInt(color.slice(1), 16) };
      actor.look = { ...plain, shape, size: { x: size, y: size, z: size }, ...tint };
      this.dressed = role.look;
    }
    Object.assign(actor, role?.pose, { revision: actor.revision + 1 });
    const others = this.objects.filter(
      ({ family }) => this.shown && !(role && family.includes(role.name)),
    );
    this.frame.objects = new Map([...others, ...(role ? [actor] : [])].map((o) => [o.id, o]));
    this.anchor.visible = this.shown;
  }

  /** Returns whether the picture has changed, as it does when a model arrives. */
  update(camera: Camera): boolean {
    const changed = this.mirror.update(this.frame, camera);
    if (this.problem !== this.reported) {
      this.reported = this.problem;
      this.onChange();
    }
    return changed;
  }

  /** Where the scene's objects stand. */
  places(): Vector3[] {
    const seen = this.objects.filter(({ look }) => look.shape !== "group");
    return seen.map(({ position }) => new Vector3().copy(position));
  }

  private async load(): Promise<void> {
    // Where the server is gone, the page's other calls say so.
    const shot = await call<Snapshot>("POST", "scene").catch(() => undefined);
    if (!shot) return;
    this.error = shot.error && `The scene is not shown. ${sentence(shot.error)}`;
    this.models = shot.models;
    // The studio has its own light, so that a path can be seen in a dark scene.
    const silent = shot.objects.filter(({ look }) => !["light", "sound"].includes(look.shape));
    this.objects = silent.map((object, i) => {
      const data = Uint8Array.from(atob(object.look.data ?? ""), (c) => c.charCodeAt(0));
      const look = { ...plain, ...object.look, data, opacity: faintness * object.look.opacity };
      return { ...unowned, ...object, id: i + 1, look };
    });
    this.anchor.geometry.dispose();
    this.anchor.geometry = whiteCells(shot.anchor);
    this.invalidate();
    this.onChange();
  }
}

/** The markers' white cells and margins, as triangles. */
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
