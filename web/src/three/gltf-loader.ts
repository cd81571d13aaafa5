// Gathers the modules that only scenes with models need, so that they are bundled as one chunk.
export { MeshoptDecoder } from "three/addons/libs/meshopt_decoder.module.js";
export { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";
export { clone } from "three/addons/utils/SkeletonUtils.js";
