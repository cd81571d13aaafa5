import assert from "node:assert/strict";
import { test } from "node:test";
import { fromBinary } from "@bufbuild/protobuf";
import { decodeAudio } from "../../src/content/humanoid/audio.ts";
import { Limb } from "../../src/content/humanoid/limb.ts";
import { Motion } from "../../src/content/humanoid/motion.ts";
import { readJoint, Skeleton, type Stance } from "../../src/content/humanoid/skeleton.ts";
import {
  GetSkinResponseSchema,
  StreamMotionResponseSchema,
} from "../../src/gen/kiseki/v1/humanoid_pb.ts";
import { projectFile } from "./support.ts";

const vectors: {
  stream: string[];
  skin: string;
  poses: Record<string, number[]>;
  audio: number[];
} = JSON.parse(projectFile("internal/server/stream/testdata/vectors.json").toString());
const [header, description, ...rest] = vectors.stream.map(
  (text) => fromBinary(StreamMotionResponseSchema, Buffer.from(text, "base64")).packet,
);
assert(header?.case === "header" && description?.case === "description");
const motion = new Motion(header.value, description.value);
const blocks = rest.flatMap((packet) => (packet.case === "block" ? [packet.value] : []));

function frame(index: number) {
  const block = blocks.findLast(({ firstFrame }) => firstFrame <= index);
  assert(block);
  return motion.decode(block)(index);
}

function at(time: number): Stance {
  const exact = motion.frameAt(time);
  return motion.stance(frame(Math.floor(exact)), frame(Math.ceil(exact)), exact % 1);
}

function near(name: string, got: readonly number[], want: readonly number[], tolerance = 1e-4) {
  assert.equal(got.length, want.length, name);
  for (const [i, x] of want.entries()) {
    assert(
      Math.abs((got[i] ?? Number.NaN) - x) < tolerance,
      `${name}[${i}] is ${got[i]}, not ${x}`,
    );
  }
}

function agrees(name: string, stance: Stance) {
  const want = vectors.poses[name] ?? [];
  const got = stance.flatMap(({ position: p, rotation: { x, y, z, w } }, i) => {
    const same = [x, y, z, w].reduce((sum, c, k) => sum + c * (want[7 * i + 3 + k] ?? 0), 0);
    return [p.x, p.y, p.z, ...[x, y, z, w].map((c) => c * Math.sign(same))];
  });
  near(name, got, want);
}

test("poses, blends, skins and limbs are Go's", () => {
  const [early, late] = [at(0.98), at(2.33)];
  agrees("at 0.98", early);
  agrees("at 2.33", late);
  agrees("blended", motion.skeleton.blend(early, late, 0.3));
  const { joints } = fromBinary(GetSkinResponseSchema, Buffer.from(vectors.skin, "base64"));
  const skin = new Skeleton(joints.map(readJoint));
  const worn = skin.retarget(motion.skeleton, early);
  agrees("worn", worn);
  agrees("leg", new Limb("l_leg").pose(skin, worn, { x: 0, y: 0, z: 1.2 }, 0));
  const arm = new Limb("r_arm");
  agrees("arm", arm.pose(skin, worn, { x: 0.1, y: 0.6, z: 0.1 }, 0));
  const trailing = arm.pose(skin, worn, { x: 0, y: 0.7, z: -0.1 }, 0.1);
  agrees("arm trailing", trailing);
  near("control", Object.values(arm.controlOf(skin, trailing)), [0, 0.7, -0.1]);
});

test("sound is Go's, and the camera and the light are their files'", () => {
  const samples = decodeAudio(blocks[1]?.audio ?? new Uint8Array(), 16000, 32000);
  near("audio", [...samples.filter((_, i) => i % 97 === 0)], vectors.audio);
  const [camera = [], light = []] = frame(30).props;
  near("camera", camera, [1, 1, 3, 0, 0.3536, 0, 0.8536, 55], 0.021);
  near("light", light, [0, 2, 1.5, 1, 0.5, 1, 1], 0.005);
});

test("any bytes decode to numbers", () => {
  let seed = 1;
  const random = () => {
    seed = (seed * 48271) % 2147483647;
    return seed % 256;
  };
  for (let round = 0; round < 40; round++) {
    const body = Uint8Array.from({ length: 8 * round }, random);
    assert(blocks[0]);
    const noise = motion.decode({ ...blocks[0], body, frames: 1 + round })(0);
    assert(
      motion.stance(noise, noise, 0).every((p) => Number.isFinite(p.position.x + p.rotation.w)),
    );
    assert(decodeAudio(body, 0, 9).every(Number.isFinite));
  }
});
