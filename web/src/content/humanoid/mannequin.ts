import {
  Color,
  InstancedMesh,
  type Material,
  Matrix4,
  MeshBasicMaterial,
  MeshStandardMaterial,
  Quaternion,
  SphereGeometry,
  Vector3,
} from "three";
import type { Look } from "../../client/index.ts";
import { compose, identity, length, mul, type Pose, sub, zero } from "../../client/motion.ts";
import { isInvisible, makeMaterial, setOpacity, setShadowsAndOrder } from "../../three/surface.ts";
import type { Skeleton, Stance } from "./skeleton.ts";
import { arc, direction, lerp, origin, units, vec } from "./space.ts";

/**
 * The half width and half depth of the bones below a joint, in metres, for a hip height of 0.9 m.
 */
const girths: readonly (readonly [RegExp, number, number])[] = [
  [/^(humanoid_root|sacroiliac)/, 0.085, 0.085],
  [/^vl5/, 0.12, 0.09],
  [/^vt12/, 0.145, 0.105],
  [/^vt6/, 0.075, 0.075],
  [/^vc/, 0.04, 0.04],
  [/^skullbase/, 0, 0],
  [/_hip/, 0.072, 0.072],
  [/_knee/, 0.052, 0.052],
  [/_ankle/, 0.045, 0.035],
  [/_metatarsal/, 0.042, 0.022],
  [/_sternoclavicular/, 0.05, 0.05],
  [/_shoulder/, 0.043, 0.043],
  [/_elbow/, 0.035, 0.035],
  [/_wrist/, 0.014, 0.024],
  [/\d$/, 0.01, 0.01],
];
/** The radius of the ball drawn at each joint, in the same units. */
const balls: Readonly<Record<string, number>> = {
  hip: 0.062,
  knee: 0.048,
  ankle: 0.036,
  shoulder: 0.05,
  elbow: 0.034,
  wrist: 0.026,
};

/**
 * An ellipsoid. A bone spans from `joint` to `towards`. Any other part is at an offset from
 * `joint`.
 */
interface Part {
  readonly joint: number;
  readonly towards?: number;
  readonly offset: Pose;
  readonly radii: readonly number[];
  readonly dark?: boolean;
}

function partsOf(skeleton: Skeleton): Part[] {
  const { joints, neutral, humanoid } = skeleton;
  const extent = Math.max(
    ...neutral.map((p) => length(sub(p.position, neutral[0]?.position ?? zero))),
  );
  const size = humanoid ? skeleton.hipHeight / 0.9 : extent;
  const parts: Part[] = [];
  const add = (joint: number, at: number[], radii: number[], dark: boolean) => {
    const offset = { position: vec(at.map((x) => x * size)), rotation: identity };
    parts.push({ joint, offset, radii: radii.map((r) => r * size), dark });
  };
  const girth: (readonly number[])[] = [];
  for (const [i, { role, parent, rest }] of joints.entries()) {
    const own = humanoid ? girths.find(([pattern]) => pattern.test(role)) : undefined;
    const [width = 0, depth = 0] = girth[parent] ?? [];
    girth.push(own ? [own[1], own[2]] : (girth[parent] ?? (humanoid ? [] : [0.025, 0.025])));
    if (width > 0 && length(rest) > 0.003 * size) {
      const offset = { position: zero, rotation: arc(units[1], direction(rest)) };
      const radii = [width * size, 0.5 * width * size, depth * size];
      parts.push({ joint: parent, towards: i, offset, radii });
    }
    const ball = humanoid ? balls[role.slice(2)] : 0.028;
    if (ball) add(i, [], [ball, ball, ball], true);
  }
  const head = humanoid ? skeleton.find("skullbase") : -1;
  if (head >= 0) {
    add(head, [0, 0.05, 0.015], [0.083, 0.112, 0.098], false);
    add(head, [0, 0.065, 0.065], [0.066, 0.026, 0.056], true);
  }
  return parts;
}

const [matrix, place, turn, radii] = [
  new Matrix4(),
  new Vector3(),
  new Quaternion(),
  new Vector3(),
];

/** The built-in figure: a jointed mannequin of ellipsoids, drawn in one call. */
export class Mannequin extends InstancedMesh<SphereGeometry, Material> {
  private readonly parts: Part[];
  private kind: string | undefined;

  constructor(readonly body: Skeleton) {
    const parts = partsOf(body);
    super(new SphereGeometry(1, 16, 12), makeMaterial(""), parts.length);
    this.parts = parts;
    this.frustumCulled = false;
    for (const [i, { dark }] of parts.entries())
      this.setColorAt(i, new Color(dark ? 0x555b66 : 0xffffff));
  }

  applyLook(look: Look): void {
    if (look.material !== this.kind) {
      this.material.dispose();
      [this.material, this.kind] = [makeMaterial(look.material), look.material];
    }
    setShadowsAndOrder(this, look);
    const { material } = this;
    if (isInvisible(look)) return;
    setOpacity(material, look.opacity);
    if (material instanceof MeshStandardMaterial || material instanceof MeshBasicMaterial) {
      material.color.setHex(look.color);
    }
  }

  show(stance: Stance): void {
    for (const [i, part] of this.parts.entries()) {
      const joint = stance[part.joint] ?? origin;
      const end = stance[part.towards ?? -1]?.position;
      const { x, y, z, w } = mul(joint.rotation, part.offset.rotation);
      place.copy(end ? lerp(joint.position, end, 0.5) : compose(joint, part.offset).position);
      radii.fromArray(part.radii);
      if (end) radii.y += length(sub(end, joint.position)) / 2;
      this.setMatrixAt(i, matrix.compose(place, turn.set(x, y, z, w), radii));
    }
    this.instanceMatrix.needsUpdate = true;
    this.boundingBox = this.boundingSphere = null;
  }

  override dispose(): void {
    super.dispose();
    this.geometry.dispose();
    this.material.dispose();
  }
}
