// The view for the shape "mesh": downloads a packed mesh in parts, and decodes and draws its
// frames. docs/meshes.md describes the format, and the Go packages in internal/content/mesh write
// it.
//
// This folder may import client/ and three/. Start with this file, then pose.ts and frames.ts.

import {
  type BufferGeometry,
  DoubleSide,
  Group,
  type Material,
  Mesh,
  Points,
  PointsMaterial,
} from "three";
import type { Look, SceneObject } from "../../client/index.ts";
import { isInvisible, makeMaterial, setOpacity, setShadowsAndOrder } from "../../three/surface.ts";
import type { View, ViewContext, ViewFactory } from "../../three/view.ts";
import { Download } from "./download.ts";
import { PosedGeometry } from "./geometry.ts";
import type { Layout } from "./layout.ts";
import { type Pose, poseAt } from "./pose.ts";

/**
 * How long an unused file is kept, in milliseconds, so that a reloaded scene can show it at once.
 */
const keepUnused = 5000;

/** One download for each file, however many objects show it. */
class Downloads {
  private readonly entries = new Map<
    string,
    { download: Download; users: number; expiry?: number }
  >();

  constructor(private readonly context: ViewContext) {}

  acquire(path: string): { download: Download; release(): void } {
    const { context, entries } = this;
    const entry = entries.get(path) ?? {
      download: new Download(context.assets, path, (message) => context.report(path, message)),
      users: 0,
    };
    entries.set(path, entry);
    entry.users++;
    clearTimeout(entry.expiry);
    entry.download.recheck();
    const release = () => {
      entry.users--;
      if (entry.users === 0) entry.expiry = window.setTimeout(() => this.drop(path), keepUnused);
    };
    return { download: entry.download, release };
  }

  dispose(): void {
    for (const path of this.entries.keys()) this.drop(path);
  }

  private drop(path: string): void {
    const entry = this.entries.get(path);
    clearTimeout(entry?.expiry);
    entry?.download.dispose();
    this.entries.delete(path);
    this.context.report(path);
  }
}

/** Draws a deforming mesh. Until the frame that is due arrives, it shows the previous one. */
class MeshView implements View {
  readonly node = new Group();
  private readonly file: ReturnType<Downloads["acquire"]>;
  private readonly surface = new Mesh<BufferGeometry, Material>(undefined, makeMaterial(""));
  /** Draws the frames that have no faces. */
  private readonly cloud = new Points(
    undefined,
    new PointsMaterial({ size: 3, sizeAttenuation: false }),
  );
  private geometry: PosedGeometry | undefined;
  private shown: { pose: Pose; look: Look } | undefined;
  private kind = "";

  constructor(object: SceneObject, context: ViewContext) {
    this.file = context.shared(Downloads).acquire(object.look.asset);
  }

  update({ look }: SceneObject, time: number): boolean {
    const { download } = this.file;
    const frames = download.frames();
    if (!frames || look.hidden) return false;
    let pose: Pose | undefined;
    try {
      pose = poseAt(frames, look.playback, time) ?? this.shown?.pose;
    } catch (error) {
      download.fail(error);
    }
    if (!pose) return false;
    const last = this.shown?.pose;
    const moved =
      pose.from !== last?.from || pose.to !== last.to || pose.fraction !== last.fraction;
    const reshaped = pose.from.shape !== this.geometry?.shape;
    const restyled = reshaped || look !== this.shown?.look;
    if (reshaped) this.reshape(new PosedGeometry(pose.from.shape, frames.layout));
    if (moved) this.geometry?.pose(pose);
    if (restyled) this.applyLook(look, frames.layout);
    this.shown = { pose, look };
    return moved || restyled;
  }

  dispose(): void {
    for (const part of [this.geometry, this.surface.material, this.cloud.material]) part?.dispose();
    this.file.release();
  }

  private reshape(geometry: PosedGeometry): void {
    this.geometry?.dispose();
    this.geometry = this.surface.geometry = this.cloud.geometry = geometry;
    this.node.clear().add(geometry.index ? this.surface : this.cloud);
  }

  private applyLook(look: Look, { low, high, scale }: Layout): void {
    const { surface, cloud } = this;
    const longest = Math.max(...high.map((end, axis) => end - (low[axis] ?? 0)));
    surface.scale.setScalar(look.size.x > 0 && longest > 0 ? look.size.x / longest : scale);
    cloud.scale.copy(surface.scale);
    if (look.material !== this.kind) {
      this.kind = look.material;
      surface.material.dispose();
      surface.material = makeMaterial(look.material);
    }
    surface.material.side = DoubleSide; // a mesh may be an open sheet, such as cloth
    setShadowsAndOrder(surface, look);
    cloud.visible = !isInvisible(look);
    if (isInvisible(look)) return;
    for (const material of [surface.material, cloud.material]) {
      material.setValues({ color: look.color } as object);
      setOpacity(material, look.opacity);
    }
  }
}

const view: ViewFactory = (object, context) => new MeshView(object, context);
export default view;
