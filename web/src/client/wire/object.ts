import type { Object$ } from "../../gen/kiseki/v1/scene_pb.ts";
import type { Look, Playback, SceneObject } from "../frame.ts";
import { type Vec3, zero } from "../motion.ts";

/** The fields that the protocol's Object message carries. */
export type Properties = Pick<SceneObject, "name" | "parent" | "client" | "holder" | "look">;

const blankLook: Look = {
  shape: "",
  size: zero,
  color: 0,
  opacity: 0,
  hidden: false,
  material: "",
  text: "",
  billboard: false,
  asset: "",
  light: "",
  intensity: 0,
  playback: { active: false, name: "", since: 0, offset: 0, speed: 0, loop: false },
  grabbable: false,
  data: new Uint8Array(),
};

/** The properties before an object exists. A spawn is applied as an update to these. */
export const blank: Properties = { name: "", parent: 0, client: "", holder: "", look: blankLook };

/** Returns a copy of `old` with the fields that are present in the update replaced. */
export function updated(old: Properties, update: Object$): Properties {
  const { name, parent, client, holder, size, playback, ...rest } = update;
  const present = Object.entries(rest).filter(
    ([field, value]) => field in blankLook && value !== undefined,
  );
  return {
    name: name ?? old.name,
    parent: parent ?? old.parent,
    client: client ?? old.client,
    holder: holder ?? old.holder,
    look: {
      ...old.look,
      ...Object.fromEntries(present),
      size: size ? copyVec3(size) : old.look.size,
      playback: playback ? copyPlayback(playback) : old.look.playback,
    },
  };
}

/** Copies a protobuf message or a three.js vector into a plain object. */
export const copyVec3 = ({ x, y, z }: Vec3): Vec3 => ({ x, y, z });

function copyPlayback({ active, name, since, offset, speed, loop }: Playback): Playback {
  return { active, name, since, offset, speed, loop };
}
