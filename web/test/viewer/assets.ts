import { wav } from "../support/wav.ts";

/** A glTF file of one unlit red triangle, which its animation "rise" lifts by 1 m in 10 s. */
export function triangle(): string {
  const numbers = new Float32Array([-1, -1, 0, 1, -1, 0, 0, 1, 0, 0, 10, 0, 0, 0, 0, 1, 0]);
  const accessor = (first: number, count: number, type: string, bounds = {}) => {
    return { bufferView: 0, byteOffset: 4 * first, componentType: 5126, count, type, ...bounds };
  };
  const uri = `data:application/octet-stream;base64,${Buffer.from(numbers.buffer).toString("base64")}`;
  return JSON.stringify({
    asset: { version: "2.0" },
    extensionsUsed: ["KHR_materials_unlit"],
    scenes: [{ nodes: [0] }],
    nodes: [{ name: "triangle", mesh: 0 }],
    meshes: [{ primitives: [{ attributes: { POSITION: 0 }, material: 0 }] }],
    materials: [
      {
        pbrMetallicRoughness: { baseColorFactor: [1, 0, 0, 1] },
        extensions: { KHR_materials_unlit: {} },
      },
    ],
    animations: [
      {
        name: "rise",
        samplers: [{ input: 1, output: 2 }],
        channels: [{ sampler: 0, target: { node: 0, path: "translation" } }],
      },
    ],
    accessors: [
      accessor(0, 3, "VEC3", { min: [-1, -1, 0], max: [1, 1, 0] }),
      accessor(9, 2, "SCALAR", { min: [0], max: [10] }),
      accessor(11, 2, "VEC3"),
    ],
    bufferViews: [{ buffer: 0, byteLength: numbers.byteLength }],
    buffers: [{ uri, byteLength: numbers.byteLength }],
  });
}

/** A WAV file of a 440 Hz tone. */
export const tone = (seconds: number): Buffer =>
  wav(8000, seconds, (t) => 0.3 * Math.sin(2 * Math.PI * 440 * t));
