import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../support/paths.ts";

export const projectFile = (path: string) => readFileSync(join(root, path));

/** The project's own motions and skin, for a scene's folder. */
export const ownFiles = () => ({
  "dance.khum": projectFile("examples/dance/dance.khum"),
  "bow.khum": projectFile("content/humanoid/testdata/v1.khum"),
  "skin.gltf": projectFile("internal/server/stream/testdata/skin.gltf"),
});
